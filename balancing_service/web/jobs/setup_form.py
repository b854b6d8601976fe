"""How a job is measured and judged: the form that starts a job, and that changes its set-up later."""

from functools import cached_property
from typing import Any, get_args

from django import forms
from django.db.models import Q
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from balancing_service import plots
from balancing_service.accounts.models import User
from balancing_service.assets.models import Rotor
from balancing_service.assets.selectors import instruments_of
from balancing_service.engine import Problem, balancing
from balancing_service.engine.balancing.rotor import AngleSense, first_repeat
from balancing_service.engine.balancing.session import PhaseSense, Point
from balancing_service.engine.balancing.speed_points import grid
from balancing_service.engine.words import Language
from balancing_service.jobs.models import Session

from ..double_submit import key_field
from ..forms import ChoiceCards, QuantityField
from ..models import JobGuide
from ..readers import reader_of
from .detail_fields import DetailFields, details_of
from .number_lists import NumberListField
from .point_fields import POINTS_PLACED, Place, PlacesForm, split_names, suggested_place, typed_places
from .speed_fields import SpeedsForm, answers_for_points
from .vibration_fields import VIBRATION_UNITS

MACHINE_UNITS = ("g", "g·mm", "oz", "oz·in", "N")
_INSTRUMENTS_OFFERED = 500
_READING_ERRORS = ("amplitude_percent", "phase_deg", "floor")
_ROTATIONS = get_args(plots.Rotation)


def _turning(rotation: str) -> str:
    return f'<span class="turning">{"↻" if rotation == "clockwise" else "↺"}</span>'


def _counting(sense: AngleSense, language: Language) -> str:
    """One picture for each direction of rotation. The style sheet shows the one that is chosen."""
    drawn = {
        each: mark_safe(plots.weight_angles_picture(sense, rotation=each, language=language)) for each in _ROTATIONS
    }
    return "".join(format_html('<span class="if-{}">{}</span>', *pair) for pair in drawn.items())


def default_points(plane_count: int) -> list[str]:
    """As many as there are planes: with fewer, no job could pass."""
    if plane_count <= 2:
        return ["DE", "NDE"][: plane_count or 1]
    return [gettext("Point %(number)s") % {"number": n + 1} for n in range(plane_count)]


