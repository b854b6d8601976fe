"""A rotor's form. It starts from the stored rotor, so whatever it does not show is kept."""

import json
from dataclasses import dataclass
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext, pgettext
from django.utils.translation import gettext_lazy as _

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User
from balancing_service.assets.models import Grade, Rotor, Site
from balancing_service.assets.selectors import listed_machines
from balancing_service.assets.services.rotors import rotor_input
from balancing_service.engine import Problem
from balancing_service.engine.balancing import MACHINE_TYPES
from balancing_service.engine.balancing.rotor import Wheel
from balancing_service.engine.balancing.vibration_limit import SUGGESTED_VIBRATION_LIMITS
from balancing_service.engine.words import Reader, translatable
from balancing_service.engine.words.display_units import convert
from balancing_service.jobs.result_index import limit_basis

from ..double_submit import key_field
from ..forms import PageForm, QuantityField
from ..readers import reader_of
from .number_lists import CountField, NumberListField
from .plane_fields import length_field, mass_field, plane_fields, position_field
from .vibration_fields import PREFIX, SOURCE, as_form_values, limit_in, sources_of, unfilled, vibration_fields

_PLANES_OFFERED = 6
_SUGGESTED_GRADES = {kind.code: kind.grade for kind in MACHINE_TYPES}
_PLAIN_FIELDS = (
    "name", "mass_kg", "service_speed_rpm", "grade", "criterion", "centre_of_mass_mm", "first_critical_rpm",
    "serial_number", "model", "external_id", "check_interval_days", "allocation", "critical_speeds_rpm",
    "modal_limits_gmm", "mode_window_percent",
)  # fmt: skip
_WHEEL_SIZES = ("rim_diameter_mm", "rim_width_mm", "offset_mm")
_IMPERIAL_WHEEL_STEP_G = convert(0.25, "oz", "g")
_KINDS = {
    "fan": translatable("Fan or blower"),
    "pump": translatable("Pump"),
    "small_motor": translatable("Motor under {height_mm} shaft height, or up to {speed_rpm}"),
    "motor": translatable("Motor from {height_mm} shaft height and above {speed_rpm}"),
    "repaired_motor": translatable("Repaired motor, up to 2500 rpm (EASA)"),
    "fast_repaired_motor": translatable("Repaired motor, above 2500 rpm (EASA)"),
    "compressor": translatable("Compressor"),
    "turbine": translatable("Gas or steam turbine"),
    "farm_machine": translatable("Farm machine"),
    "crusher": translatable("Crusher"),
    "cardan_shaft": translatable("Cardan shaft"),
    "car_wheel": translatable("Car wheel"),
    "piston_engine": translatable("Whole piston engine of a car, truck or locomotive"),
    "grinder": translatable("Grinder drive"),
    "spindle": translatable("Precision spindle or gyroscope"),
    "general": translatable("Other machinery"),
}


class _KindSelect(forms.Select):
    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option = super().create_option(name, value, *args, **kwargs)
        option["attrs"]["data-grade"] = _SUGGESTED_GRADES.get(value, "")
        if limit := SUGGESTED_VIBRATION_LIMITS.get(value):
            option["attrs"]["data-vibration"] = json.dumps(as_form_values(limit))
        return option


@dataclass(frozen=True)
class PlaneFields:
    number: int
    in_use: bool
    fields: dict[str, forms.BoundField]


