"""The compliance report's rows: the rotors in a scope, each with its status, now or at a past instant.

`status` decides; this picks the rotors, under the names and limits that they had then. One query streams them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, TextField, Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from ..accounts.access import Right
from ..accounts.models import User
from ..api.keyset import Key, rows_beyond
from ..assets.calibration import in_effect, standing_during
from ..assets.models import Calibration, Grade, Machine, Rotor, Site
from ..assets.selectors import referred_to, sites_of
from ..jobs.result_index import limit_label
from .past import as_they_were
from .report_schemas import ComplianceScope, StandingResult
from .status import RotorStatus, awaits_approval, due_at, limit_changed, results_that_count, standing_of_rotor, unpacked

NO_GRADE = "none"
_RESULT_FIELDS = list(StandingResult.model_fields)
_BY_APPROVAL = {"approved": "pass_approved", "submitted": "pass_unapproved", "never_submitted": "pass_never_submitted"}


@dataclass(frozen=True, slots=True)
class ComplianceRow:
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
    approval: str | None
    by_exception: bool

    @property
    def pass_kinds(self) -> list[str]:
        """The further counts that a rotor with the status `pass` is in."""
        if self.status != "pass" or not self.approval:
            return []
        on_vibration = ["pass_on_vibration"] * (self.grade == "vibration")
        return [_BY_APPROVAL[self.approval], *["pass_by_exception"] * self.by_exception, *on_vibration]

    @property
    def key(self) -> Key:
        return [self.machine_tag, str(self.rotor)]


class Compliance:
    """The rotors that `user` may see within `scope`."""

    def __init__(self, user: User, scope: ComplianceScope) -> None:
        self.user, self.scope = user, scope
        sites = sites_of(user)
        if scope.site:
            sites = sites.filter(pk__in=[referred_to(sites, site, "site").pk for site in scope.site])
        self._site_ids = sites.values("pk")
        zones = set(sites.values_list("time_zone", flat=True))
        self.zone = ZoneInfo(zones.pop() if len(zones) == 1 else "UTC")
        now, asked = timezone.now(), scope.as_of
        if asked and not isinstance(asked, datetime):
            asked = self._start_of(asked + timedelta(days=1)) - timedelta(microseconds=1)
        self.past: datetime | None = asked if asked and asked < now else None
        self.as_of = self.past or now

    def rotors(self, status: Collection[str] = (), period: tuple[date, date] | None = None) -> Iterator[ComplianceRow]:
        """In no order. `period` stands in for the scope's own."""
        return self._matching(self._query(period), status)

    def rotors_by_tag(
        self, status: Collection[str] = (), edge: Key | None = None, backwards: bool = False
    ) -> Iterator[ComplianceRow]:
        return self._matching(rows_beyond(self._query(None), ("tag", "id"), edge, backwards), status)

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
        outcomes = results_that_count(self.as_of)
        rotors = as_they_were(Rotor, self.past).filter(site_id__in=self._site_ids)
        named: dict[str, list[Any]] = {
            "id": self.scope.rotor,
            "machine_id": self.scope.machine,
            "external_id": self.scope.external_id,
        }
        rotors = rotors.filter(
            **{f"{name}__in": list(filter(None, values)) for name, values in named.items() if values}
        )
        if during:
            # What was measured in a period stays in it, whatever became of the rotor.
            rotors = rotors.filter(Exists(outcomes.filter(during)))
            last_measured: Any = Subquery(outcomes.values("measured_at")[:1])
        else:
            last_measured = Value(None, TextField())
        return rotors.values(
            *("id", "name", "serial_number", "site_id", "machine_id", "grade_id"),
            *("properties", "check_interval_days", "created_at", "retired"),
            tag=Coalesce(Subquery(machine.values("tag")[:1]), Value("")),
            machine_retired=Exists(machine.filter(retired=True)),
            standing=standing_of_rotor(self.as_of, during),
            last_measured=last_measured,
            awaiting_approval=awaits_approval(self.as_of),
        )

    def _matching(self, rows: QuerySet[Any], status: Collection[str]) -> Iterator[ComplianceRow]:
        grades = {grade.casefold() for grade in self.scope.grade}
        for row in rows.iterator(chunk_size=500):
            standing = unpacked(row["standing"])
            if row["retired"] or row["machine_retired"] or self.sites[row["site_id"]].retired:
                if standing.status in ("fail", "found_bad", "inconclusive"):
                    standing.flags.append("retired_failed")
                elif not row["last_measured"]:
                    continue
            rotor = self._row(row, standing)
            is_wanted = not status or any(each in status for each in (rotor.status, *rotor.flags, *rotor.pass_kinds))
            if is_wanted and (not grades or rotor.grade.casefold() in grades):
                yield rotor

    def _row(self, row: dict[str, Any], standing: RotorStatus) -> ComplianceRow:
        site = self.sites[row["site_id"]]
        rotor = row["properties"] | self._grades.get(row["grade_id"], {})
        status, flags, summary = standing
        if row["awaiting_approval"]:
            flags.append("awaiting_approval")
        grade, measured_at, result = limit_label(rotor), None, None
        if summary:
            grade, measured_at = summary["judged_by"], datetime.fromisoformat(summary["measured_at"])
            if self._out_of_calibration(summary, measured_at.astimezone(ZoneInfo(site.time_zone)).date()):
                flags.append("out_of_calibration")
            if limit_changed(summary, rotor):
                flags.append("limit_changed")
            if self.user.access.allows(Right.READ, UUID(summary["site"])):
                result = {name: summary[name] for name in _RESULT_FIELDS}
        since = row["last_measured"] or measured_at or row["created_at"]
        due = None if row["retired"] else due_at(since, row["check_interval_days"], site.check_interval_days)
        if due and due < self.as_of:
            flags.append("overdue")
        return ComplianceRow(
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
            due_at=due,
            result=result,
            approval=summary.get("approval"),
            by_exception=summary.get("by_exception", False),
        )

    def _out_of_calibration(self, summary: dict[str, Any], day: date) -> bool:
        if not summary["instrument_id"]:
            return False
        history = self._calibrations.get(summary["instrument_id"], [])
        return not (summary["in_calibration"] and standing_during(history, [day]).in_calibration)
