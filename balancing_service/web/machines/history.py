"""A machine's jobs, and its rotors' unbalance and vibration as found and as left over time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from balancing_service.assets.models import Machine, Rotor
from balancing_service.engine.balancing.vibration_limit import OVERALL_UNIT
from balancing_service.engine.site_tools.vibration_units import vibration_factor
from balancing_service.engine.words import Reader
from balancing_service.engine.words.display_units import convert, shown_unit
from balancing_service.jobs.models import Session
from balancing_service.jobs.selectors import sessions_that_count
from balancing_service.plots import Figure, TrendPoint, unbalance_trend
from balancing_service.quality.recall import doubts
from balancing_service.quality.status import holds_on

from ..quality.wording import FLAG_LABELS

_JOBS_DRAWN, _ROTORS_DRAWN = 60, 4
_DOUBTS = {"in_doubt": FLAG_LABELS["in_doubt"], "invalid": _("Found invalid")}
_PROGRESS = {
    "open": "",
    "submitted": _("Submitted"),
    "approved": _("Approved"),
    "superseded": _("Superseded"),
    "discarded": _("Discarded"),
}


class Unbalance(NamedTuple):
    """At the bearing, plane or mode that is worst against its limit. Without limits, in the plane with most."""

    gmm: float
    percent_of_limit: float | None
    modes: Sequence[tuple[int, float]] = ()
    """Each mode's number, and its percentage of its limit."""


class Level(NamedTuple):
    """The vibration at the worst point."""

    size: float
    unit: str
    is_overall: bool
    limit: float | None


@dataclass(frozen=True)
class JobRow:
    job: Session
    found: Unbalance | None
    left: Unbalance | None
    before: Level | None
    after: Level | None
    has_vibration_limit: bool
    has_tolerance: bool

    @property
    def by_vibration(self) -> bool:
        """Whether vibration tells this job's story, and unbalance does not."""
        is_read = bool(self.before or self.after)
        return is_read and not self.has_tolerance and (self.has_vibration_limit or not (self.found or self.left))

    @property
    def verdict(self) -> str:
        return "concession" if self.job.concession else self.job.verdict

    @property
    def progress(self) -> str:
        return str(_PROGRESS[self.job.state])


def jobs_on(machine: Machine) -> QuerySet[Session]:
    return for_rows(Session.objects.filter(machine=machine))


def for_rows(jobs: QuerySet[Session]) -> QuerySet[Session]:
    jobs = jobs.select_related("rotor", "created_by", "latest_analysis").prefetch_related("latest_analysis__entry")
    return jobs.defer("setup", "rotor__properties", "latest_analysis__input", "latest_analysis__context")


def job_rows(jobs: Sequence[Session]) -> list[tuple[JobRow, list[str]]]:
    """Each with the reasons why its verdict cannot be taken as it reads."""
    ids = [job.pk for job in jobs]
    held, in_doubt = holds_on(ids), doubts(ids)

    def cautions(job: Session) -> list[str]:
        flags = held.get(job.pk, [])
        doubt = [_DOUBTS[in_doubt[job.pk]]] if job.pk in in_doubt else []
        return [str(label) for label in (*doubt, *(FLAG_LABELS[flag] for flag in flags if flag != "in_doubt"))]

    return [(_job_row(job), cautions(job)) for job in jobs]


def _job_row(job: Session) -> JobRow:
    result = (job.latest_analysis and job.latest_analysis.result) or {}
    found, left, limit = (
        _worst(result.get("as_found")),
        _worst(result.get("as_left")),
        (result.get("vibration") or {}).get("limit"),
    )
    return JobRow(
        job, found, left, _level(result, "before"), _level(result, "after"), bool(limit), bool(result.get("tolerance"))
    )


