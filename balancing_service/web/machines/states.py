"""The one state that matters most about each rotor now, worked out in the database.

Each rotor costs a few look-ups in indexes, however long its history. A result counts by the same rules as in the
compliance report, so a job that has measured nothing yet hides nothing.
"""

import json
from datetime import timedelta
from enum import IntEnum
from typing import Any
from uuid import UUID

from django.db.models import (
    Case,
    DateTimeField,
    DurationField,
    Exists,
    ExpressionWrapper,
    F,
    IntegerField,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Value,
    When,
)
from django.db.models.functions import Coalesce, Least
from django.utils import timezone

from balancing_service.assets.models import Grade, Rotor
from balancing_service.engine.balancing import normalise_grade
from balancing_service.jobs.models import Outcome, Session
from balancing_service.jobs.outcomes import limit_basis
from balancing_service.quality.models import Signature
from balancing_service.queueing.models import Status

_Finding, _Job = Outcome.Finding, Session.State


class State(IntEnum):
    """The most urgent first."""

    label: str
    tone: str

    FAIL = 1, "Fail", "fail"
    FOUND_BAD = 2, "Found bad, not yet checked", "fail"
    INCONCLUSIVE = 3, "Inconclusive", "caution"
    ANALYSIS_FAILED = 4, "Analysis failed", "caution"
    AWAITING_APPROVAL = 5, "Awaiting approval", "info"
    IN_PROGRESS = 6, "Job in progress", "info"
    LIMIT_CHANGED = 7, "Limit changed, not yet judged again", "caution"
    OVERDUE = 8, "Overdue", "caution"
    CONCESSION = 9, "Concession", "caution"
    NEVER_MEASURED = 10, "Never measured", "neutral"
    PASS = 11, "Pass", "pass"

    def __new__(cls, rank: int, label: str = "", tone: str = "") -> "State":
        state = int.__new__(cls, rank)
        state._value_, state.label, state.tone = rank, label, tone
        return state

    @property
    def code(self) -> str:
        return self.name.lower()

    @property
    def short_label(self) -> str:
        return self.label.split(",")[0]

    @property
    def needs_attention(self) -> bool:
        return self <= State.OVERDUE


STATE_CHOICES = [(state.code, state.label) for state in State]


def is_revised() -> Exists:
    """For a query of outcomes: the same job has a later result."""
    return Exists(Outcome.objects.filter(session=OuterRef("session"), revision__gt=OuterRef("revision")))


def results_that_count() -> QuerySet[Outcome]:
    """For a query of rotors: each job's last word on the rotor, the last measured first."""
    # An amendment's bad news counts at once; its pass waits for a signature.
    unsigned_pass = Q(is_amendment=True, finding=_Finding.PASS) & ~Q(session__state=_Job.APPROVED)
    return (
        Outcome.objects.filter(~is_revised(), ~unsigned_pass, ~Q(finding=""), rotor=OuterRef("pk"))
        .exclude(session__state__in=(_Job.SUPERSEDED, _Job.DISCARDED))
        .order_by("-measured_at", "-archived_at")
    )


def with_state(rotors: QuerySet[Rotor]) -> QuerySet[Any]:
    """Adds `rank`, the value of each rotor's `State`. Narrow `rotors` first: the edited ones are read at once."""
    days = Coalesce("check_interval_days", "site__check_interval_days", output_field=IntegerField())
    interval = ExpressionWrapper(days * Value(timedelta(days=1)), DurationField())
    lapsed_before = ExpressionWrapper(Value(timezone.now()) - interval, DateTimeField())
    unmeasured = _first_of(State.NEVER_MEASURED, (Q(created_at__lt=F("lapsed_before")), State.OVERDUE))
    # Its index holds the few submitted jobs alone, and the list is read once for all rotors.
    submitted = Session.objects.filter(state=_Job.SUBMITTED).values("rotor")
    return rotors.alias(lapsed_before=lapsed_before).annotate(
        rank=Least(
            Coalesce(_rank_of_result(), unmeasured),
            Coalesce(_rank_of_job(), State.PASS.value),
            _first_of(State.PASS, (Q(pk__in=submitted), State.AWAITING_APPROVAL)),
            _first_of(State.PASS, (Q(pk__in=_with_changed_limit(rotors)), State.LIMIT_CHANGED)),
        )
    )


def _with_changed_limit(rotors: QuerySet[Rotor]) -> list[UUID]:
    """Those whose result was judged by another limit than today's. Only an edited rotor or grade can be such."""
    edited = Exists(Rotor.history.filter(id=OuterRef("pk"), history_type="~"))
    regraded = Q(grade__in=Grade.history.filter(history_type="~").values("id"))
    suspects = rotors.filter(Q(edited) | regraded).annotate(
        summary=Subquery(results_that_count().values("summary")[:1])
    )
    rows = suspects.values_list("pk", "summary", "properties", "grade__value_mm_s")
    return [
        pk
        for pk, summary, properties, grade in rows.iterator(chunk_size=500)
        if summary
        and json.loads(summary)["limit_basis"] != limit_basis(properties | {"grade": grade and normalise_grade(grade)})
    ]


def _rank_of_result() -> Subquery:
    rejected = Exists(Signature.objects.filter(session=OuterRef("session"), action=Signature.Action.REJECTION))
    is_lapsed = Q(measured_at__lt=OuterRef("lapsed_before"))
    rank = _first_of(
        State.PASS,
        (Q(session__concession=True) & is_lapsed, State.OVERDUE),
        (Q(session__concession=True), State.CONCESSION),
        (Q(finding=_Finding.FAIL), State.FAIL),
        (Q(finding=_Finding.FOUND_BAD), State.FOUND_BAD),
        (Q(finding=_Finding.INCONCLUSIVE), State.INCONCLUSIVE),
        (Q(session__state=_Job.OPEN) & Q(rejected), State.INCONCLUSIVE),
        (is_lapsed, State.OVERDUE),
    )
    return Subquery(results_that_count().annotate(rank=rank).values("rank")[:1])


def _rank_of_job() -> Subquery:
    unfinished = Session.objects.filter(
        rotor=OuterRef("pk"), is_current=True, state=_Job.OPEN, verdict__in=("", "not_assessed")
    )
    rank = _first_of(State.IN_PROGRESS, (Q(latest_analysis__status=Status.FAILED), State.ANALYSIS_FAILED))
    return Subquery(unfinished.annotate(rank=rank).values("rank")[:1])


def _first_of(otherwise: State, *rules: tuple[Q, State]) -> Case:
    whens = (When(condition, then=state.value) for condition, state in rules)
    return Case(*whens, default=otherwise.value, output_field=IntegerField())
