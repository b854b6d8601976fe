"""The routes of certificates, draft reports and the issuer."""

import re
from collections.abc import Mapping
from typing import Any
from uuid import UUID

import django_filters as filters
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_view
from rest_framework import exceptions
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..accounts.access import Right
from ..api.filtering import CreatedBetween, search_in
from ..api.openapi import refusal
from ..api.resources import CreatableResource, body_of, idempotent, present
from ..engine import InputError
from ..engine.words import LANGUAGES
from ..jobs.selectors import sessions_of
from ..queueing.models import Status
from . import schemas
from .addresses import NO_ADDRESS
from .authenticity import check_authenticity
from .files import PEM, certificate_response, pdf_response, signing_certificate_response
from .models import Certificate
from .selectors import certificates_of
from .services.issuer import change_issuer, current_issuer, details_of, logo_of, set_logo
from .services.issuing import draft_report, request_certificate, request_reissue
from .services.withdrawing import withdraw_certificate
from .standing import Fate, fates

_PDF = {(200, "application/pdf"): OpenApiResponse(OpenApiTypes.BINARY, "A PDF/A-2b file.")}
_SHA256, _UNITS = "^[0-9a-fA-F]{64}$", ["metric", "imperial"]


class CertificateFilters(CreatedBetween):
    site = filters.UUIDFilter()
    machine = filters.UUIDFilter()
    session = filters.UUIDFilter()
    rotor = filters.UUIDFilter("session__rotor")
    work_order = filters.CharFilter("session__work_order")
    session_external_id = filters.CharFilter("session__external_id")
    search = search_in("number", "session__work_order", "session__customer", "session__rotor__serial_number")
    number = filters.CharFilter()
    sha256 = filters.CharFilter(help_text="Finds the certificate that a PDF is, by its hash in lower case.")
    status = filters.ChoiceFilter(choices=Status.choices)


@extend_schema_view(
    create=extend_schema(
        summary="Request a certificate",
        description="Queues the certificate of an approved session. A second request is refused with 409, unless "
        "the first has failed: use `reissue/` for a clerical change. Needs the role technician, quality or admin.",
    )
)
class Certificates(CreatableResource):
    """Numbered, signed PDF/A certificates of approved sessions. Each is made once by a worker, kept, and archived."""

    queryset = Certificate.objects.none()
    input_schema, reply_schema = schemas.CertificateRequest, schemas.BalancingCertificate
    filterset_class, created_status = CertificateFilters, 202
    orderings = ("number", "created_at")
    fates_of_page: Mapping[UUID, Fate] = {}

    def get_queryset(self) -> QuerySet[Certificate]:
        return certificates_of(self.request.user)

    def paginate_queryset(self, queryset: Any) -> Any:
        page = super().paginate_queryset(queryset)
        self.fates_of_page = fates(page or [])
        return page

    def reply(self, record: Certificate) -> dict[str, Any]:
        fate = self.fates_of_page.get(record.pk) or fates([record]).get(record.pk)
        url = record.particulars["check_url"]
        return present(
            self.reply_schema,
            record,
            customer=record.particulars["customer"]["name"],
            language=record.particulars.get("language", "en"),
            concession=record.session.concession,
            superseded=fate.is_superseded if fate else record.session.state == record.session.State.SUPERSEDED,
            standing=fate and fate.standing,
            reissued_as=fate and fate.reissued_as,
            check_url=url or None,
            warnings=[] if url else [NO_ADDRESS],
        )

    def add(self, given: schemas.CertificateRequest) -> Certificate:
        return request_certificate(given, by=self.request.user, service_url=self.request.build_absolute_uri("/"))

    @extend_schema(
        summary="Reissue a certificate",
        request=schemas.ReissueRequest,
        responses={202: schemas.BalancingCertificate} | refusal(409, "It is not issued, or no longer stands."),
    )
    @action(detail=True, methods=["post"])
    @idempotent
    def reissue(self, request: Request, pk: str) -> Response:
        """Queues a certificate of the same result and approval, with a new number and today's letterhead.

        Once that is issued, this one is superseded. Needs the role technician, quality or admin.
        """
        earlier, given = self.get_object(), schemas.ReissueRequest.parse(body_of(request))
        queued = request_reissue(earlier, given, by=self.request.user, service_url=request.build_absolute_uri("/"))
        return Response(self.reply(queued), 202, headers={"Location": f"/api/v1/certificates/{queued.pk}/"})

    @extend_schema(
        summary="Withdraw a certificate",
        request=schemas.WithdrawalRequest,
        responses={200: schemas.BalancingCertificate} | refusal(409, "It is not issued, or was withdrawn or reissued."),
    )
    @action(detail=True, methods=["post"])
    @idempotent
    def withdraw(self, request: Request, pk: str) -> Response:
        """For good: a new certificate then takes an approved amendment. Needs the role quality or admin."""
        certificate = self.get_object()
        withdraw_certificate(certificate, schemas.WithdrawalRequest.parse(body_of(request)), by=self.request.user)
        return Response(self.reply(certificate))

    @extend_schema(
        summary="Download a certificate", responses=_PDF | refusal(409, "Not issued, or its file is damaged.")
    )
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        """The very bytes that were issued, checked against their hash."""
        return certificate_response(self.get_object())

    @extend_schema(
        summary="Check a certificate's authenticity",
        parameters=[OpenApiParameter("sha256", str, pattern=_SHA256, description="Of a PDF that you hold.")],
        responses={200: schemas.CertificateAuthenticity} | refusal(409, "It has not been issued."),
    )
    @action(detail=True)
    def authenticity(self, request: Request, pk: str) -> Response:
        """Checks it against the archive and its checkpoints, and all that has happened to it since."""
        certificate, sha256 = self.get_object(), request.query_params.get("sha256")
        if sha256 is not None and not re.fullmatch(_SHA256, sha256):
            raise exceptions.ValidationError({"sha256": ["Give 64 hexadecimal digits."]})
        return Response(check_authenticity(certificate, sha256).model_dump(mode="json"))


