"""The exceptions that a pass relies on: the changes without which the rotor would not have passed."""

from collections.abc import Iterator
from datetime import UTC, datetime

from ...archive.records import ExceptionRecord
from ...assets.policy import is_looser
from ...jobs.result_facts import limit_fields
from ...jobs.result_index import found_verdicts
from ..exceptions import Code, changed_index, exception, limit_differences
from . import what_if
from .history import History, Job, Result
from .repeats import untested_failure

_EVER = datetime.min.replace(tzinfo=UTC)


def relied_on(history: History, job: Job, passed: Result) -> list[ExceptionRecord]:
    """At most one of each code."""
    found = [
        *loosened_limits(history, job, passed),
        *_looser_rules(history, job, passed),
        *_edited_checks(history, passed),
        *_changes_since_judged(history, job, passed),
    ]
    if not found and (untested := untested_failure(history, job, passed)):
        return [untested]
    return list({each.code: each for each in reversed(found)}.values())[::-1]


def loosened_limits(history: History, job: Job, result: Result) -> Iterator[ExceptionRecord]:
    """Each limit that the rotor was judged by still binds, until quality has accepted another in a later job."""
    if len(history.requirements) == 1:
        return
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
    for earlier in sorted(binding.values(), key=lambda each: each.facts.queued_at):
        now, then = history.entry(result), history.entry(earlier)
        answer = what_if.under_limit(now, then)
        if not answer.passes if result.finding == "pass" else answer.fails:
            changed = limit_differences(limit_fields(then.input["rotor"]), limit_fields(now.input["rotor"]))
            yield exception(
                "limit_loosened",
                result.session,
                differences=[list(each) for each in changed],
                of_limit_percent=answer.of_limit_percent,
            )
            return


def _looser_rules(history: History, job: Job, passed: Result) -> Iterator[ExceptionRecord]:
    facts = passed.facts
    demands = [(facts.site_rule, facts.errors)]
    for earlier in _not_yet_passed(history, job, passed):
        then, rule = earlier.facts, _rule_to_clear(earlier)
        rule = facts.rule if is_looser(rule, facts.rule) else rule
        # A wider band lets more through under one rule, and a narrower one under the other.
        needs_band = facts.ratio > 1 or (then.site_rule == "guarded" and earlier.run == passed.run and then.errors)
        demand = (rule, then.errors if needs_band else facts.errors)
        if demand not in demands:
            demands.append(demand)
    for rule, errors in demands:
        if is_looser(facts.rule, rule) or errors != facts.errors:
            answer = what_if.under_rule(history.entry(passed), rule, errors)
            if not answer.within_limits:
                yield exception(
                    "rule_loosened",
                    passed.session,
                    needed_rule=rule if rule != facts.rule else None,
                    of_limit_percent=answer.of_limit_percent,
                )
                return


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
    edited, voided = passed.facts.edited_checks, passed.facts.voided
    if not edited or (answer := what_if.with_first_readings(history.entry(passed), edited)).passes:
        return
    groups: dict[Code, list[int]] = {
        "run_voided": [number for number in edited if number in voided],
        "run_corrected": [number for number in edited if number not in voided],
    }
    for code, numbers in groups.items():
        if numbers:
            over = answer.of_limit_percent if answer.fails else None
            yield exception(code, passed.session, run_numbers=numbers, of_limit_percent=over)


def _changes_since_judged(history: History, job: Job, passed: Result) -> Iterator[ExceptionRecord]:
    """A new check run is no repair if it passes only because the trial weights or the unit were changed under it."""
    now = passed.facts
    judged = {
        (each.facts.scale, each.facts.corrections): each
        for each in job.results
        if (each.facts.ratio or each.finding == "found_bad") and each.run < passed.run
    }
    judged.pop((now.scale, now.corrections), None)
    for earlier in judged.values():
        entry = history.entry(passed)
        # A slip that is put right before the first check run hides nothing, if the rotor is still found bad.
        if earlier.finding == "found_bad" and "fail" in found_verdicts(entry.result):
            continue
        answer = what_if.as_it_was_judged(entry, history.entry(earlier))
        if not answer.within_limits and earlier.facts.tooling != now.tooling:
            yield changed_index(passed.session, of_limit_percent=answer.of_limit_percent)
            return
        if not answer.within_limits:
            code: Code = "run_corrected" if earlier.facts.scale == now.scale else "setup_changed"
            yield exception(code, passed.session, of_limit_percent=answer.of_limit_percent)
            return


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