class SetupForm(SpeedsForm, DetailFields):
    marks_optional = False

    key = key_field()
    method = forms.ChoiceField(
        label=_("How do you balance it?"),
        choices=[
            ("influence", _("On site")),
            ("machine", pgettext_lazy("on a narrow card", "Balancing machine")),
            ("inspection", _("Inspection only")),
            ("amplitude_only", _("No phase reference")),
        ],
        widget=ChoiceCards(
            notes={
                "influence": _("Vibration, phase and trial weights"),
                "machine": _("It reads the unbalance"),
                "inspection": _("One spin on a balancing machine"),
                "amplitude_only": _("Three trial runs in each plane"),
            }
        ),
        initial="influence",
    )
    rotation = forms.ChoiceField(
        label=_("From where you stand, the rotor turns"),
        choices=[("clockwise", _("Clockwise")), ("anticlockwise", _("Anticlockwise"))],
        widget=ChoiceCards(pictures={each: _turning(each) for each in _ROTATIONS}),
        error_messages={"required": _("Choose the way it turns, so that the pictures match what you see.")},
    )
    weight_angles = forms.ChoiceField(
        label=_("You count angles on the rotor"),
        choices=[("against_rotation", _("Against rotation")), ("with_rotation", _("With rotation"))],
        widget=ChoiceCards,
        error_messages={"required": _("Choose the way you count. The wrong one mirrors the answer.")},
    )
    phase = forms.ChoiceField(
        label=_("Your instrument shows phase as"),
        choices=[("lag", pgettext_lazy("phase", "Lag")), ("lead", pgettext_lazy("phase", "Lead"))],
        widget=ChoiceCards,
        help_text=_("Its manual or its settings say which."),
        required=False,
    )
    points = forms.CharField(label=_("Measuring points"), help_text=_("One name for each sensor, such as DE H, DE V."))
    unit = forms.ChoiceField(label=_("Readings in"), required=False)
    machine_unit = forms.ChoiceField(label=_("The machine reads"), required=False)
    instrument = forms.ChoiceField(
        label=_("Instrument"), help_text=_("Its errors and calibration go on the record."), required=False
    )
    starts_with_runout = forms.BooleanField(label=_("Start with a slow roll, to subtract runout"), required=False)
    objective = forms.ChoiceField(
        label=_("Corrections aim for"),
        choices=[("least_squares", _("The least vibration overall")), ("minmax", _("The lowest worst point"))],
        required=False,
    )
    decision_rule = forms.ChoiceField(
        label=_("Decision rule"),
        choices=[
            ("", _("The site's rule")),
            ("simple", _("Simple: pass up to the limit")),
            ("guarded", _("Guarded: pass up to limit − ΔU")),
            ("customer_check", _("Customer's check: up to limit + ΔU")),
        ],
        required=False,
    )
    uncertainty_percent = QuantityField(
        "%", at_least=0, below=100, label=_("Uncertainty ΔU"), help_text=_("Of each limit."), required=False
    )
    verification_required = forms.BooleanField(
        label=_("A pass needs a verification run"),
        help_text=_("One more run, with a known extra weight. If the site requires it, it is needed anyway."),
        required=False,
    )
    amplitude_percent = QuantityField("%", at_least=0, at_most=100, label=_("Amplitude error"), required=False)
    phase_deg = QuantityField("°", at_least=0, at_most=90, label=_("Phase error"), required=False)
    floor = QuantityField(at_least=0, label=_("Noise floor"), help_text=_("In the readings' unit."), required=False)
    place = forms.ChoiceField(
        label=_("Place"),
        choices=[("", _("As the method suggests")), ("site", _("On site")), ("shop", _("In a workshop"))],
        required=False,
    )

    def __init__(
        self, data: Any, *, user: User, rotor: Rotor, initial: dict[str, Any], session: Session | None = None
    ) -> None:
        self.session, has_runs = session, bool(session and session.runs.filter(voided=False).exists())
        self.rotor, self.reader = rotor, reader_of(user)
        reader = self.reader
        units = ("in/s pk", "oz·in") if reader.units == "imperial" else ("mm/s rms", "g")
        self.engine_rotor = balancing.Rotor.parse(rotor.engine_input())
        points = default_points(len(self.engine_rotor.planes))
        if self.plan and not session and not initial.get("speeds_rpm") and not initial.get("point_speeds"):
            points, initial = default_points(2), initial | {"speeds_rpm": self.plan.speeds_rpm, "importance": None}
        defaults = {"unit": units[0], "machine_unit": units[1], "points": _joined(points), "point_names": points}
        super().__init__(data, user=user, initial=defaults | initial)
        for name, usual in (("unit", VIBRATION_UNITS), ("machine_unit", MACHINE_UNITS)):
            choices = dict.fromkeys([*usual, self.initial[name]])
            self.fields[name].choices = [(each, each or _("Not stated")) for each in choices]  # type: ignore[attr-defined]
        self._offer_instruments(rotor)
        self.add_shop_fields()
        self.add_date(rotor.site, session)
        if session:
            self.remember_what_was_shown()
        self.fields["weight_angles"].widget.pictures = {
            each: _counting(each, reader.language) for each in get_args(AngleSense)
        }
        self.fields["phase"].widget.pictures = {
            each: plots.phase_picture(each, language=reader.language) for each in get_args(PhaseSense)
        }
        self.fields["points"].required, self.fields["points"].disabled = False, has_runs
        if has_runs:
            self.fields["points"].help_text = _("They are fixed once a run is recorded.")
        self.add_speeds(is_fixed=has_runs)
        self.fields["importance"] = NumberListField(
            "",
            reader,
            label=gettext("Importance of the points"),
            help_text=gettext("One figure for each, in order, such as 2, 1."),
        )

    def _offer_instruments(self, rotor: Rotor) -> None:
        usable = instruments_of(self.user).filter(Q(site=None) | Q(site=rotor.site_id), retired=False)
        instruments = [*usable.order_by("name", "pk")[:_INSTRUMENTS_OFFERED]]
        # A job that has named its instrument can name another, but not none.
        own = self.session.instrument if self.session else None
        choices = {str(each.pk): f"{each.name} ({each.serial_number})" for each in [*instruments, own] if each}
        if not choices:
            del self.fields["instrument"]
            return
        self.fields["instrument"].choices = [*([] if own else [("", _("Not stated"))]), *choices.items()]  # type: ignore[attr-defined]

    @property
    def conventions_known(self) -> bool:
        needed = ["rotation", "weight_angles", *(["phase"] if self.initial.get("method") == "influence" else [])]
        return not self.is_bound and all(self.initial.get(name) for name in needed)

    def clean_points(self) -> list[str]:
        text = (self["points"].value() if not self.fields["points"].disabled else self.initial["points"]) or ""
        return self.initial["point_names"] if text.strip() == self.initial["points"] else split_names(text)

    @cached_property
    def places(self) -> dict[str, Place]:
        """As typed, or else as stored."""
        return self.initial.get("places", {}) | typed_places(self.data)

    @cached_property
    def _shown_places(self) -> dict[str, Place]:
        return {name: self.places.get(name, suggested_place(name)) for name in self.clean_points()[:POINTS_PLACED]}

    @cached_property
    def places_form(self) -> PlacesForm:
        return PlacesForm(list(self._shown_places), self._shown_places, self.reader)

    def sketch(self) -> str:
        points = [
            Point.model_construct(name=name).model_copy(update=place) for name, place in self._shown_places.items()
        ]
        has_tach = self["method"].value() != "amplitude_only"
        return plots.machine_sketch(self.engine_rotor, points, has_tach=has_tach, language=self.reader.language)

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("method") == "influence" and given.get("phase") == "":
            self.add_error("phase", _("Choose lag or lead. The wrong one mirrors the answer."))
        if given.get("method") in ("influence", "amplitude_only"):
            points, importance = self.point_grid, given.get("importance")
            if not points:
                self.add_error("points", _("Name at least one point, such as DE."))
            elif (twice := first_repeat(names := self.clean_points())) is not None:
                self.add_error("points", self.reader.say("Point {point} is listed twice.", point=names[twice]))
            elif importance and len(importance) != len(points):
                self.add_error(
                    "importance",
                    gettext("Give one figure for each of the %(count)s points, or none.") % {"count": len(points)},
                )

    def field_for(self, problem: Problem) -> str | None:
        if problem.path[-1:] == ("importance",):
            return "importance"
        if problem.path[:1] == ("points",) and problem.path[-1] in ("speed_rpm", "points") and self.speeds:
            return "speeds_rpm"
        if problem.path[:1] == ("unit",) and self.cleaned_data.get("method") in ("machine", "inspection"):
            return "machine_unit"
        return super().field_for(problem)

    def details(self) -> dict[str, Any]:
        """As `change_session` takes them: None puts a field back to its default."""
        given = self.cleaned_data
        on_machine = given["method"] in ("machine", "inspection")
        errors = {name: given[name] for name in _READING_ERRORS if given[name] is not None}
        importance = dict(enumerate(given["importance"]))
        points = [each | {"importance": importance.get(n, 1)} for n, each in enumerate(self.listed_points(self.places))]
        return {
            "method": "machine" if on_machine else given["method"],
            "unit": given["machine_unit" if on_machine else "unit"] or None,
            "points": [] if on_machine else points,
            "place": given["place"] or ("shop" if on_machine else "site"),
            "instrument": given.get("instrument") or None,
            "reading_errors": errors or None,
            "uncertainty_percent": given["uncertainty_percent"],
            **{name: given[name] or None for name in ("phase", "weight_angles", "objective", "decision_rule")},
            **{name: given[name] for name in ("rotation", "verification_required")},
            **self.typed_details(),
        }

    def save_guide(self, session: Session) -> None:
        given = self.cleaned_data
        choices = {
            "is_inspection": given["method"] == "inspection",
            "starts_with_runout": given["starts_with_runout"] and given["method"] == "influence",
        }
        JobGuide.objects.update_or_create(session=session, defaults=choices)


