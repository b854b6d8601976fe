from typing import Any

import django_filters as filters
from django.db.models import QuerySet

from ..api.filtering import changed_since, search_in, switches_of
from ..api.resources import EditableResource, present
from . import schemas, selectors
from .models import Grade, Machine, Rotor, Site
from .services.grades import change_grade, create_grade
from .services.machines import change_machine, create_machine
from .services.rotors import change_rotor, create_rotor, rotor_input
from .services.sites import change_site, create_site


class SiteFilters(filters.FilterSet):
    code = filters.CharFilter()
    search = search_in("code", "name")
    updated_since = changed_since()
    retired = filters.BooleanFilter()


class Sites(EditableResource):
    """Plants and workshops. An admin of all sites creates them.

    The quality role changes a site's policy: `decision_rule`, `least_strict_rule`, `calibration_required` and
    `verification_required`. An admin changes every field but `least_strict_rule` and `calibration_required`.
    """

    queryset = Site.objects.none()
    input_schema, reply_schema, filterset_class = schemas.SiteInput, schemas.Site, SiteFilters
    ordering, orderings = ("code",), ("code", "name", "created_at")

    def get_queryset(self) -> QuerySet[Site]:
        return selectors.sites_of(self.request.user)

    def add(self, given: schemas.SiteInput) -> Site:
        return create_site(given, by=self.request.user)

    def change(self, record: Site, changes: dict[str, Any]) -> Site:
        return change_site(record, changes, by=self.request.user)


class MachineFilters(filters.FilterSet):
    site = filters.UUIDFilter()
    site_code = filters.CharFilter("site__code")
    tag = filters.CharFilter()
    external_id = filters.CharFilter()
    retired = filters.BooleanFilter()
    is_workshop = filters.BooleanFilter(
        help_text="True lists the holders of the archives of shop jobs instead, which the service makes itself."
    )
    search = search_in("tag", "name", "external_id")
    updated_since = changed_since()


class Machines(EditableResource):
    """The machines of the sites that you can see. Technicians and admins create and change them."""

    queryset = Machine.objects.none()
    input_schema, reply_schema, filterset_class = schemas.MachineInput, schemas.Machine, MachineFilters
    orderings = ("tag", "name", "external_id", "created_at")

    def get_queryset(self) -> QuerySet[Machine]:
        return selectors.machines_of(self.request.user)

    def filter_queryset(self, queryset: Any) -> Any:
        is_asked = switches_of(self.request, "is_workshop")
        return super().filter_queryset(queryset if is_asked else queryset.filter(is_workshop=False))

    def add(self, given: schemas.MachineInput) -> Machine:
        return create_machine(given, by=self.request.user)

    def change(self, record: Machine, changes: dict[str, Any]) -> Machine:
        return change_machine(record, changes, by=self.request.user)


class RotorFilters(filters.FilterSet):
    site = filters.UUIDFilter()
    machine = filters.UUIDFilter()
    spare = filters.BooleanFilter("machine", "isnull")
    name = filters.CharFilter()
    serial_number = filters.CharFilter()
    model = filters.CharFilter()
    external_id = filters.CharFilter()
    grade = filters.CharFilter("grade__name", "iexact")
    retired = filters.BooleanFilter()
    machine_external_id = filters.CharFilter("machine__external_id")
    search = search_in("name", "serial_number", "model", "external_id", "machine__tag")
    updated_since = changed_since()


class Rotors(EditableResource):
    """Rotors, in a machine or spare. Changing one never changes a past result."""

    queryset = Rotor.objects.none()
    input_schema, reply_schema, filterset_class = schemas.RotorInput, schemas.RegisteredRotor, RotorFilters
    orderings = ("name", "serial_number", "model", "external_id", "created_at")

    def get_queryset(self) -> QuerySet[Rotor]:
        return selectors.rotors_of(self.request.user)

    def reply(self, record: Rotor) -> dict[str, Any]:
        shown = present(self.reply_schema, record, **rotor_input(record))
        del shown["grade_name"]
        return shown

    def add(self, given: schemas.RotorInput) -> Rotor:
        return create_rotor(given, by=self.request.user)

    def change(self, record: Rotor, changes: dict[str, Any]) -> Rotor:
        return change_rotor(record, changes, by=self.request.user)


class GradeFilters(filters.FilterSet):
    name = filters.CharFilter(lookup_expr="iexact")
    is_iso = filters.BooleanFilter()
    search = search_in("name", "description")
    updated_since = changed_since("created_at")
    retired = filters.BooleanFilter()


class Grades(EditableResource):
    """The eleven ISO grades and the company's own, finest first. Quality and admin users of all sites add them."""

    queryset = Grade.objects.all()
    input_schema, reply_schema, filterset_class = schemas.GradeInput, schemas.Grade, GradeFilters
    ordering, orderings = ("value_mm_s", "name"), ("value_mm_s", "name", "created_at")

    def add(self, given: schemas.GradeInput) -> Grade:
        return create_grade(given, by=self.request.user)

    def change(self, record: Grade, changes: dict[str, Any]) -> Grade:
        return change_grade(record, changes, by=self.request.user)
