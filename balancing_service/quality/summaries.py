"""Compliance counted by site, grade or period, and written as a table."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, get_args
from urllib.parse import urlencode

from django.http import StreamingHttpResponse

from ..accounts.models import User
from ..engine import InputError
from ..sheets import write_table
from ..sheets.files.table_writer import CONTENT_TYPES, Value
from .compliance import Compliance, ComplianceRow
from .report_schemas import ComplianceScope, ExportQuery, Flag, PassKind, Status

STATUSES, FLAGS, PASS_KINDS = get_args(Status), get_args(Flag), get_args(PassKind)
COUNTS = ("rotors", *STATUSES, *FLAGS, *PASS_KINDS)
# A spreadsheet's columns keep their places from one release to the next, so new ones go at the end.
_FIRST_FLAGS, _LATER_FLAGS = FLAGS[:4], FLAGS[4:]
_FIRST_COUNTS = 1 + len(STATUSES) + len(_FIRST_FLAGS)
MAX_PERIODS, DEFAULT_PERIODS = 60, 12
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_RESULT_COLUMNS = (
    *("unbalance_gmm", "permissible_gmm", "decision_rule", "instrument", "approved_by", "entered_late"),
    *("session", "archive_machine", "sequence", "hash"),
)


@dataclass
class Group:
    label: str
    filters: dict[str, Any]
    """The query parameters that list its rotors."""
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(COUNTS, 0))

    def count(self, rotor: ComplianceRow) -> None:
        for name in ("rotors", rotor.status, *rotor.flags, *rotor.pass_kinds):
            self.counts[name] += 1

    @property
    def query(self) -> str:
        return urlencode(self.filters, doseq=True)


def summarise(compliance: Compliance, group_by: str) -> tuple[Group, list[Group]]:
    """The total, in which each rotor counts once, and the groups."""
    scope = compliance.scope
    filters = scope.model_dump(mode="json", include=set(ComplianceScope.model_fields), exclude_defaults=True)
    total = Group("All", filters)
    if group_by in _MONTHS_IN:
        groups = []
        for label, first, last in _periods(compliance, group_by):
            groups.append(Group(label, filters | {"measured_from": first, "measured_to": last}))
            _count(groups[-1], compliance.rotors(period=(first, last)))
        return _count(total, compliance.rotors()), groups
    found: dict[Any, Group] = {}
    for rotor in compliance.rotors():
        key, label = (rotor.site, rotor.site_code) if group_by == "site" else (rotor.grade.casefold(), rotor.grade)
        if key not in found:
            found[key] = Group(label, filters | {group_by: rotor.site if group_by == "site" else label})
        found[key].count(rotor)
        total.count(rotor)
    return total, sorted(found.values(), key=lambda group: _natural_order(group.label))


def _count(group: Group, rotors: Iterable[ComplianceRow]) -> Group:
    for rotor in rotors:
        group.count(rotor)
    return group


def _natural_order(label: str) -> list[str | float]:
    """
    >>> sorted(["G16", "G2.5", "api"], key=_natural_order)
    ['api', 'G2.5', 'G16']
    """
    parts = re.split(r"([0-9]+(?:\.[0-9]+)?)", label.casefold())
    return [float(part) if index % 2 else part for index, part in enumerate(parts)]


def _periods(compliance: Compliance, unit: str) -> list[tuple[str, date, date]]:
    """Calendar periods, the latest first, cut to the scope's own."""
    months, start = _MONTHS_IN[unit], compliance.scope.measured_from
    end = compliance.scope.measured_to or compliance.as_of.astimezone(compliance.zone).date()

    def number(day: date) -> int:
        return (day.year * 12 + day.month - 1) // months

    def first_day(index: int) -> date:
        year, month = divmod(index * months, 12)
        return date(year, month + 1, 1)

    count = number(end) - number(start) + 1 if start else DEFAULT_PERIODS
    if count > MAX_PERIODS:
        raise InputError(
            f"That is {count} {unit}s. Ask for at most {MAX_PERIODS}, or for longer ones.", "measured_from"
        )
    periods = []
    for index in range(number(end), number(end) - count, -1):
        first, last = first_day(index), first_day(index + 1) - timedelta(days=1)
        within = {"month": f"-{first.month:02}", "quarter": f"-Q{index % 4 + 1}", "year": ""}[unit]
        if first.year >= 1900:
            periods.append((f"{first.year}{within}", max(first, start or first), min(last, end)))
    return periods


def export(user: User, query: ExportQuery) -> StreamingHttpResponse:
    """Any refusal is raised here, before the first byte is sent."""
    compliance, file_format = Compliance(user, query), query.file_format
    if query.table == "summary":
        total, groups = summarise(compliance, query.group_by)
        as_of = _local(compliance.as_of, compliance)
        counted = [_count_row(group.label, [*group.counts.values()], as_of) for group in (*groups, total)]
        rows: Iterable[list[Value]] = [_count_row(query.group_by, COUNTS, "as_of"), *counted]
    else:
        rows = _rotor_table(compliance, query.status)
    name = f"compliance-{query.table}-{compliance.as_of.astimezone(compliance.zone).date()}.{file_format}"
    return StreamingHttpResponse(
        write_table(rows, file_format, title="Compliance"),
        content_type=CONTENT_TYPES[file_format],
        headers={"Content-Disposition": f'attachment; filename="{name}"'},
    )


def _count_row(label: str, counts: Sequence[Value], as_of: Value) -> list[Value]:
    return [label, *counts[:_FIRST_COUNTS], as_of, *counts[_FIRST_COUNTS:]]


def _local(moment: datetime | None, compliance: Compliance) -> datetime | None:
    return moment and moment.astimezone(compliance.zone).replace(microsecond=0)


def _rotor_table(compliance: Compliance, status: Sequence[str]) -> Iterator[list[Value]]:
    names = ("site", "machine", "rotor", "serial_number", "grade", "status")
    later = ("approval", "by_exception", *_LATER_FLAGS)
    yield [*names, *_FIRST_FLAGS, "measured_at", "due_at", *_RESULT_COLUMNS, "rotor_id", "as_of", *later]
    as_of = _local(compliance.as_of, compliance)
    for rotor in compliance.rotors_by_tag(status):
        result = rotor.result or {}
        yield [
            *(rotor.site_code, rotor.machine_tag, rotor.name, rotor.serial_number, rotor.grade, rotor.status),
            *(flag in rotor.flags for flag in _FIRST_FLAGS),
            *(_local(moment, compliance) for moment in (rotor.measured_at, rotor.due_at)),
            *(result.get(name) for name in _RESULT_COLUMNS),
            str(rotor.rotor),
            as_of,
            *(rotor.approval, rotor.by_exception),
            *(flag in rotor.flags for flag in _LATER_FLAGS),
        ]
