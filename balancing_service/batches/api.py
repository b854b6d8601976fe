"""The routes of rotor types and batches."""

from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from ..accounts.access import Right
from ..api.filtering import CreatedBetween, changed_since, search_in
from ..api.openapi import refusal
from ..api.resources import EditableResource, body_of, idempotent, present
from ..engine.core.vectors import angle_of
from ..engine.words import PROGRAM
from ..jobs.api import session_reply
from ..jobs.models import Session
from ..jobs.schemas import BalancingSession
from ..jobs.selectors import sessions_in_full
from ..quality.models import Signature
from ..quality.schemas import Signature as SignatureReply
from ..quality.selectors import review_of
from ..quality.services.passwords import Signer, signer_for
from . import replies, schemas, selectors
from .models import Batch, RotorType
from .pools import pool_of
from .report import PlaneFindings, Report, Row
from .review import reasons_to_sign_alone
from .services.rotors import log_rotor
from .services.signing import approve_jobs, certify_jobs, submit_jobs
from .services.types import change_batch, change_type, create_type, open_batch, type_input


class RotorTypeFilters(filters.FilterSet):
    site = filters.UUIDFilter()
    name = filters.CharFilter()
    retired = filters.BooleanFilter()
    search = search_in("name")
    updated_since = changed_since()


class RotorTypes(EditableResource):
    """Designs of rotor that a workshop balances in batches. Changing one changes no batch, rotor or job.

    A PATCH replaces `rotor` and `setup` each as a whole.
    """

    queryset = RotorType.objects.none()
    input_schema, reply_schema, filterset_class = schemas.RotorTypeInput, replies.RotorType, RotorTypeFilters
    orderings = ("name", "created_at")

    def get_queryset(self) -> QuerySet[RotorType]:
        return selectors.types_of(self.request.user)

    def reply(self, record: RotorType) -> dict[str, Any]:
        return present(self.reply_schema, record, **type_input(record) | _definition(record.defined))

    def add(self, given: schemas.RotorTypeInput) -> RotorType:
        return create_type(given, by=self.request.user)

    def change(self, record: RotorType, changes: dict[str, Any]) -> RotorType:
        return change_type(record, changes, by=self.request.user)

    @extend_schema(summary="Read a type's pooled coefficients", responses=replies.CoefficientPool)
    @action(detail=True)
    def pool(self, request: Request, pk: str) -> Response:
        """Only jobs with trial runs of their own, confirmed by their check run and measured alike, are pooled."""
        rotor_type = self.get_object()
        pool = pool_of(rotor_type, rotor_type.defined, self.request.user)
        pooled = pool.pooled
        reply = replies.CoefficientPool(
            usable=pool.is_usable,
            obstacle=pooled.obstacle,
            scatter_percent=pooled.scatter and 100 * pooled.scatter,
            coefficients=[
                replies.PooledCoefficient(**dict(each), spread=spread)
                for each, spread in zip(pooled.coefficients, pooled.spreads, strict=True)
            ],
            jobs=[job.archived for job in pool.members],
            left_out=[
                replies.JobNotPooled(job=job.archived, reason=PROGRAM.say("{reason}", reason=reason))
                for job, reason in pool.left_out
            ],
        )
        return Response(reply.model_dump(mode="json"))


def _definition(defined: schemas.Definition) -> dict[str, Any]:
    return defined.model_dump(mode="json", exclude={"rotor": {"grade_name"}})


class BatchFilters(CreatedBetween):
    site = filters.UUIDFilter()
    rotor_type = filters.UUIDFilter()
    name = filters.CharFilter()
    work_order = filters.CharFilter()
    customer = filters.CharFilter()
    closed = filters.BooleanFilter()
    session = filters.UUIDFilter("jobs__session", help_text="Finds the batch that a job was logged in.")
    search = search_in("name", "work_order", "customer", "rotor_type__name")


