"""The routes of sessions, runs and analyses."""

from datetime import datetime
from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from ..api.filtering import CreatedBetween, changed_since, search_by
from ..api.resources import CreatableResource, EditableResource, Resource, idempotent, present
from ..engine import KINDS
from ..queueing.models import Status
from . import schemas, selectors, summaries
from .models import Analysis, Run, Session
from .services import sessions
from .services.analyses import queue_calculation

_VERDICTS = [(verdict, verdict) for verdict in ("pass", "fail", "inconclusive", "not_assessed")]


def run_reply(run: Run, *, is_new: bool = False) -> dict[str, Any]:
    corrections = [
        present(schemas.RunChange, correction, corrected_by=correction.corrected_by.identity())
        for correction in ([] if is_new else run.corrections.all())
    ]
    return present(
        schemas.RecordedRun, run, **run.measurement, recorded_by=run.recorded_by.identity(), corrections=corrections
    )


def session_reply(session: Session) -> dict[str, Any]:
    """Takes a session from `selectors.sessions_in_full`, or one that has just been created."""
    assert session.latest_analysis
    instrument, is_new = selectors.measured_with(session), session.first_runs is not None
    runs = session.runs.all() if session.first_runs is None else session.first_runs
    return present(
        schemas.BalancingSession,
        session,
        **session.setup,
        created_by=session.created_by.identity(),
        runs=[run_reply(run, is_new=is_new) for run in runs],
        latest_analysis=present(schemas.SessionAnalysis, session.latest_analysis),
        measured_with=instrument and instrument.model_dump(mode="json"),
        rotor_changed=selectors.rotor_changed(session),
    )


class SessionFilters(filters.FilterSet):
    site = filters.UUIDFilter()
    machine = filters.UUIDFilter()
    rotor = filters.UUIDFilter()
    instrument = filters.UUIDFilter()
    amends = filters.UUIDFilter()
    work_order = filters.CharFilter()
    state = filters.ChoiceFilter(choices=Session.State.choices)
    verdict = filters.ChoiceFilter(choices=_VERDICTS)
    current = filters.BooleanFilter("is_current", help_text="Whether it is its rotor's most recent session.")
    since = filters.IsoDateTimeFilter("performed_at__gte", method="performed", help_text="Performed then or later.")
    before = filters.IsoDateTimeFilter("performed_at__lt", method="performed", help_text="Performed before then.")
    updated_since = changed_since("updated_at")
    external_id = filters.CharFilter(help_text="Finds the job and its amendments.")
    rotor_external_id = filters.CharFilter("rotor__external_id")
    machine_external_id = filters.CharFilter("machine__external_id")
    serial_number = filters.CharFilter("rotor__serial_number", help_text="The rotor's, as it is now.")
    customer = filters.CharFilter()
    planned = filters.BooleanFilter(help_text="Whether it still waits for its first run.")
    assignee = filters.UUIDFilter()
    assignee_username = filters.CharFilter("assignee__username", "iexact")
    unassigned = filters.BooleanFilter("assignee", "isnull")
    due_since = filters.DateFilter("due_on", "gte", help_text="Due on this date or later.")
    due_before = filters.DateFilter("due_on", "lt", help_text="Due before this date.")
    search = search_by(
        "balancing_service.search.selectors.matching_sessions",
        "The start of a word in the names and numbers of the job, its rotor or its machine, as in `search/`.",
    )

    def performed(self, found: QuerySet[Session], lookup: str, moment: datetime) -> QuerySet[Session]:
        return found.filter(planned=False, **{lookup: moment})


_SESSION_ORDERINGS = ("created_at", "updated_at", "performed_at", "due_on", "work_order", "external_id", "customer")


class SessionSummaries(Resource):
    queryset = Session.objects.none()
    reply_schema, filterset_class, orderings = summaries.SessionSummary, SessionFilters, _SESSION_ORDERINGS

    def get_queryset(self) -> QuerySet[Session]:
        return summaries.in_short(selectors.sessions_of(self.request.user))

    def reply(self, record: Session) -> dict[str, Any]:
        return summaries.summary_reply(record)

    @extend_schema(summary="List sessions in short")
    def list(self, request: Request, **path: str) -> Response:
        """As `sessions/`, with each job's verdict in place of its set-up, runs and result."""
        return super().list(request)