class DraftReport(APIView):
    request: Any

    @extend_schema(
        summary="Print a session's draft report",
        parameters=[
            OpenApiParameter("units", str, enum=_UNITS, default="metric", description="Of all but vibration readings."),
            OpenApiParameter("language", str, enum=list(LANGUAGES), default="en", description="Of its text."),
        ],
        responses=_PDF | refusal(409, "The session has no result yet."),
    )
    def get(self, request: Request, session_id: UUID) -> HttpResponse:
        """The latest result, laid out like a certificate and marked as a draft. It has no number and is not kept."""
        session = get_object_or_404(sessions_of(self.request.user), pk=session_id)
        if (units := request.query_params.get("units", "metric")) not in _UNITS:
            raise exceptions.ValidationError({"units": ["Choose metric or imperial."]})
        if (language := request.query_params.get("language", "en")) not in LANGUAGES:
            raise exceptions.ValidationError({"language": [f"Choose one of {', '.join(LANGUAGES)}."]})
        return pdf_response(draft_report(session, units, language), "draft-report.pdf")


class IssuerDetails(APIView):
    input_schema, changes_schema, reply_schema = schemas.IssuerInput, None, schemas.CertificateIssuer
    request: Any

    @extend_schema(summary="Read the issuer of certificates")
    def get(self, request: Request) -> Response:
        """The letterhead that all sites share."""
        return Response(details_of(current_issuer()))

    @extend_schema(
        summary="Change the issuer of certificates",
        parameters=[OpenApiParameter("If-Match", location=OpenApiParameter.HEADER, exclude=True)],
    )
    def patch(self, request: Request) -> Response:
        """Needs the role admin for all sites. Certificates that were already requested keep their letterhead."""
        return Response(details_of(change_issuer(body_of(request), by=self.request.user)))


class IssuerLogo(APIView):
    parser_classes = [MultiPartParser]
    reply_schema = schemas.CertificateIssuer
    request: Any

    @extend_schema(summary="Download the issuer's logo", responses={(200, "image/png"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """As certificates print it. 404 without a logo."""
        return logo_response()

    @extend_schema(
        summary="Set the issuer's logo",
        request={
            "multipart/form-data": {
                "type": "object",
                "properties": {"file": {"type": "string", "format": "binary"}},
                "required": ["file"],
            }
        },
    )
    @idempotent
    def post(self, request: Request) -> Response:
        """A PNG or JPEG image of up to 2 MB and 9 million pixels. Needs the role admin for all sites."""
        self.request.user.access.require(Right.ADMINISTER, None)
        if "file" not in request.FILES:
            raise InputError("Send the logo as the part `file` of a multipart form.", "file")
        return Response(details_of(set_logo(request.FILES["file"], by=self.request.user)))

    @extend_schema(summary="Take the issuer's logo off")
    def delete(self, request: Request) -> Response:
        """Needs the role admin for all sites."""
        return Response(details_of(set_logo(None, by=self.request.user)))


class SigningCertificate(APIView):
    @extend_schema(
        summary="Download the certificate that signs PDFs",
        responses={(200, PEM): OpenApiTypes.BINARY} | refusal(409, "The organisation's certificate cannot be opened."),
    )
    def get(self, request: Request) -> HttpResponse:
        """X.509, as PEM: the present signer, then the service's own if that has signed before.

        `/signing-certificate/` gives the same without a token.
        """
        return signing_certificate_response()


def logo_response() -> HttpResponse:
    if logo := logo_of(current_issuer().logo_sha256):
        return HttpResponse(logo, content_type="image/png")
    raise Http404
