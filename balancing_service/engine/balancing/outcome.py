"""A job's verdict, from its unbalance and its vibration. Every limit that the rotor has must be met."""

from typing import NamedTuple

from ..core.models import Notice
from ..words import notice
from .results import RotorState
from .session import Verdict
from .verdicts import Judge
from .vibration import gravest
from .vibration_results import Vibration

_NO_CHECK_RUN, _NOT_SOLVED = notice("no_check_run"), notice("no_check_run", case="unsolved")


class Outcome(NamedTuple):
    verdict: Verdict
    reasons: list[Notice]
    """Those behind the verdict first."""
    found_verdict: Verdict | None
    """Of the initial run, if there is one."""
    left: RotorState | None
    vibration: Vibration | None
    """Only if the rotor has a vibration limit."""


def outcome_of(
    judge: Judge,
    left: RotorState | None,
    vibration: Vibration | None,
    *,
    is_solved: bool,
    found: RotorState | None = None,
) -> Outcome:
    job, parts = judge.job, []
    vibration = vibration if job.rotor.vibration_limit else None
    if job.rotor.criterion != "vibration" or not vibration:
        waiting = _NO_CHECK_RUN if is_solved else _NOT_SOLVED
        reasons = left.verdict_reasons if left else [waiting, *filter(None, [judge.lacking()])]
        parts.append((left.verdict if left else "not_assessed", reasons, found.verdict if found else "not_assessed"))
    if vibration:
        parts.append((vibration.verdict, vibration.verdict_reasons, vibration.found_verdict))
    verdict = gravest(*(part[0] for part in parts))
    reasons = [reason for of_part, reasons, _ in parts if of_part == verdict for reason in reasons]
    if len(parts) > 1:
        reasons = list({each.code: each for each in reasons}.values())
    as_found = gravest(*(part[2] for part in parts)) if job.found is not None else None
    return Outcome(verdict, reasons, as_found, left, vibration)