class RotorForm(PageForm):
    marks_optional = False
    problem_fields = {
        "bearings_mm": "bearing_b",
        "planes": "plane_count",
        "machine": "machine_tag",
        "vibration_limit": SOURCE,
    }

    key = key_field()
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    """The rotor's limits when the form was drawn."""
    name = forms.CharField(label=_("Name"), max_length=200, initial=_("Rotor"))
    kind = forms.ChoiceField(label=_("Kind of machine"), widget=_KindSelect, required=False)
    grade = forms.ChoiceField(label=_("Balance grade"), required=False)
    mass_kg = QuantityField(
        "kg", above=0, label=_("Rotor mass"), help_text=_("All that turns. Empty if unknown."), required=False
    )
    service_speed_rpm = QuantityField(
        "rpm", above=0, label=_("Service speed"), help_text=_("Its highest."), required=False
    )
    plane_count = forms.TypedChoiceField(label=_("Correction planes"), coerce=int)
    bearing_a = position_field(_("Bearing A"))
    bearing_b = position_field(_("Bearing B"))
    centre_of_mass_mm = position_field(_("Centre of mass"))
    first_critical_rpm = QuantityField(
        "rpm", above=0, label=_("First critical speed"), help_text=_("If it is the only one known."), required=False
    )
    mode_window_percent = QuantityField(
        "%", above=0, label=_("A mode is read within"), help_text=_("Of its speed. Empty for 10 %."), required=False
    )
    criterion = forms.ChoiceField(
        label=_("Judged by"),
        choices=[
            ("iso", _("The grade (ISO 21940-11)")),
            ("vibration", _("Vibration only")),
            ("api", "API (4W/N)"),
            ("mil-std-167-1", "MIL-STD-167-1"),
            ("drawing", _("The drawing: a limit for each plane")),
        ],
        required=False,
    )
    allocation = forms.ChoiceField(
        label=_("The limit is judged at"),
        choices=[("", _("The bearings")), ("correction_planes", _("The two planes (a workshop's shortcut)"))],
        required=False,
    )
    rim_diameter_mm = length_field(_("Rim diameter"), _("Such as 16 in."))
    rim_width_mm = length_field(_("Rim width"))
    offset_mm = position_field(_("Position of the inner rim edge"))
    weight_step_g = mass_field(_("Weights come in steps of"))
    serial_number = forms.CharField(label=_("Serial number"), max_length=200, required=False)
    model = forms.CharField(
        label=_("Model"), max_length=200, required=False, help_text=_("Rotors of one model can share trial runs.")
    )
    external_id = forms.CharField(label=_("Id in your maintenance system"), max_length=200, required=False)
    check_interval_days = CountField(
        label=_("Days between checks"), required=False, help_text=_("Leave it empty to use the site's interval.")
    )

    def __init__(self, data: Any, *, user: User, rotor: Rotor | None = None) -> None:
        self.rotor, self.stored = rotor, rotor_input(rotor) if rotor else {}
        planes = self.stored.get("planes", [])
        bearings = dict(zip(("bearing_a", "bearing_b"), self.stored.get("bearings_mm") or (), strict=False))
        initial = {**self.stored, **self.stored.get("wheel", {}), **bearings, "plane_count": len(planes) or 2}
        self.stored_limit = self.stored.get("vibration_limit") or {}
        initial |= as_form_values(self.stored_limit) | {"seen": _limits_of(self.stored)}
        # Only a rotor that has no limit to lose may end up on vibration without being asked.
        is_undecided = self.stored.get("criterion", "iso") == "iso" and not any(
            self.stored.get(name) for name in ("mass_kg", "body", "vibration_limit")
        )
        if is_undecided:
            initial["criterion"] = ""
        super().__init__(data and _completed(data, initial), user=user, initial=initial)
        self.reader = reader = reader_of(user)
        for name, field in vibration_fields(self.stored_limit, reader).items():
            self.add_field(name, field)
        self._add_modes(reader)
        if is_undecided:
            criterion: Any = self.fields["criterion"]
            criterion.choices = [("", _("The grade, or vibration if no mass")), *criterion.choices]
        if self.stored.get("allocation") == "bearings":
            self.initial["allocation"] = ""
        kinds = [(kind.code, reader.say(_KINDS[kind.code], height_mm=80, speed_rpm=950)) for kind in MACHINE_TYPES]
        self.fields["kind"].choices = [("", _("Choose, to get its limits")), *kinds]  # type: ignore[attr-defined]
        self.usual_step_g = (
            _IMPERIAL_WHEEL_STEP_G if reader.units == "imperial" else Wheel.model_fields["weight_step_g"].default
        )
        self.fields["weight_step_g"].help_text = reader.say(
            "{step_g} unless you say otherwise.", step_g=self.usual_step_g
        )
        self.slots = range(max(len(planes), _PLANES_OFFERED))
        grades = Grade.objects.filter(Q(retired=False) | Q(name=self.stored.get("grade") or "")).order_by("value_mm_s")
        self.fields["grade"].choices = [("", pgettext("grade", "None")), *grades.values_list("name", "name")]  # type: ignore[attr-defined]
        self.fields["plane_count"].choices = [(n + 1, n + 1) for n in self.slots]  # type: ignore[attr-defined]
        for index in self.slots:
            plane = planes[index] if index < len(planes) else {"name": f"P{index + 1}"}
            fields = plane_fields(index + 1, reader)
            self.plane_keys = list(fields)
            for name, field in fields.items():
                field.initial = plane.get(name, field.initial)
                self.add_field(f"planes-{index}-{name}", field)
        if rotor:
            self._add_whereabouts(rotor)

    def _add_modes(self, reader: Reader) -> None:
        lists = {
            "critical_speeds_rpm": (
                "rpm",
                gettext("Critical speeds"),
                gettext("Rising, and all of them up to 1.5 times the service speed."),
            ),
            "modal_limits_gmm": (
                "g·mm",
                gettext("Limits of the modes"),
                gettext("From the first. One or two modes need none: theirs follow from the rotor's limit."),
            ),
        }
        for name, (unit, label, note) in lists.items():
            self.fields[name] = NumberListField(
                unit, reader, label=label, help_text=note, initial=self.stored.get(name)
            )

    def _add_whereabouts(self, rotor: Rotor) -> None:
        in_use = Site.objects.filter(Q(retired=False) | Q(pk=rotor.site_id)).order_by("code")
        sites = self.user.access.visible(in_use, "pk", Right.RECORD)
        self.fields["site"] = forms.ModelChoiceField(sites, label=_("Site"), empty_label=None)
        self.fields["machine_tag"] = forms.CharField(
            label=_("Tag of its machine"),
            help_text=_("Empty for a spare. Past jobs stay in the archive of the machine that they were done in."),
            initial=rotor.machine.tag if rotor.machine else "",
            max_length=200,
            required=False,
        )
        self.fields["retired"] = forms.BooleanField(label=_("Retired: it takes no new jobs"), required=False)

    @property
    def planes(self) -> list[PlaneFields]:
        typed = str(self["plane_count"].value())
        count = next((index + 1 for index in self.slots if str(index + 1) == typed), 2)
        return [
            PlaneFields(index + 1, index < count, {name: self[f"planes-{index}-{name}"] for name in self.plane_keys})
            for index in self.slots
        ]

    @property
    def vibration_source(self) -> forms.BoundField:
        return self[SOURCE]

    @property
    def vibration_parts(self) -> list[tuple[forms.BoundField, str]]:
        """Each box of the vibration limit, with the sources under which it shows."""
        return [(self[name], " ".join(sources_of(name))) for name in self.fields if sources_of(name)]

    def _clean_vibration(self) -> None:
        source = self.cleaned_data.get(SOURCE)
        for name in [name for name in self.errors if name.startswith(PREFIX) and name != SOURCE]:
            if source not in sources_of(name):
                del self.errors[name]
        for name in unfilled(self.cleaned_data):
            self.add_error(name, gettext("The vibration limit needs this."))
        if source == "" and self.cleaned_data.get("criterion") == "vibration":
            self.add_error(SOURCE, gettext("Choose the limit by which the vibration is judged."))

    def refuse_if_outdated(self) -> None:
        """A form that was open while someone changed the limits would put the old ones back unseen."""
        now = _limits_of(self.stored)
        if (
            self.is_valid()
            and self.cleaned_data["seen"] not in ("", now)
            and _limits_of(self.stored | self.changes()) != now
        ):
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["seen"] = now
            self.add_error(
                None,
                gettext(
                    "This rotor's limits were changed while this form was open. Open it afresh to see them, "
                    "or save again to replace them with these."
                ),
            )

    def clean(self) -> None:
        self._clean_vibration()
        for plane in self.planes:
            for field in () if plane.in_use else plane.fields.values():
                self.errors.pop(field.name, None)
        self._require_all(("bearing_a", "bearing_b"), gettext("Give both bearings, or neither."))
        self._require_all(_WHEEL_SIZES, gettext("A wheel needs its diameter, its width and this position."))
        if self.rotor and (site := self.cleaned_data.get("site")):
            tag = self.cleaned_data.get("machine_tag")
            of_site = listed_machines(self.user).filter(site=site)
            machine = (of_site.filter(tag=tag).first() or of_site.filter(tag__iexact=tag).first()) if tag else None
            self.whereabouts = {"site": site.pk, "machine": machine and machine.pk}
            if tag and not machine:
                self.add_error(
                    "machine_tag",
                    gettext("There is no machine %(tag)s at %(site)s. Check the tag.") % {"tag": tag, "site": site},
                )

    def _require_all(self, names: tuple[str, ...], message: str) -> None:
        empty = [name for name in names if self.cleaned_data.get(name) is None and name not in self.errors]
        for name in empty if len(empty) < len(names) else ():
            self.add_error(name, message)

    def field_for(self, problem: Problem) -> str | None:
        if problem.path[:1] == ("wheel",) and problem.path[-1] in self.fields:
            return str(problem.path[-1])
        return super().field_for(problem)

    def changes(self) -> dict[str, Any]:
        """As `change_rotor` takes them: None puts a field back to its default."""
        given = self.cleaned_data
        changes = {name: _or_none(given[name]) for name in _PLAIN_FIELDS}
        changes["grade"] = changes["grade"] or _SUGGESTED_GRADES.get(given["kind"])
        limit = changes["vibration_limit"] = limit_in(given, self.stored_limit)
        if not changes["criterion"]:
            changes["criterion"] = "vibration" if limit and not changes["mass_kg"] else "iso"
        changes["bearings_mm"] = None if given["bearing_a"] is None else [given["bearing_a"], given["bearing_b"]]
        wheel = _merged(self.stored.get("wheel", {}), {name: given[name] for name in (*_WHEEL_SIZES, "weight_step_g")})
        changes["wheel"] = {"weight_step_g": self.usual_step_g} | wheel if given["rim_diameter_mm"] else None
        stored = dict(enumerate(self.stored.get("planes", [])))
        planes = changes["planes"] = [
            _merged(stored.get(index, {}), {name: given[f"planes-{index}-{name}"] for name in self.plane_keys})
            for index in range(given["plane_count"])
        ]
        if changes["wheel"] and not self.rotor and [plane.get("name") for plane in planes] == ["P1", "P2"]:
            planes[0]["name"], planes[1]["name"] = pgettext("wheel plane", "Inner"), pgettext("wheel plane", "Outer")
        return changes | (self.whereabouts | {"retired": given["retired"]} if self.rotor else {})


def _completed(data: Any, initial: dict[str, Any]) -> Any:
    """Limits that are not sent stay as they are. With neither a mass nor a limit, the kind's suggestion counts."""
    data = data.copy()
    if SOURCE not in data:
        kept = {name: value for name, value in initial.items() if name.startswith(PREFIX)}
        for name, value in kept.items():
            data[name] = "; ".join(f"{each!r} mm/s" for each in value) if isinstance(value, list) else value
    if not data.get("criterion"):
        data["criterion"] = initial.get("criterion", "")
    if not any(data.get(name) for name in ("criterion", "mass_kg", SOURCE)):
        for name, value in as_form_values(SUGGESTED_VIBRATION_LIMITS.get(data.get("kind"), {})).items():
            data[name] = value or data.get(name, "")
    return data


def _limits_of(rotor: dict[str, Any]) -> str:
    return json.dumps(limit_basis(rotor), sort_keys=True)


def _or_none(value: Any) -> Any:
    return None if value in ("", []) else value


def _merged(stored: dict[str, Any], typed: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in (stored | typed).items() if _or_none(value) is not None}
