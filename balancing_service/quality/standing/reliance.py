"""The exceptions that a pass relies on: the changes without which the rotor would not have passed."""

import math
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from operator import methodcaller
from typing import Any
from uuid import UUID

from ...archive.records import ExceptionRecord, ResultRecord
from ...assets.policy import is_looser
from ...jobs.result_facts import limit_fields
from ...jobs.result_index import found_verdicts
from ..exceptions import Code, changed_index, exception, limit_differences
from . import what_if
from .history import History, Job, Result
from .repeats import failed_with_another_index, untested_failure
from .what_if import Supposed

_EVER = datetime.min.replace(tzinfo=UTC)
_Blame = Callable[..., ExceptionRecord]
"""An exception that still lacks its figures."""
_Change = tuple[Callable[[Supposed], Supposed], list[_Blame]]
"""How to undo it, and what to call it."""


def relied_on(history: History, job: Job, passed: Result) -> list[ExceptionRecord]:
    """At most one of each code."""
    limits, setups = _binding_limits(history, job, passed), _judged_otherwise(history, job, passed)
    found = [
        *_loosened_since(history, passed, limits),
        *_looser_rules(history, job, passed),
        *_edited_checks(history, passed),
        *_changes_since_judged(history, passed, setups),
    ]
    if not found and (untested := untested_failure(history, job, passed)):
        return [untested]
    found = found or _only_together(history, job, passed, limits, setups)
    return list({each.code: each for each in reversed(found)}.values())[::-1]


def _only_together(
    history: History, job: Job, passed: Result, limits: list[Result], setups: list[Result]
) -> list[ExceptionRecord]:
    """Two changes that would each be enough hide one another, so they are also undone together."""
    session, edited = passed.session, passed.facts.edited_checks
    indexes = failed_with_another_index(history, job, passed)
    # A demand that only a rotor over its limit has to meet needs another change to bring it there.
    if sum(map(bool, (limits, setups, indexes, edited))) + bool(_demands(history, job, passed, math.inf)) < 2:
        return []
    entry = history.entry(passed)
    kinds: list[list[_Change]] = [
        [(methodcaller("as_it_was_judged", history.entry(each)), [_setup_exception(passed, each)]) for each in setups],
        [(methodcaller("with_index_of", history.entry(each)), [partial(changed_index, session)]) for each in indexes],
        [(methodcaller("with_first_readings", edited), _edit_exceptions(passed))] if edited else [],
    ]
    for limit in [None, *map(history.entry, limits)]:
        supposed = Supposed.of(entry).under_limit(limit) if limit else Supposed.of(entry)
        answer, undone = supposed.solve(), [[_limit_exception(session, entry, limit)]] if limit else []
        # The worst of each kind is kept. All their combinations would be too many.
        for changes in filter(None, kinds):
            tried = ((undo(supposed), blamed) for undo, blamed in changes)
            worst = max(((each.solve(), each, blamed) for each, blamed in tried), key=lambda each: each[0].ratio)
            if worst[0].ratio > answer.ratio * (1 + 1e-9):
                answer, supposed, undone = worst[0], worst[1], [*undone, worst[2]]
        for rule, errors in _demands(history, job, passed, answer.ratio) if undone else ():
            if answer.within_limits and not (stricter := supposed.under_rule(rule, errors).solve()).within_limits:
                answer, undone = stricter, [*undone, [_rule_exception(passed, rule)]]
        if len(undone) > 1 and not answer.within_limits:
            return [each(together=True, of_limit_percent=answer.of_limit_percent) for each in chain(*undone)]
    return []


def loosened_limits(history: History, job: Job, result: Result) -> Iterator[ExceptionRecord]:
    return _loosened_since(history, result, _binding_limits(history, job, result))


def _loosened_since(history: History, result: Result, limits: list[Result]) -> Iterator[ExceptionRecord]:
    for earlier in limits:
        now, then = history.entry(result), history.entry(earlier)
        answer = what_if.under_limit(now, then)
        if not answer.passes if result.finding == "pass" else answer.fails:
            yield _limit_exception(result.session, now, then)(of_limit_percent=answer.of_limit_percent)
            return


def _binding_limits(history: History, job: Job, result: Result) -> list[Result]:
    """Each limit that the rotor was judged by still binds, until quality has accepted another in a later job."""
    if len(history.requirements) == 1:
        return []
    facts = result.facts
    accepted = (
        signed.facts.queued_at for by, signed in history.approved_elsewhere(job) if "limit_loosened" in by.accepted
    )
    since = max((moment for moment in accepted if moment < facts.queued_at), default=_EVER)
    binding = {
        each.facts.limit: each
        for other in history.jobs()
        for each in other.results
        if since <= each.facts.queued_at < facts.queued_at
        and each.facts.limit != facts.limit
        and (each.finding in ("pass", "found_bad") or each.facts.ratio)
    }
    return sorted(binding.values(), key=lambda each: each.facts.queued_at)


def _limit_exception(session: UUID, now: ResultRecord, then: ResultRecord) -> _Blame:
    changed = limit_differences(limit_fields(then.input["rotor"]), limit_fields(now.input["rotor"]))
    return partial(exception, "limit_loosened", session, differences=[list(each) for each in changed])


def _looser_rules(history: History, job: Job, passed: Result) -> Iterator[ExceptionRecord]:
    for rule, errors in _demands(history, job, passed, passed.facts.ratio):
        answer = Supposed.of(history.entry(passed)).under_rule(rule, errors).solve()
        if not answer.within_limits:
            yield _rule_exception(passed, rule)(of_limit_percent=answer.of_limit_percent)
            return


