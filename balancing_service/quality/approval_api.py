"""The routes that sign a session's result, and that read signatures."""

from collections.abc import Callable
from typing import Any, ClassVar

import django_filters as filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..api.resources import Resource, body_of, idempotent, present
from ..engine.core.models import InputModel
from ..jobs.models import Session
from ..jobs.selectors import sessions_of
from . import background, schemas, selectors
from .models import Signature
from .services import approvals
from .services.passwords import signer_for


class _OnSession(APIView):
    request: Any

    def session(self) -> Session:
        return get_object_or_404(sessions_of(self.request.user), pk=self.kwargs["session_id"])


class SessionReview(_OnSession):
    reply_schema = schemas.SessionReview

    @extend_schema(summary="Read a session's review", operation_id="sessions_review")
    def get(self, request: Request, session_id: str) -> Response:
        """The result to sign with its hash, what approving it would take, and every signature so far."""
        session = self.session()
        review, amendment = selectors.review_of(session), selectors.amendment_of(session)
        reply = {
            "session": session.pk,
            "state": session.state,
            "result": review.result and present(schemas.ResultToSign, review.result),
            "obstacles": review.obstacles,
            "calibration": review.calibration and review.calibration.model_dump(mode="json"),
            "breaches": review.breaches,
            "exceptions": [each.stored() for each in review.exceptions],
            "changes": [each._asdict() for each in background.changes_since_first_verdict(session)],
            "failures": [each._asdict() for each in background.failures_of_rotor(session, self.request.user)],
            "needs_waiver": review.needs_waiver,
            "needs_concession": review.needs_concession,
            "may_decide": approvals.may_decide(session, self.request.user),
            "amends": session.amends_id,
            "amended_by": amendment and amendment.pk,
            "signatures": [present(schemas.Signature, each) for each in selectors.signatures_on(session)],
        }
        return Response(reply)


class _Signing(_OnSession):
    """Parses `input_schema`, confirms the signer if it asks for that, and calls `service`."""

    input_schema: ClassVar[type[InputModel]]
    service: ClassVar[Callable[..., Signature]]
    secret_fields = ("password", "one_time_password")

    def post(self, request: Request, session_id: str) -> Response:
        session = self.session()
        given = self.input_schema.parse(body_of(request))
        by = self.request.user
        if isinstance(given, schemas.PasswordInput):
            approvals.require_may_decide(session, by)
            # Before the transaction of `_sign`, whose rollback would forget a wrong guess.
            by = signer_for(request._request, by, given)
        return self._sign(request, session, given, by)

    post.is_idempotent = True  # type: ignore[attr-defined]

    @idempotent
    def _sign(self, request: Request, session: Session, given: InputModel, by: object) -> Response:
        signature = type(self).service(session, given, by=by)
        location = f"/api/v1/signatures/{signature.pk}/"
        return Response(present(schemas.Signature, signature), 201, headers={"Location": location})


def _described(name: str, summary: str, description: str) -> Any:
    post = extend_schema(
        operation_id=f"sessions_{name}", summary=summary, description=description, responses={201: schemas.Signature}
    )
    return extend_schema_view(post=post)


@_described(
    "submit",
    "Submit a session for approval",
    "For technicians. The result must have a verdict. The session cannot be changed while it is submitted.",
)
class Submit(_Signing):
    input_schema, service = schemas.SubmissionInput, approvals.submit


@_described(
    "withdraw",
    "Withdraw a submitted session",
    "For technicians. The session is open again.",
)
class Withdraw(_Signing):
    input_schema, service = schemas.WithdrawalInput, approvals.withdraw


@_described(
    "approve",
    "Approve a submitted session",
    "For a user with the quality role who had no hand in the job. It locks the session for good. "
    "The answer is 409 if `result_hash` is not that of the latest result, or the rotor has been changed since.",
)
class Approve(_Signing):
    input_schema, service = schemas.ApprovalRequest, approvals.approve


@_described(
    "reject",
    "Reject a submitted session",
    "For a user with the quality role who had no hand in the job. The session is open again.",
)
class Reject(_Signing):
    input_schema, service = schemas.RejectionRequest, approvals.reject


@_described(
    "amend",
    "Amend an approved session",
    "For technicians. `related_session` of the reply is an open copy, analysed with the rotor as it is now. "
    "Correct and submit that. The original stands until the copy is approved, and stays readable after.",
)
class Amend(_Signing):
    input_schema, service = schemas.AmendmentInput, approvals.amend


@_described(
    "discard",
    "Discard an open session",
    "For technicians. It is closed for good and stays readable. Its pass no longer counts, but a failure in it "
    "still stands. An amendment's original stays as it is.",
)
class Discard(_Signing):
    input_schema, service = schemas.DiscardInput, approvals.discard


class SignatureFilters(filters.FilterSet):
    session_external_id = filters.CharFilter("session__external_id")
    site = filters.UUIDFilter()
    rotor = filters.UUIDFilter()
    session = filters.UUIDFilter()
    signed_by = filters.UUIDFilter()
    action = filters.ChoiceFilter(choices=Signature.Action.choices)
    since = filters.IsoDateTimeFilter("created_at", "gte")
    before = filters.IsoDateTimeFilter("created_at", "lt")


class Signatures(Resource):
    """Submissions, approvals, rejections and amendments, newest first. They are never changed or removed."""

    queryset = Signature.objects.none()
    reply_schema, filterset_class = schemas.Signature, SignatureFilters

    def get_queryset(self) -> QuerySet[Signature]:
        return selectors.signatures_of(self.request.user)
