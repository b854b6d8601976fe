"""The routes of a recall: the results that a failed calibration puts in doubt, and quality's decisions on them."""

from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from django.http import Http404, StreamingHttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from ..accounts.access import Right
from ..api.resources import Resource, body_of, idempotent, present
from ..assets.selectors import instruments_of
from ..jobs.models import Session
from . import recall_items
from . import recall_schemas as schemas
from .recall import Recall, recall_from
from .recall_decisions import decide
from .recall_records import RecallRecord
from .report_api import TABLE_FILES, Report, parameters_of
from .services.passwords import Signer, signer_for


def _recall_if_any(view: Any) -> Recall | None:
    instrument = get_object_or_404(instruments_of(view.request.user), pk=view.kwargs["instrument_id"])
    return recall_from(get_object_or_404(instrument.calibrations.all(), pk=view.kwargs["calibration_id"]))


def _recall(view: Any) -> Recall:
    if recall := _recall_if_any(view):
        return recall
    raise Http404


def _decision(record: RecallRecord) -> dict[str, Any]:
    return {
        "session": record.session.id,
        "decision": record.result.decision,
        "reason": record.result.reason,
        "decided_by": record.created_by.stored(),
        "decided_at": record.created_at,
        "machine": record.machine.id,
        "sequence": record.sequence,
        "hash": record.hash,
    }


class RecallFilters(filters.FilterSet):
    recall_state = filters.ChoiceFilter(choices=[(state, state) for state in ("open", "stands", "invalid")])
    unnamed = filters.BooleanFilter(
        "instrument", "isnull", help_text="True lists the sessions that name no instrument instead."
    )

    def filter_queryset(self, queryset: QuerySet[Session]) -> QuerySet[Session]:
        self.form.cleaned_data["unnamed"] = bool(self.form.cleaned_data.get("unnamed"))
        return super().filter_queryset(queryset)


class ResultsInDoubt(Resource):
    queryset = Session.objects.none()
    reply_schema, filterset_class, ordering = schemas.ResultInDoubt, RecallFilters, recall_items.ORDER
    orderings = ("last_measured_at",)

    @extend_schema(summary="List the results that a failed calibration puts in doubt")
    def list(self, request: Request, **path: str) -> Response:
        """Every session of your sites that the instrument measured between its last good calibration and its next,
        with its certificates and customers, the latest first. Empty for a calibration that passed, or that was
        replaced. Sessions of that time that name no instrument belong to the recall too: list them with `unnamed`."""
        if (recall := _recall_if_any(self)) is None:
            return self.get_paginated_response(self.paginate_queryset(self.queryset))
        items = self.filter_queryset(recall_items.with_assets(recall.items(self.request.user)))
        page = recall_items.described(recall, self.paginate_queryset(items) or [])
        return self.get_paginated_response([self.reply(item) for item in page])

    def reply(self, record: recall_items.RecallItem) -> dict[str, Any]:
        return present(
            self.reply_schema,
            record.session,
            serial_number=record.serial_number,
            certificates=record.certificates,
            recall_state=record.state,
            decision=record.decision and _decision(record.decision),
        )


class RecallSummary(Report):
    reply_schema = schemas.RecallSummary

    @extend_schema(summary="Read how far a recall has come", operation_id="recall_summary")
    def get(self, request: Request, **path: str) -> Response:
        """Its dates, and its results counted by decision. 404 for a calibration that passed, or that was replaced."""
        recall = _recall(self)
        counts = recall_items.counts(recall, self.request.user)
        reply = {
            "failed_on": recall.failure.calibrated_on,
            "since": recall.last_good and recall.last_good.calibrated_on,
            "until": recall.next_good and recall.next_good.calibrated_on,
        }
        return Response(reply | {"counts": counts, "finished": not counts["open"]})


class RecallExport(Report):
    @extend_schema(
        summary="Export a recall as CSV or xlsx",
        operation_id="recall_export",
        parameters=parameters_of(schemas.RecallExportQuery),
        responses=TABLE_FILES,
    )
    def get(self, request: Request, **path: str) -> StreamingHttpResponse:
        """Every result, also those that name no instrument, with serial number, customers and decision."""
        with self.asked(schemas.RecallExportQuery) as query:
            return recall_items.export(_recall(self), self.request.user, query.file_format)


class RecallDecisions(APIView):
    request: Any
    input_schema, secret_fields = schemas.RecallDecisionRequest, ("password", "one_time_password")

    @extend_schema(
        summary="Decide on recalled results", operation_id="recall_decide", responses={201: schemas.RecallDecisions}
    )
    def post(self, request: Request, **path: str) -> Response:
        """For the quality role. Nobody may say `stands` of a job that they had a hand in. The answer is 409 if a
        result is decided already, except that one that stands can still be found invalid."""
        recall, user = _recall(self), self.request.user
        user.access.require_somewhere(Right.APPROVE)
        given = self.input_schema.parse(body_of(request))
        # Before the transaction of `_decide`, whose rollback would forget a wrong guess.
        signer = signer_for(request._request, user, given)
        return self._decide(request, recall, given, signer)

    post.is_idempotent = True  # type: ignore[attr-defined]

    @idempotent
    def _decide(self, request: Request, recall: Recall, given: schemas.RecallDecisionInput, by: Signer) -> Response:
        return Response({"decisions": [_decision(each) for each in decide(recall, given, by=by)]}, 201)