def _level(result: dict[str, Any], when: str) -> Level | None:
    """The level that is limited, if it was read; otherwise 1×."""
    vibration = result.get("vibration") or {}
    limit, points = vibration.get("limit") or {}, vibration.get("points", [])
    overall = [size for each in points if (size := each[f"overall_{when}_mm_s_rms"]) is not None]
    if limit.get("of") == "overall" and overall:
        return Level(
            max(overall) * abs(vibration_factor(OVERALL_UNIT, limit["unit"])), limit["unit"], True, limit["amplitude"]
        )
    once = [each[when] for each in points if each[when] is not None]
    return (
        Level(max(once), result["unit"] or "", False, limit["as_reading"] if limit.get("of") == "1x" else None)
        if once
        else None
    )


def trends(machine: Machine, reader: Reader) -> list[Figure]:
    """Pictures for each of the rotors that were last worked on here."""
    jobs = sessions_that_count(jobs_on(machine)).order_by("-performed_at")
    by_rotor: dict[Rotor, list[JobRow]] = defaultdict(list)
    for job in jobs[:_JOBS_DRAWN].iterator(chunk_size=10):
        row, job.latest_analysis = _job_row(job), None  # A large job's result runs to megabytes.
        by_rotor[job.rotor].append(row)
    zone = ZoneInfo(machine.site.time_zone)
    figures = []
    for rotor, rows in by_rotor.items():
        shaking = [row for row in rows if (row.before or row.after) and (row.by_vibration or row.has_vibration_limit)]
        weighed = [row for row in rows if (row.found or row.left) and not row.by_vibration]
        drawn = [draw(jobs, zone, reader) for draw, jobs in ((_vibration_trend, shaking), (_trend, weighed)) if jobs]
        if drawn:
            figures.append([Figure(rotor.label, svg) for svg in drawn])
        if len(figures) == _ROTORS_DRAWN:
            break
    return [figure for of_rotor in figures for figure in of_rotor]


def _vibration_trend(rows: list[JobRow], zone: ZoneInfo, reader: Reader) -> str:
    """In the latest job's measure. A level in another one cannot be compared with it, and is left out."""
    levels = [level for row in rows for level in (row.after, row.before) if level]
    latest = next((level for level in levels if level.limit), levels[0])
    points = []
    for row in reversed(rows):
        before, after = (
            level if level and (level.unit, level.is_overall) == (latest.unit, latest.is_overall) else None
            for level in (row.before, row.after)
        )
        if known := after or before:
            day = row.job.performed_at.astimezone(zone).date()
            points.append(TrendPoint(day, before and before.size, after and after.size, known.limit))
    title = reader.say("Overall level") if latest.is_overall else reader.say("1× vibration")
    return unbalance_trend(points, unit=latest.unit or "–", title=title, language=reader.language)


def _trend(rows: list[JobRow], zone: ZoneInfo, reader: Reader) -> str:
    # Each bearing has a limit of its own, and the worse one changes from run to run. Shares of a limit compare.
    has_limits = all(state.percent_of_limit is not None for row in rows for state in (row.found, row.left) if state)

    unit = shown_unit("g·mm", reader.units)

    def size(state: Unbalance | None) -> float | None:
        return state and (state.percent_of_limit if has_limits else convert(state.gmm, "g·mm", unit))

    points = [
        TrendPoint(
            row.job.performed_at.astimezone(zone).date(), size(row.found), size(row.left), 100 if has_limits else None
        )
        for row in reversed(rows)
    ]
    return unbalance_trend(
        points,
        unit=reader.say("% of limit") if has_limits else unit,
        language=reader.language,
    )


def _worst(state: dict[str, Any] | None) -> Unbalance | None:
    modes = [each for each in (state or {}).get("modes", []) if each["ratio"] is not None]
    if state and (checks := [*state["checks"], *modes]):
        check = max(checks, key=lambda check: check["ratio"])
        shares = [(each["mode"], 100 * each["ratio"]) for each in modes]
        return Unbalance(check["unbalance_gmm"], 100 * check["ratio"], shares)
    sizes = [plane["unbalance_gmm"] for plane in (state or {}).get("planes", [])]
    return Unbalance(max(sizes), None) if sizes and None not in sizes else None
