"""Solving within limits. An estimate only chooses where a calculation starts; the clock and the memory decide."""

from collections.abc import Hashable
from contextlib import suppress

from django.conf import settings

from ..api.problems import Unavailable
from ..engine import InputError, Kind, Result
from ..engine.core.models import InputModel
from ..engine.registry import kind_named, solve
from ..isolation.children import Children, CrowdedOut, OutOfMemory, OutOfTime
from ..isolation.interrupting import Overrun, within
from ..queueing.lifecycle import TooSlowForLane
from ..queueing.models import Lane
from .models import Analysis

SMALL_S = 0.1
"""Up to this estimate, a calculation starts in the request's own thread, or in the quick lane."""
LONGEST_WAIT_S = 2.0
"""Up to this estimate, a request may wait for it."""
_SMALL_STOPPED_AFTER_S = 0.5
_STOPPED_AFTER_S = 5.0  # With the start of a process.

_calculators = Children(2)


class TooMuchWork(InputError):
    """More than a request may wait for. A worker can still compute it."""


def solve_at_once(kind: Kind, given: InputModel, user_id: Hashable) -> Result:
    if (seconds := kind.seconds(given)) > LONGEST_WAIT_S:
        raise _too_much_work(f"This would take about {seconds:.0f} s, which is too long to wait for.")
    if seconds <= SMALL_S:
        with suppress(Overrun):
            return within(_SMALL_STOPPED_AFTER_S, kind.solve, given)
    try:
        return _calculators.call(
            solve, kind.name, given, seconds=_STOPPED_AFTER_S, megabytes=settings.WORK_MEMORY_MB, owner=user_id
        )
    except OutOfTime:
        raise _too_much_work(f"This takes over {_STOPPED_AFTER_S:.0f} s, which is too long to wait for.") from None
    except OutOfMemory:
        raise _too_much_work("This needs more memory than a request may have.") from None
    except CrowdedOut:
        raise Unavailable from None


def solve_queued(analysis: Analysis) -> Result:
    """The heavy lane has limits of its own, and takes over what turns out too slow for the quick one."""
    kind = kind_named(analysis.kind)
    given = kind.input_model.parse(analysis.input)
    if analysis.lane == Lane.HEAVY:
        return kind.solve(given)
    try:
        return within(_SMALL_STOPPED_AFTER_S, kind.solve, given)
    except Overrun:
        raise TooSlowForLane from None


def _too_much_work(why: str) -> TooMuchWork:
    return TooMuchWork(
        f"{why} Save it to a machine instead (POST it to /api/v1/analyses/), and a worker will compute it."
    )
