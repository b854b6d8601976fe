"""A new job that passes without testing again what failed in an earlier one."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from ...archive.records import ExceptionRecord, ResultRecord
from ..exceptions import changed_index, exception
from .history import History, Job, Result
from .what_if import Supposed

# Each costs the reading of an entry, for every pass of the rotor.
_LATEST_JOBS = 3
_Results = Iterable[tuple[Job, Result]]


def untested_failure(history: History, job: Job, passed: Result) -> ExceptionRecord | None:
    """The pass leaves out a point that failed, needs another tooling index, or has the failed check run again."""
    for failure, since in _failures_before(history, job, passed):
        found = _shortfall(history, failure, passed)
        if found and not any(_settles(history, other, each, failure) for other, each in since):
            return found
    return None


def failed_with_another_index(history: History, job: Job, passed: Result) -> list[Result]:
    """In earlier jobs. A pass that had other help as well as another index has not put one right."""

    def settles(other: Job, result: Result, failure: Result) -> bool:
        now, then = result.facts, failure.facts
        had_help = now.tooling != then.tooling and (now.requirement != then.requirement or now.edited_checks)
        return _has_signed_exception(other, result) if had_help else _settles(history, other, result, failure)

    return [
        failure
        for failure, since in _failures_before(history, job, passed)
        if failure.facts.tooling != passed.facts.tooling and not any(settles(*each, failure) for each in since)
    ]


def _failures_before(history: History, job: Job, passed: Result) -> Iterator[tuple[Result, _Results]]:
    """Those of other jobs, each with the results between it and the pass."""
    if history.read_rest and not history.others_may_have_failed:
        return
    earlier = [
        (other, each)
        for other in history.jobs()
        for each in other.results
        if other is not job and each.facts.queued_at < passed.facts.queued_at
    ]
    failures = {
        other.id: (other.failure_time(each), each)
        for other, each in earlier
        if each.finding in ("fail", "inconclusive")
        and each.facts.ratio
        and other.failure_time(each) <= job.stated_time(passed)
    }
    for time, failure in _worth_reading(failures.values()):
        yield failure, _since(failure, time, earlier)


def _since(failure: Result, time: datetime, results: _Results) -> _Results:
    return (
        (other, each)
        for other, each in results
        if each.facts.queued_at >= failure.facts.queued_at
        and (each.session == failure.session or other.stated_time(each) >= time)
    )


def _worth_reading(failures: Iterable[tuple[datetime, Result]]) -> list[tuple[datetime, Result]]:
    """The latest few, and the last with each tooling index: more attempts with a new index must not bury the old."""
    in_order = sorted(failures, key=lambda pair: (pair[0], pair[1].facts.queued_at))
    last_by_index = {failure.facts.tooling: place for place, (_, failure) in enumerate(in_order)}
    return [
        pair
        for place, pair in enumerate(in_order)
        if place >= len(in_order) - _LATEST_JOBS or place in last_by_index.values()
    ]


def _settles(history: History, job: Job, result: Result, failure: Result) -> bool:
    return _has_signed_exception(job, result) or (result.finding == "pass" and not _shortfall(history, failure, result))


def _has_signed_exception(job: Job, result: Result) -> bool:
    version = job.versions[result.session]
    return bool(version.approval and version.approval.accepted and result is version.results[-1])


def _shortfall(history: History, failure: Result, passed: Result) -> ExceptionRecord | None:
    then, now = history.entry(failure), history.entry(passed)
    given = Supposed.of(now)
    if (supposed := given.with_index_of(then)) is not given and not (answer := supposed.solve()).within_limits:
        return changed_index(passed.session, of_limit_percent=answer.of_limit_percent)
    old, new = _readings(then, failure), _readings(now, passed)
    if old == new and failure.facts.limit == passed.facts.limit:
        if failure.facts.errors != passed.facts.errors and not failure.is_failure:
            return exception("rule_loosened", passed.session)
        if failure.is_failure:
            return exception("setup_changed", passed.session, of_limit_percent=round(100 * failure.facts.ratio, 1))
    points = (then.result.get("vibration") or {}).get("points", [])
    left_out = {each["point"] for each in points if each["verdict"] == "fail"} - set(new)
    is_renamed = len(new) >= len(old) and not set(new) & set(old)
    if left_out and not is_renamed and now.input["rotor"].get("vibration_limit"):
        return exception("setup_changed", passed.session, differences=[["points", None, *map(", ".join, (old, new))]])
    return None


def _readings(entry: ResultRecord, result: Result) -> dict[str, tuple[Any, ...]]:
    """Of the judged run, by point."""
    readings = entry.runs_by_number.get(result.facts.run, {}).get("readings", [])
    return {
        each["point"]: (each["amplitude"], each.get("phase_deg"), each.get("overall_mm_s_rms")) for each in readings
    }