class Batches(EditableResource):
    """Rotors of one type that are balanced alike. They need no machine: the site's workshop holds their archive."""

    queryset = Batch.objects.none()
    input_schema, reply_schema, filterset_class = schemas.BatchInput, replies.Batch, BatchFilters
    changes_schema = schemas.BatchChanges
    orderings = ("name", "created_at")
    secret_fields = ("password", "one_time_password")

    def get_queryset(self) -> QuerySet[Batch]:
        return selectors.batches_of(self.request.user).select_related("created_by")

    def filter_queryset(self, queryset: Any) -> Any:
        return super().filter_queryset(queryset).distinct()

    def reply(self, record: Batch) -> dict[str, Any]:
        opener, definition = record.created_by.identity(), _definition(record.defined)
        return present(self.reply_schema, record, created_by=opener, definition=definition)

    def add(self, given: schemas.BatchInput) -> Batch:
        return open_batch(given, by=self.request.user)

    def change(self, record: Batch, changes: dict[str, Any]) -> Batch:
        return change_batch(record, changes, by=self.request.user)

    @extend_schema(
        summary="Log a rotor in a batch",
        request=schemas.BatchRotorInput,
        responses={201: BalancingSession} | refusal(409, "The serial number is known, or the batch is closed or full."),
    )
    @action(detail=True, methods=["post"])
    @idempotent
    def rotors(self, request: Request, pk: str) -> Response:
        """Registers the rotor, and starts its job with the type's set-up. The reply is an ordinary session."""
        batch, user = self.get_object(), self.request.user
        session = log_rotor(batch, schemas.BatchRotorInput.parse(body_of(request)), by=user)
        reply = session_reply(sessions_in_full(user).get(pk=session.pk))
        return Response(reply, 201, headers={"Location": f"/api/v1/sessions/{session.pk}/"})

    @extend_schema(summary="Read a batch's jobs, yield and findings", responses=replies.BatchReport)
    @action(detail=True)
    def report(self, request: Request, pk: str) -> Response:
        """With each result's hash, for signing."""
        report = Report(batch := self.get_object())
        counts = report.batch_yield
        reply = replies.BatchReport(
            jobs=[_job(batch, row) for row in report.rows],
            batch_yield=replies.BatchYield.model_validate(counts, from_attributes=True),
            planes=[_plane(each) for each in report.planes],
        )
        return Response(reply.model_dump(mode="json"))

    @extend_schema(
        summary="Submit several jobs of a batch",
        request=schemas.BatchSubmission,
        responses={201: replies.BatchSignatures} | refusal(409, "A job has changed, or cannot be submitted."),
    )
    @action(detail=True, methods=["post"])
    @idempotent
    def submit(self, request: Request, pk: str) -> Response:
        """As `sessions/{id}/submit/` for each of up to 100 jobs. One refusal undoes them all."""
        batch = self.get_object()
        return _signed(submit_jobs(batch, schemas.BatchSubmission.parse(body_of(request)), by=self.request.user))

    @extend_schema(
        summary="Approve several jobs of a batch",
        request=schemas.BatchApprovalRequest,
        responses={201: replies.BatchSignatures} | refusal(409, "A job has changed, or needs a review of its own."),
    )
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        """One password signs up to 100 plain passes. A job that needs a concession, a waiver or an exception is
        approved at `sessions/{id}/approve/`; if it is listed here, nothing is signed.
        """
        batch = self.get_object()
        self.request.user.access.require(Right.APPROVE, batch.site_id)
        given = schemas.BatchApprovalRequest.parse(body_of(request))
        # Before the transaction of `_approve`, whose rollback would forget a wrong guess.
        return self._approve(request, batch, given, signer_for(request._request, self.request.user, given))

    approve.is_idempotent = True  # type: ignore[attr-defined]

    @idempotent
    def _approve(self, request: Request, batch: Batch, given: schemas.BatchApproval, by: Signer) -> Response:
        return _signed(approve_jobs(batch, given, by=by, service_url=request.build_absolute_uri("/")))

    @extend_schema(
        summary="Request a batch's certificates",
        request=schemas.BatchCertificates,
        responses={202: replies.RequestedCertificates},
    )
    @action(detail=True, methods=["post"])
    @idempotent
    def certify(self, request: Request, pk: str) -> Response:
        """One for each approved job that has none, and whose result is not in doubt."""
        batch = self.get_object()
        given = schemas.BatchCertificates.parse(body_of(request))
        queued = certify_jobs(batch, given, by=self.request.user, service_url=request.build_absolute_uri("/"))
        return Response({"certificates": [each.pk for each in queued]}, 202)


def _signed(signatures: list[Signature]) -> Response:
    return Response({"signatures": [present(SignatureReply, each) for each in signatures]}, 201)


def _job(batch: Batch, row: Row) -> replies.JobOfBatch:
    session = row.session
    is_submitted = session.state == Session.State.SUBMITTED
    return replies.JobOfBatch(
        session=session.pk,
        rotor=session.rotor_id,
        serial_number=session.rotor.serial_number,
        state=session.state,
        outcome=row.outcome,
        check_runs=session.check_runs,
        found_percent=row.found_percent,
        left_percent=row.left_percent,
        result_hash=row.result_hash,
        reasons_to_sign_alone=reasons_to_sign_alone(batch, review_of(session)) if is_submitted else [],
        certificate=session.certificate_id,
    )


def _plane(findings: PlaneFindings) -> replies.FoundInPlane:
    offset = findings.offset
    return replies.FoundInPlane(
        plane=findings.plane,
        rotors=len(findings.found),
        mean_gmm=abs(offset.mean),
        mean_angle_deg=angle_of(offset.mean),
        spread_gmm=offset.spread,
        uncertainty_gmm=offset.uncertainty,
        chance=offset.chance,
        suggests_tooling=findings.suggests_tooling,
    )