def _demands(history: History, job: Job, passed: Result, ratio: float) -> list[tuple[str, dict[str, Any]]]:
    """The other rules, with their uncertainties, that the pass has to meet at this ratio to its limit."""
    facts = passed.facts
    demands = [(facts.site_rule, facts.errors)]
    for earlier in _not_yet_passed(history, job, passed):
        then, rule = earlier.facts, _rule_to_clear(earlier)
        rule = facts.rule if is_looser(rule, facts.rule) else rule
        # A wider band lets more through under one rule, and a narrower one under the other.
        needs_band = ratio > 1 or (then.site_rule == "guarded" and earlier.run == passed.run and then.errors)
        demand = (rule, then.errors if needs_band else facts.errors)
        if demand not in demands:
            demands.append(demand)
    return [(rule, errors) for rule, errors in demands if is_looser(facts.rule, rule) or errors != facts.errors]


def _rule_exception(passed: Result, rule: str) -> _Blame:
    return partial(exception, "rule_loosened", passed.session, needed_rule=rule if rule != passed.facts.rule else None)


def _rule_to_clear(result: Result) -> str:
    """The site's rule of that time, or the job's own if a check run failed under a stricter one."""
    facts = result.facts
    return facts.rule if result.finding == "fail" and is_looser(facts.site_rule, facts.rule) else facts.site_rule


def _not_yet_passed(history: History, job: Job, passed: Result) -> list[Result]:
    """The results before this pass that were no pass, and that no other pass or approval has put behind the rotor."""
    is_routine = len(history.requirements) == 1 and passed.facts.ratio <= 1
    earlier = [
        (each, other)
        for other in ([job] if is_routine else history.jobs())
        for each in other.results
        if each.finding and each.facts.queued_at < passed.facts.queued_at
    ]
    waiting: list[tuple[Result, datetime]] = []
    for each, other in sorted(earlier, key=lambda pair: pair[0].facts.queued_at):
        time, version = other.stated_time(each), other.versions[each.session]
        if other is not job and version.approval and each is version.results[-1]:
            waiting = [(result, then) for result, then in waiting if then > time]
        elif each.finding != "pass":
            waiting.append((each, time))
        elif each.facts.ratio <= 1 and each.run != passed.run:
            waiting = [
                (result, then)
                for result, then in waiting
                if then > time or is_looser(each.facts.rule, _rule_to_clear(result))
            ]
    return [result for result, _ in waiting]


def _edited_checks(history: History, passed: Result) -> Iterator[ExceptionRecord]:
    edited = passed.facts.edited_checks
    if edited and not (answer := what_if.with_first_readings(history.entry(passed), edited)).passes:
        over = answer.of_limit_percent if answer.fails else None
        yield from (each(of_limit_percent=over) for each in _edit_exceptions(passed))


def _edit_exceptions(passed: Result) -> list[_Blame]:
    edited, voided = passed.facts.edited_checks, passed.facts.voided
    groups: dict[Code, list[int]] = {
        "run_voided": [number for number in edited if number in voided],
        "run_corrected": [number for number in edited if number not in voided],
    }
    return [
        partial(exception, code, passed.session, run_numbers=numbers) for code, numbers in groups.items() if numbers
    ]


def _changes_since_judged(history: History, passed: Result, setups: list[Result]) -> Iterator[ExceptionRecord]:
    """A new check run is no repair if it passes only because the trial weights or the unit were changed under it."""
    for earlier in setups:
        answer = Supposed.of(history.entry(passed)).as_it_was_judged(history.entry(earlier)).solve()
        if not answer.within_limits:
            yield _setup_exception(passed, earlier)(of_limit_percent=answer.of_limit_percent)
            return


def _judged_otherwise(history: History, job: Job, passed: Result) -> list[Result]:
    """The job's verdicts on earlier runs that had another set-up, or runs that were corrected since."""
    judged = {
        (each.facts.scale, each.facts.corrections): each
        for each in job.results
        if (each.facts.ratio or each.finding == "found_bad") and each.run < passed.run
    }
    judged.pop((passed.facts.scale, passed.facts.corrections), None)
    # A slip that is put right before the first check run hides nothing, if the rotor is still found bad.
    return [
        each
        for each in judged.values()
        if not (each.finding == "found_bad" and "fail" in found_verdicts(history.entry(passed).result))
    ]


def _setup_exception(passed: Result, earlier: Result) -> _Blame:
    if earlier.facts.tooling != passed.facts.tooling:
        return partial(changed_index, passed.session)
    code: Code = "run_corrected" if earlier.facts.scale == passed.facts.scale else "setup_changed"
    return partial(exception, code, passed.session)


def what_hides(job: Job, failure: Result) -> ExceptionRecord | None:
    """Why a failure is no longer its job's last word, or no longer where it was in time. None after a later run."""
    latest = job.results[-1]
    then, now = failure.facts, latest.facts
    code: Code
    if job.versions[failure.session].is_discarded and failure.session != job.id:
        code = "job_discarded"
    elif job.stated_time(failure) != job.first_time(failure) or (
        then.performed_at != now.performed_at and latest.finding != "pass"
    ):
        return exception("date_changed", job.id, job_date=day_of(job.first_date(failure)))
    elif latest.run > failure.run and now.run:
        return exception("date_changed", job.id) if job.was_measured_before(latest, failure) else None
    elif set(now.voided) - set(then.voided):
        code = "run_voided"
    elif now.corrections != then.corrections:
        code = "run_corrected"
    elif now.limit != then.limit:
        code = "limit_loosened"
    elif now.tooling != then.tooling:
        return changed_index(failure.session, of_limit_percent=round(100 * then.ratio, 1) or None)
    else:
        code = "setup_changed" if (now.rule, now.errors) == (then.rule, then.errors) else "rule_loosened"
    return exception(code, failure.session, of_limit_percent=round(100 * then.ratio, 1) or None)


def day_of(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
