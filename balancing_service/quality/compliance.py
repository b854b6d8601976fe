"""Where each rotor stands, now or as the records had it at a past instant.

One query streams the rotors, and finds each one's result through an index. Nothing here reads a session or an
analysis: outcomes, signatures, calibrations and the assets' histories only ever grow, so the past cannot move.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Coalesce, Concat
from django.utils import timezone

from ..accounts.access import Right
from ..accounts.models import User
from ..assets.calibration import in_effect, standing_during
from ..assets.models import Calibration, Grade, Machine, Rotor, Site
from ..assets.selectors import referred_to, sites_of
from ..jobs.models import Outcome
from ..jobs.outcomes import limit_basis, limit_label
from .cursors import Key
from .models import Signature
from .past import as_they_were
from .report_schemas import ComplianceScope, StandingResult

NO_GRADE = "none"
_Action = Signature.Action
_DECISIONS = (_Action.APPROVAL, _Action.REJECTION, _Action.SUPERSESSION, _Action.DISCARD)
_RESULT_FIELDS = [name for name in StandingResult.model_fields if name != "approved_by"]


@dataclass(frozen=True, slots=True)
class RotorStanding:
    """The fields of `report_schemas.RotorCompliance`."""

    rotor: UUID
    name: str
    serial_number: str
    site: UUID
    site_code: str
    machine: UUID | None
    machine_tag: str
    grade: str
    status: str
    flags: list[str]
    measured_at: datetime | None
    due_at: datetime | None
    result: dict[str, Any] | None

    @property
    def key(self) -> Key:
        return [self.machine_tag, str(self.rotor)]


class Compliance:
    """The rotors that `user` may see within `scope`."""

    def __init__(self, user: User, scope: ComplianceScope) -> None:
        self.user, self.scope = user, scope
        sites = sites_of(user)
        if scope.site:
            sites = sites.filter(pk=referred_to(sites, scope.site, "site").pk)
        self._site_ids = sites.values("pk")
        zones = set(sites.values_list("time_zone", flat=True))
        self.zone = ZoneInfo(zones.pop() if len(zones) == 1 else "UTC")
        now, asked = timezone.now(), scope.as_of
        if asked and not isinstance(asked, datetime):
            asked = self._start_of(asked + timedelta(days=1)) - timedelta(microseconds=1)
        self.past: datetime | None = asked if asked and asked < now else None
        self.as_of = self.past or now

    def rotors(self, status: str | None = None, period: tuple[date, date] | None = None) -> Iterator[RotorStanding]:
        """In no order. `period` stands in for the scope's own."""
        return self._standings(self._query(period), status)

    def rotors_by_tag(
        self, status: str | None = None, edge: Key | None = None, backwards: bool = False
    ) -> Iterator[RotorStanding]:
        rows, (past, sign) = self._query(None), ("lt", "-") if backwards else ("gt", "")
        if edge:
            rows = rows.filter(Q(**{f"tag__{past}": edge[0]}) | Q(tag=edge[0], **{f"id__{past}": edge[1]}))
        return self._standings(rows.order_by(f"{sign}tag", f"{sign}id"), status)

    @cached_property
    def sites(self) -> dict[UUID, Any]:
        return {site.id: site for site in as_they_were(Site, self.past).filter(id__in=self._site_ids)}

    @cached_property
    def _grades(self) -> dict[UUID, dict[str, str]]:
        """Each grade's part of a rotor's engine input."""
        columns = ("id", "name", "value_mm_s", "is_iso")
        # The ISO grades never change, and have no history.
        rows = [*Grade.objects.filter(is_iso=True).values(*columns), *as_they_were(Grade, self.past).values(*columns)]
        return {row["id"]: Rotor(grade=Grade(**row), properties={}).engine_input() for row in rows}

    @cached_property
    def _calibrations(self) -> dict[str, list[Calibration]]:
        by_instrument = defaultdict(list)
        for entry in Calibration.objects.filter(created_at__lte=self.as_of).defer("notes"):
            by_instrument[str(entry.instrument_id)].append(entry)
        return {instrument: in_effect(entries) for instrument, entries in by_instrument.items()}

    def _start_of(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.zone)

    def _query(self, period: tuple[date, date] | None) -> QuerySet[Any]:
        first, last = period or (self.scope.measured_from, self.scope.measured_to)
        during = Q(measured_at__gte=self._start_of(first)) if first else Q()
        during &= Q(measured_at__lt=self._start_of(last + timedelta(days=1))) if last else Q()
        machine = as_they_were(Machine, self.past).filter(id=OuterRef("machine_id"))
        outcomes = self._outcomes_that_count()
        rotors = as_they_were(Rotor, self.past).filter(site_id__in=self._site_ids)
        if during:
            # What was measured in a period stays in it, whatever became of the rotor.
            rotors = rotors.filter(Exists(outcomes.filter(during)))
            last_measured: Any = Subquery(outcomes.values("measured_at")[:1])
        else:
            retired_sites = [site.id for site in self.sites.values() if site.retired]
            rotors = rotors.filter(~Exists(machine.filter(retired=True)), retired=False)
            rotors, last_measured = rotors.exclude(site_id__in=retired_sites), Value(None, TextField())
        # A subquery gives one column, so the three parts are joined, each on a line of its own.
        packed = Concat("finding", Value("\n"), "summary", Value("\n"), "decision", output_field=TextField())
        return rotors.values(
            *("id", "name", "serial_number", "site_id", "machine_id", "grade_id"),
            *("properties", "check_interval_days", "created_at", "retired"),
            tag=Coalesce(Subquery(machine.values("tag")[:1]), Value("")),
            outcome=Subquery(outcomes.filter(during).annotate(packed=packed).values("packed")[:1]),
            last_measured=last_measured,
            awaiting_approval=Exists(self._open_submissions()),
        )

    def _signatures(self) -> QuerySet[Signature]:
        return Signature.objects.filter(created_at__lte=self.as_of)

    def _open_submissions(self) -> QuerySet[Signature]:
        answered = self._signatures().filter(session=OuterRef("session"), sequence__gt=OuterRef("sequence"))
        return self._signatures().filter(~Exists(answered), rotor=OuterRef("id"), action=_Action.SUBMISSION)

    def _outcomes_that_count(self) -> QuerySet[Any]:
        """A rotor's results that say something about it, the last measured first."""
        archived = Outcome.objects.filter(archived_at__lte=self.as_of)
        revised = archived.filter(session=OuterRef("session"), revision__gt=OuterRef("revision"))
        signed = self._signatures().filter(session=OuterRef("session"))
        word = Case(When(concession="", then=F("action")), default=Value("concession"), output_field=TextField())
        decisions = signed.filter(action__in=_DECISIONS).annotate(
            told=Concat(word, Value("\n"), "signer", output_field=TextField())
        )
        # An amendment's bad news counts at once; its pass waits for a signature.
        unsigned_pass = Q(is_amendment=True, finding="pass") & ~Exists(signed.filter(action=_Action.APPROVAL))
        return (
            archived.filter(~Exists(revised), ~unsigned_pass, ~Q(finding=""), rotor=OuterRef("id"))
            .filter(~Exists(signed.filter(action__in=(_Action.SUPERSESSION, _Action.DISCARD))))
            .alias(decision=Subquery(decisions.order_by("-sequence").values("told")[:1]))
            .order_by("-measured_at", "-archived_at")
        )

    def _standings(self, rows: QuerySet[Any], status: str | None) -> Iterator[RotorStanding]:
        grade = self.scope.grade and self.scope.grade.casefold()
        for row in rows.iterator(chunk_size=500):
            standing = self._standing(row)
            is_wanted = status in (None, standing.status, *standing.flags)
            if is_wanted and (not grade or standing.grade.casefold() == grade):
                yield standing

    def _standing(self, row: dict[str, Any]) -> RotorStanding:
        site = self.sites[row["site_id"]]
        rotor = row["properties"] | self._grades.get(row["grade_id"], {})
        flags = ["awaiting_approval"] if row["awaiting_approval"] else []
        status, grade, measured_at, result = "never_measured", limit_label(rotor), None, None
        if row["outcome"]:
            finding, text, decision, signer = (*row["outcome"].split("\n"), "")[:4]
            summary = json.loads(text)
            status, grade = _status(finding, decision), summary["judged_by"]
            measured_at = datetime.fromisoformat(summary["measured_at"])
            if self._out_of_calibration(summary, measured_at.astimezone(ZoneInfo(site.time_zone)).date()):
                flags.append("out_of_calibration")
            if summary["limit_basis"] != limit_basis(rotor):
                flags.append("limit_changed")
            if self.user.access.allows(Right.READ, UUID(summary["site"])):
                result = {name: summary[name] for name in _RESULT_FIELDS} | {"approved_by": _approver(decision, signer)}
        due_at = None
        if (days := row["check_interval_days"] or site.check_interval_days) and not row["retired"]:
            due_at = (row["last_measured"] or measured_at or row["created_at"]) + timedelta(days=days)
            if due_at < self.as_of:
                flags.append("overdue")
        return RotorStanding(
            rotor=row["id"],
            name=row["name"],
            serial_number=row["serial_number"],
            site=site.id,
            site_code=site.code,
            machine=row["machine_id"],
            machine_tag=row["tag"],
            grade=grade or NO_GRADE,
            status=status,
            flags=flags,
            measured_at=measured_at,
            due_at=due_at,
            result=result,
        )

    def _out_of_calibration(self, summary: dict[str, Any], day: date) -> bool:
        if not summary["instrument_id"]:
            return False
        history = self._calibrations.get(summary["instrument_id"], [])
        return not (summary["in_calibration"] and standing_during(history, [day]).in_calibration)


def _status(finding: str, decision: str) -> str:
    if decision == "concession":
        return decision
    return "inconclusive" if (finding, decision) == ("pass", _Action.REJECTION) else finding


def _approver(decision: str, signer: str) -> str | None:
    if decision not in (_Action.APPROVAL, "concession"):
        return None
    identity = json.loads(signer)
    return identity["full_name"] or identity["username"]
