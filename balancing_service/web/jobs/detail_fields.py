"""The fields of a job that never change its result: its date, its plan, and the shop's details."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.utils import timezone
from django.utils.translation import gettext

from balancing_service.assets.models import Site
from balancing_service.jobs.assigning import assignees_at
from balancing_service.jobs.models import Session
from balancing_service.jobs.schemas import SHOP_FIELDS
from balancing_service.jobs.shop_details import KEY_CONVENTIONS

from ..forms import PageForm

_PLAN_FIELDS = ("assignee", "due_on", "external_id")
_DETAILS = ("work_order", "notes", *SHOP_FIELDS, *_PLAN_FIELDS)


class _SiteTimeField(forms.DateTimeField):
    """A time on the site's clocks, to the minute."""

    def __init__(self, site: Site, **options: Any) -> None:
        self.zone = ZoneInfo(site.time_zone)
        super().__init__(widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"), **options)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, datetime):
            return value
        return value.astimezone(self.zone).strftime("%Y-%m-%dT%H:%M")

    def to_python(self, value: Any) -> datetime | None:
        with timezone.override(self.zone):
            return super().to_python(value)


class DetailFields(PageForm):
    def add_shop_fields(self) -> None:
        keys = [("", gettext("Not stated")), *((key, gettext(words)) for key, words in KEY_CONVENTIONS.items())]
        self.fields |= {
            "work_order": _line(gettext("Work order")),
            "customer": _line(gettext("Customer")),
            "drawing_number": _line(gettext("Drawing number")),
            "key_convention": forms.ChoiceField(
                label=gettext("Key convention"),
                choices=keys,
                help_text=gettext("What fills the keyway during balancing."),
                required=False,
            ),
            "tooling": _line(gettext("Tooling"), help_text=gettext("The arbor, adapter or drive.")),
            "fitted_parts": _lines(gettext("Fitted parts"), help_text=gettext("Such as a coupling half or a fan.")),
            "notes": _lines(gettext("Notes")),
        }

    def add_date(self, site: Site, session: Session | None) -> None:
        """A planned job has none yet."""
        if session and session.planned:
            return
        zone = gettext("In the time zone %(zone)s.") % {"zone": site.time_zone}
        self.fields["performed_at"] = _SiteTimeField(
            site,
            label=gettext("Date and time"),
            initial=session and session.performed_at,
            help_text=zone if session else " ".join([gettext("Leave it empty if the job starts now."), zone]),
            required=False,
        )

    def add_plan_fields(self, site: Site, session: Session | None) -> None:
        # Someone who has lost their role keeps the job until another is chosen.
        people = filter(None, [*assignees_at(site.pk), session and session.assignee])
        choices = [("", gettext("Nobody yet")), *{str(each.pk): str(each) for each in people}.items()]
        day = forms.DateInput({"type": "date"}, "%Y-%m-%d")
        self.fields |= {
            "assignee": forms.ChoiceField(label=gettext("Assigned to"), choices=choices, required=False),
            "due_on": forms.DateField(label=gettext("Due on"), widget=day, required=False),
            "external_id": _line(gettext("External id"), disabled=bool(session and session.amends_id)),
        }

    def remember_what_was_shown(self) -> None:
        """For a stored job: a field that is left alone then does not undo what someone else has changed meanwhile."""
        for name in self.fields.keys() & {*_DETAILS, "performed_at"}:
            self.fields[name].show_hidden_initial = True

    def _is_left_alone(self, name: str) -> bool:
        return self[name].html_initial_name in self.data and name not in self.changed_data

    @property
    def has_shop_details(self) -> bool:
        return any(self[name].value() for name in SHOP_FIELDS)

    def typed_details(self) -> dict[str, Any]:
        """As `change_session` takes them. A date that was left alone keeps its seconds."""
        given = self.cleaned_data
        details = {
            name: (self.initial.get(name) if self._is_left_alone(name) else given[name]) or None
            for name in _DETAILS
            if name in given
        }
        if (moment := given.get("performed_at")) and not self._is_left_alone("performed_at"):
            field = self.fields["performed_at"]
            if field.prepare_value(moment) != field.prepare_value(field.initial):
                details["performed_at"] = moment
        return details


def details_of(session: Session) -> dict[str, Any]:
    """The fields' values for a stored job."""
    return {name: session.serializable_value(name) for name in _DETAILS}


def _line(label: str, **options: Any) -> forms.Field:
    return forms.CharField(label=label, max_length=200, required=False, **options)


def _lines(label: str, **options: Any) -> forms.Field:
    return forms.CharField(label=label, widget=forms.Textarea, max_length=10_000, required=False, **options)
