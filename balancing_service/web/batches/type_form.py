"""A rotor type's form: a rotor's own, with the set-up of its jobs. Whatever it does not show is kept."""

import hashlib
import json
from copy import deepcopy
from typing import Any

from django import forms
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User
from balancing_service.assets.models import Grade, Rotor, Site
from balancing_service.assets.selectors import instruments_of, sites_of
from balancing_service.batches.models import RotorType
from balancing_service.batches.schemas import INDEX_DEPENDS_ON, TypeRotor
from balancing_service.conflicts import Conflict
from balancing_service.engine import Problem
from balancing_service.engine.core.sentence import Sentence

from ..forms import ChoiceCards, QuantityField
from ..jobs.detail_fields import DetailFields
from ..jobs.point_fields import split_names
from ..jobs.rotor_form import RotorForm
from ..jobs.setup_form import MACHINE_UNITS, SetupForm
from ..jobs.vibration_fields import VIBRATION_UNITS

_AS_FOR_A_JOB = (
    "rotation", "weight_angles", "phase", "unit", "machine_unit", "instrument", "decision_rule", "uncertainty_percent",
    "verification_required",
)  # fmt: skip
_SHOP_DETAILS = ("drawing_number", "key_convention", "tooling", "fitted_parts")


def version_of(rotor_type: RotorType) -> str:
    return hashlib.sha256(json.dumps(rotor_type.definition, sort_keys=True).encode()).hexdigest()[:16]


def require_unchanged(rotor_type: RotorType, version: str) -> None:
    """A form that was open while someone changed the type would put the old values back unseen."""
    if version != version_of(rotor_type):
        raise Conflict(Sentence("This type was changed while the form was open. Open the form again."))


class TypeRotorForm(RotorForm):
    def __init__(self, data: Any, *, user: User, rotor_type: RotorType | None) -> None:
        super().__init__(data, user=user, rotor=_as_rotor(rotor_type) if rotor_type else None)
        self.rotor = None
        for name in ("serial_number", "model", "external_id", "check_interval_days", "seen"):
            self.fields[name].disabled = True
        self.fields["name"].initial = self.fields["mass_kg"].help_text = ""
        if not rotor_type:
            self.initial["criterion"] = "iso"
        criterion: Any = self.fields["criterion"]
        criterion.choices = [choice for choice in criterion.choices if choice[0] not in ("", "vibration")]

    def _add_whereabouts(self, rotor: Rotor) -> None:
        """A type stays in its site."""

    def rotor_data(self) -> dict[str, Any]:
        typed = self.stored | self.changes()
        return {name: value for name, value in typed.items() if name in TypeRotor.model_fields and value is not None}


def _as_rotor(rotor_type: RotorType) -> Rotor:
    """Never saved: it is what `RotorForm` starts from."""
    properties = dict(rotor_type.definition["rotor"])
    name = properties.pop("grade", None)
    grade = Grade.objects.filter(name__iexact=name).first() if name else None
    return Rotor(site=rotor_type.site, name=rotor_type.name, grade=grade, properties=properties)


class TypeSetupForm(DetailFields):
    prefix, marks_optional = "setup", False

    version = forms.CharField(widget=forms.HiddenInput, required=False)
    site = forms.ModelChoiceField(Site.objects.none(), label=_("Site"), empty_label=None)
    method = forms.ChoiceField(
        label=_("How do you balance it?"),
        choices=[
            ("machine", pgettext_lazy("on a narrow card", "Balancing machine")),
            ("influence", _("Test stand")),
        ],
        widget=ChoiceCards(
            notes={"machine": _("It reads the unbalance"), "influence": _("Vibration, phase and trial weights")}
        ),
        initial="machine",
    )
    points = forms.CharField(
        label=_("Measuring points"), help_text=_("One name for each sensor, such as DE H, DE V."), required=False
    )
    balancing_speed_rpm = QuantityField("rpm", above=0, label=_("Balancing speed"), required=False)
    retired = forms.BooleanField(label=_("Retired: it takes no new batches"), required=False)

    def __init__(self, data: Any, *, user: User, rotor_type: RotorType | None) -> None:
        self.rotor_type, self.stored = rotor_type, rotor_type.definition["setup"] if rotor_type else {}
        initial = {"unit": "mm/s rms", "machine_unit": "g"} | {
            name: value for name, value in self.stored.items() if name != "unit"
        }
        initial["points"] = "; ".join(each["name"] for each in self.stored.get("points", [])) or "DE, NDE"
        if rotor_type:
            initial |= {
                "machine_unit" if self.stored["method"] == "machine" else "unit": self.stored["unit"],
                "balancing_speed_rpm": rotor_type.definition.get("balancing_speed_rpm"),
                "retired": rotor_type.retired,
                "version": version_of(rotor_type),
            }
        super().__init__(data, user=user, initial=initial)
        self.add_shop_fields()
        for name in _AS_FOR_A_JOB:
            self.add_field(name, deepcopy(SetupForm.base_fields[name]))
        for name, usual in (("unit", VIBRATION_UNITS), ("machine_unit", MACHINE_UNITS)):
            self.fields[name].choices = [(each, each) for each in dict.fromkeys([*usual, initial[name]])]  # type: ignore[attr-defined]
        sites = user.access.visible(sites_of(user).filter(retired=False), "pk", Right.RECORD).order_by("code")
        self.fields["site"].queryset = sites  # type: ignore[attr-defined]
        del self.fields["site" if rotor_type else "retired"]
        usable = Q(site=None) | Q(site__in=[rotor_type.site_id] if rotor_type else sites)
        instruments = instruments_of(user).filter(usable & Q(retired=False) | Q(pk=self.stored.get("instrument")))
        choices = [(str(each.pk), f"{each.name} ({each.serial_number})") for each in instruments.order_by("name")]
        self.fields["instrument"].choices = [("", _("Not stated")), *choices]  # type: ignore[attr-defined]

    def field_for(self, problem: Problem) -> str | None:
        if problem.path == ("setup", "unit") and self.cleaned_data["method"] == "machine":
            return "machine_unit"
        return super().field_for(problem)

    def setup(self) -> dict[str, Any]:
        given, on_machine = self.cleaned_data, self.cleaned_data["method"] == "machine"
        points = {each["name"]: each for each in self.stored.get("points", [])}
        is_kept = bool(points) and given["points"] == self.initial["points"]
        names = [] if on_machine else list(points) if is_kept else split_names(given["points"])
        typed = {name: given[name] for name in (*_AS_FOR_A_JOB, *_SHOP_DETAILS) if name != "machine_unit"} | {
            "method": given["method"],
            "points": [points.get(name, {"name": name}) for name in names],
        }
        if on_machine:
            typed |= {"unit": given["machine_unit"], "phase": self.stored.get("phase")}
        if any((typed[name] or None) != (self.stored.get(name) or None) for name in INDEX_DEPENDS_ON):
            typed["tooling_index"] = None
        return {name: value for name, value in (self.stored | typed).items() if value not in (None, "")}
