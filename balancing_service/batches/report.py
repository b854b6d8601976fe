"""A batch's rotors, its yield, and what was found on them."""

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal
from uuid import UUID

from django.db.models import Count, Exists, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from ..certificates.models import Certificate
from ..engine import balancing
from ..jobs.models import Run, Session
from ..quality.recall import doubts
from ..quality.selectors import amendment_of
from ..quality.status import holds_on
from .definitions import engine_rotor
from .models import Batch
from .offset import Offset, offset_of

Outcome = Literal["pass", "held", "concession", "fail", "inconclusive", "unfinished"]

# Of a plane's target. A smaller offset is not worth stopping for, however sure it is.
_LEAST_OFFSET = 0.1


@dataclass(frozen=True)
class Row:
    """One job: the original, or the amendment that has replaced it."""

    session: Any
    is_held: bool
    """Its pass does not count: it waits for quality's signature, or is in doubt."""

    @property
    def result(self) -> dict[str, Any]:
        return self.session.latest_analysis.result or {}

    @property
    def result_hash(self) -> str | None:
        """Of the very entry that the figures are read from."""
        return self.session.latest_analysis.entry.hash if self.result else None

    @property
    def warnings(self) -> list[dict[str, Any]]:
        return self.result.get("warnings", [])

    @property
    def outcome(self) -> Outcome:
        session = self.session
        if session.concession:
            return "concession"
        if session.verdict == "pass" and self.is_held:
            return "held"
        return session.verdict if session.verdict in ("pass", "fail", "inconclusive") else "unfinished"

    @property
    def is_ready(self) -> bool:
        """To be submitted with others. One that has not passed may yet be corrected, and is submitted by itself."""
        return self.session.state == Session.State.OPEN and self.session.verdict == "pass" and self.session.is_current

    @property
    def is_void(self) -> bool:
        """Discarding a job does not take its failure out of the yield."""
        return self.session.state == Session.State.DISCARDED and self.outcome in ("pass", "unfinished")

    @property
    def found_percent(self) -> float | None:
        return _percent_of_limit(self.result.get("as_found"))

    @property
    def left_percent(self) -> float | None:
        return _percent_of_limit(self.result.get("as_left"))


def _percent_of_limit(state: dict[str, Any] | None) -> float | None:
    checks = [*state["checks"], *state.get("modes", [])] if state else []
    return max((100 * each["ratio"] for each in checks if each["ratio"] is not None), default=None)


@dataclass(frozen=True)
class Yield:
    rotors: int
    judged: int
    first_pass: int
    """Passed with the only check run of their first job."""
    outcomes: Counter[Outcome]
    """Of each rotor's latest job."""

    @property
    def passed(self) -> int:
        return self.outcomes["pass"]

    @property
    def first_pass_percent(self) -> float | None:
        return 100 * self.first_pass / self.judged if self.judged else None

    @property
    def final_percent(self) -> float | None:
        return 100 * self.passed / self.judged if self.judged else None


@dataclass(frozen=True)
class PlaneFindings:
    plane: str
    found: list[complex]
    """In g·mm, one for each rotor, at angles in the batch's sense."""
    target_gmm: float | None
    offset: Offset

    @property
    def suggests_tooling(self) -> bool:
        return self.offset.is_significant and abs(self.offset.mean) > _LEAST_OFFSET * (self.target_gmm or 0)


def rows_of(sessions: QuerySet[Session], most: int | None = None) -> list[Row]:
    found = list(_in_full(sessions)[:most])
    for index, session in enumerate(found):
        while session.state == Session.State.SUPERSEDED and (amendment := amendment_of(session)):
            session = found[index] = _in_full(Session.objects.filter(pk=amendment.pk)).get()
    ids = [each.pk for each in found]
    held = {*holds_on(ids), *doubts(ids)}
    return [Row(each, each.pk in held) for each in found]


def _in_full(sessions: QuerySet[Session]) -> QuerySet[Any]:
    certificates = Certificate.objects.filter(session=OuterRef("pk"), serial__isnull=False).order_by("-serial")
    return (
        sessions.select_related("rotor", "latest_analysis", "created_by")
        .prefetch_related("latest_analysis__entry")
        .defer("rotor__properties", "latest_analysis__input", "latest_analysis__context")
        .annotate(
            is_rework=Exists(Session.objects.filter(rotor=OuterRef("rotor"), created_at__lt=OuterRef("created_at"))),
            check_runs=_check_runs(),
            certificate_id=Subquery(certificates.values("pk")[:1]),
            certificate_number=Subquery(certificates.values("number")[:1]),
        )
    )


def _check_runs() -> Coalesce:
    """Voided ones too, since voiding a failed check does not make a first pass."""
    checks = Run.objects.filter(session=OuterRef("pk"), measurement__contains='"kind":"check"')
    return Coalesce(Subquery(checks.order_by().values("session").annotate(count=Count("pk")).values("count")), 0)


class Report:
    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.rows = rows_of(Session.objects.filter(in_batch__batch=batch).order_by("created_at"))

    @cached_property
    def _by_rotor(self) -> list[list[Row]]:
        jobs: dict[UUID, list[Row]] = {}
        for row in self.rows:
            if not row.is_void:
                jobs.setdefault(row.session.rotor_id, []).append(row)
        return list(jobs.values())

    @cached_property
    def batch_yield(self) -> Yield:
        rotors = self._by_rotor
        return Yield(
            rotors=len(rotors),
            judged=sum(any(row.outcome != "unfinished" for row in rows) for rows in rotors),
            first_pass=sum(rows[0].outcome == "pass" and rows[0].session.check_runs == 1 for rows in rotors),
            outcomes=Counter(rows[-1].outcome for rows in rotors),
        )

    @cached_property
    def planes(self) -> list[PlaneFindings]:
        """From each rotor's first job: one that comes back has been corrected on this tooling."""
        rotor = engine_rotor(self.batch.defined)
        targets = {
            each.plane: each.unbalance_gmm
            for each in balancing.tolerance(balancing.ToleranceInput(rotor=rotor)).targets
        }
        found: dict[str, list[complex]] = {plane.name: [] for plane in rotor.planes}
        for plane, vector in self._found([rows[0] for rows in self._by_rotor]):
            found.get(plane, []).append(vector)
        return [
            PlaneFindings(plane, vectors, targets.get(plane), offset_of(vectors, planes=len(found)))
            for plane, vectors in found.items()
            if vectors
        ]

    def _found(self, rows: Sequence[Row]) -> Iterator[tuple[str, complex]]:
        for result in (row.result for row in rows if row.result.get("as_found")):
            sense = 1 if result["weight_angles"] == self.batch.defined.setup.weight_angles else -1
            for each in result["as_found"]["planes"]:
                if each["unbalance_gmm"] is not None and each["angle_deg"] is not None:
                    yield each["plane"], cmath.rect(each["unbalance_gmm"], sense * math.radians(each["angle_deg"]))