def _joined(names: list[str]) -> str:
    return ("; " if any("," in name for name in names) else ", ").join(names)


def answers_of(session: Session) -> dict[str, Any]:
    """The form's values for a stored job."""
    setup, guide = session.setup, getattr(session, "guide", None)
    on_machine = setup["method"] == "machine"
    answers = {
        **{name: setup.get(name) for name in ("phase", "weight_angles", "objective", "decision_rule")},
        **setup.get("reading_errors", {}),
        "method": "inspection" if on_machine and guide and guide.is_inspection else setup["method"],
        "machine_unit" if on_machine else "unit": setup.get("unit", ""),
        "uncertainty_percent": setup.get("uncertainty_percent"),
        "verification_required": setup.get("verification_required", False),
        "starts_with_runout": bool(guide and guide.starts_with_runout),
        "place": "" if session.place == ("shop" if on_machine else "site") else session.place,
        "instrument": str(session.instrument_id or ""),
        **details_of(session),
    }
    stated = {point["name"]: point["importance"] for point in setup["points"]}
    runs = session.latest_analysis.input["session"]["runs"] if session.latest_analysis else []
    read = runs[0]["readings"] if runs else setup["coefficients"]
    names = list(dict.fromkeys(each["point"] for each in read)) or list(stated)
    if names and not on_machine:
        answers |= answers_for_points(names, setup["points"])
        answers["points"] = _joined(answers["point_names"])
        if any(value != 1 for value in stated.values()):
            in_form = grid(answers["point_names"], answers["speeds_rpm"]) or names
            answers["importance"] = [stated.get(name, 1.0) for name in in_form]
    return answers
