"""The routes of service reports."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

import django_filters as filters
from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema, extend_schema_view
from rest_framework.decorators import action
from rest_framework.request import Request

from ..api.filtering import CreatedBetween, search_in
from ..api.problems import MEDIA_TYPE, ProblemDocument
from ..api.resources import CreatableResource, present
from ..queueing.models import Status
from . import schemas
from .files import report_response
from .models import ServiceReport
from .selectors import reports_of, standings
from .services.signing import sign_report


class ServiceReportFilters(CreatedBetween):
    site = filters.UUIDFilter("session__site")
    machine = filters.UUIDFilter("session__machine")
    session = filters.UUIDFilter()
    rotor = filters.UUIDFilter("session__rotor")
    work_order = filters.CharFilter("session__work_order")
    session_external_id = filters.CharFilter("session__external_id")
    search = search_in("number", "session__work_order", "session__customer", "session__rotor__serial_number")
    number = filters.CharFilter()
    sha256 = filters.CharFilter(help_text="Finds the report that a PDF is, by its hash in lower case.")
    status = filters.ChoiceFilter(choices=Status.choices)


@extend_schema_view(
    create=extend_schema(
        summary="Sign a service report",
        description="Freezes the session's latest result with these details, and queues the PDF. It is final: a later "
        "report replaces it, and needs a `reason`. The answer is 409 while the session has no result, and for one that "
        "is discarded, superseded, an unapproved amendment, or to be analysed again. "
        "Needs the role technician or admin.",
    )
)
class ServiceReports(CreatableResource):
    """Numbered, archived PDF reports that a technician signs alone. They certify nothing, and change no status."""

    queryset = ServiceReport.objects.none()
    input_schema, reply_schema = schemas.ServiceReportRequest, schemas.SignedServiceReport
    filterset_class, created_status = ServiceReportFilters, 202
    orderings = ("number", "created_at")
    standings_of_page: Mapping[UUID, schemas.Standing] | None = None

    def get_queryset(self) -> QuerySet[ServiceReport]:
        return reports_of(self.request.user)

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        self.standings_of_page = standings(page or [])
        return page

    def reply(self, record: ServiceReport) -> dict[str, Any]:
        basis, known = record.basis, self.standings_of_page
        return present(
            self.reply_schema,
            record,
            **basis.model_dump(include={"findings", "load", "recommendations", "result_hash", "holds", "on_vibration"}),
            machine=record.session.machine_id,
            site=record.session.site_id,
            customer=basis.particulars.customer.name,
            customer_signed_by=basis.customer_signature and basis.customer_signature.name,
            language=basis.particulars.language,
            photos=[photo.attachment for photo in basis.photos],
            verdict=basis.printed_verdict,
            standing=(standings([record]) if known is None else known).get(record.pk),
        )

    def add(self, given: schemas.ServiceReportRequest) -> ServiceReport:
        return sign_report(given, by=self.request.user)

    @extend_schema(
        summary="Download a service report",
        responses={
            (200, "application/pdf"): OpenApiResponse(OpenApiTypes.BINARY, "A PDF/A-2b file."),
            (409, MEDIA_TYPE): OpenApiResponse(ProblemDocument, "It has no PDF yet, or its file is damaged."),
        },
    )
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The very bytes that were archived, checked against their hash."""
        return report_response(self.get_object())
