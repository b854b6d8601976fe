"""The routes of instruments and their calibrations."""

from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from rest_framework.generics import get_object_or_404

from ..api.filtering import changed_since, search_in
from ..api.resources import CreatableResource, EditableResource, present
from . import instrument_schemas as schemas
from .calibration import standing_today
from .models import Calibration, Instrument
from .selectors import instruments_of
from .services import instruments


class InstrumentFilters(filters.FilterSet):
    site = filters.UUIDFilter()
    shared = filters.BooleanFilter("site", "isnull", help_text="Whether all sites share it.")
    kind = filters.ChoiceFilter(choices=Instrument.Kind.choices)
    serial_number = filters.CharFilter()
    retired = filters.BooleanFilter()
    search = search_in("name", "manufacturer", "model", "serial_number")
    updated_since = changed_since("calibrations__created_at")


class Instruments(EditableResource):
    """Analysers and balancing machines. Quality and admin users create and change them."""

    queryset = Instrument.objects.none()
    input_schema, reply_schema, filterset_class = schemas.InstrumentInput, schemas.Instrument, InstrumentFilters
    orderings, long_parts = ("name", "serial_number", "created_at"), ("calibrations__notes",)

    def get_queryset(self) -> QuerySet[Instrument]:
        return instruments_of(self.request.user).prefetch_related("calibrations")

    def reply(self, record: Instrument) -> dict[str, Any]:
        return present(self.reply_schema, record, calibration=standing_today(record).record())

    def version(self, reply: dict[str, Any]) -> object:
        # A day that passes is not an edit.
        return reply | {"calibration": None}

    def add(self, given: schemas.InstrumentInput) -> Instrument:
        return instruments.create_instrument(given, by=self.request.user)

    def change(self, record: Instrument, changes: dict[str, Any]) -> Instrument:
        return instruments.change_instrument(record, changes, by=self.request.user)


class Calibrations(CreatableResource):
    """An instrument's calibration history, latest first. An entry is never changed: another `replaces` it."""

    queryset = Calibration.objects.none()
    input_schema, reply_schema = schemas.CalibrationInput, schemas.Calibration
    ordering, orderings = ("-calibrated_on", "-created_at", "-id"), ("calibrated_on", "due_on", "created_at")

    def instrument(self) -> Instrument:
        return get_object_or_404(instruments_of(self.request.user), pk=self.kwargs["instrument_id"])

    def get_queryset(self) -> QuerySet[Calibration]:
        return self.instrument().calibrations.select_related("recorded_by")

    def reply(self, record: Calibration) -> dict[str, Any]:
        return present(self.reply_schema, record, recorded_by_name=str(record.recorded_by))

    def add(self, given: schemas.CalibrationInput) -> Calibration:
        return instruments.record_calibration(self.instrument(), given, by=self.request.user)