class Sessions(EditableResource):
    """Balancing jobs. Every change queues an analysis, whose result goes to the machine's archive."""

    queryset = Session.objects.none()
    input_schema, changes_schema = schemas.SessionInput, schemas.SessionDetails
    reply_schema, filterset_class = schemas.BalancingSession, SessionFilters
    orderings = _SESSION_ORDERINGS
    long_parts = (
        *("latest_analysis__entry__text", "runs__measurement", "runs__notes"),
        *("runs__corrections__old_values", "runs__corrections__reason"),
    )

    def get_queryset(self) -> QuerySet[Session]:
        return selectors.sessions_in_full(self.request.user)

    def reply(self, record: Session) -> dict[str, Any]:
        return session_reply(record)

    def version(self, reply: dict[str, Any]) -> object:
        # A worker that finishes its analysis is not an edit.
        return [reply["id"], reply["revision"], reply["state"]]

    def add(self, given: schemas.SessionInput) -> Session:
        return sessions.create_session(given, by=self.request.user)

    def lock(self, record: Session) -> None:
        sessions.locked(record)

    def change(self, record: Session, changes: dict[str, Any]) -> Session:
        return sessions.change_session(record, changes, by=self.request.user)

    @extend_schema(summary="Analyse a session again", request=None, responses={202: schemas.BalancingSession})
    @action(detail=True, methods=["post"])
    @idempotent
    def analyse(self, request: Request, pk: str) -> Response:
        """Queues a new analysis with the rotor as it is now, for example after its mass was filled in.

        If nothing has changed since the latest analysis, and that has not failed, the session keeps it.
        """
        self.change(self.get_object(), {})
        return self.respond(self.get_object(), 202)


class Runs(EditableResource):
    """A session's runs. A valid run is stored even when the job cannot be solved yet. A change needs a `reason`."""

    queryset = Run.objects.none()
    input_schema, changes_schema, reply_schema = schemas.RunInput, schemas.RunCorrectionInput, schemas.RecordedRun
    ordering, orderings = ("number",), ("number",)
    long_parts = ("corrections__old_values", "corrections__reason")

    def session(self) -> Session:
        return get_object_or_404(selectors.sessions_of(self.request.user), pk=self.kwargs["session_id"])

    def get_queryset(self) -> QuerySet[Run]:
        return selectors.runs_in_full().filter(session=self.session())

    def reply(self, record: Run) -> dict[str, Any]:
        return run_reply(record)

    def add(self, given: schemas.RunInput) -> Run:
        return sessions.add_run(self.session(), given, by=self.request.user)

    def lock(self, record: Run) -> None:
        sessions.locked(record.session)

    def change(self, record: Run, changes: dict[str, Any]) -> Run:
        return sessions.correct_run(record, changes, by=self.request.user)


class AnalysisFilters(CreatedBetween):
    machine = filters.UUIDFilter()
    rotor = filters.UUIDFilter()
    session = filters.UUIDFilter()
    kind = filters.ChoiceFilter(choices=[(name, kind.title) for name, kind in KINDS.items()])
    status = filters.ChoiceFilter(choices=Status.choices)
    updated_since = changed_since("created_at", "finished_at")


class Analyses(CreatableResource):
    """Calculations on a worker. Read one until its status is `succeeded` or `failed`; a result is archived."""

    queryset = Analysis.objects.none()
    input_schema, reply_schema, filterset_class = schemas.AnalysisInput, schemas.Analysis, AnalysisFilters
    created_status, long_parts = 202, ("entry__text",)

    def get_queryset(self) -> QuerySet[Analysis]:
        return selectors.analyses_of(self.request.user)

    def reply(self, record: Analysis) -> dict[str, Any]:
        return present(self.reply_schema, record, requested_by=record.context["by"])

    def add(self, given: schemas.AnalysisInput) -> Analysis:
        return queue_calculation(given, by=self.request.user)
