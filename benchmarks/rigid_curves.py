"""A revolution's curve against one angle, and a run-up of hours against one of a minute."""

import sys
from functools import partial
from typing import Any

from balancing_service.engine import KINDS

from .timing import duration, report, seconds_per_call


def seconds(kind_name: str, **changes: Any) -> float:
    """From a checked input to its result. Leaving out the parsing, which both sides share, makes a ratio stricter."""
    kind = KINDS[kind_name]
    return seconds_per_call(partial(kind.solve, kind.input_model.parse({**kind.example, **changes})))


def main() -> int:
    one, turn = (seconds("reactions", curve_points=points) for points in (1, 360))
    met = report("reactions: 360 angles / 1 angle", turn / one, at_most=5, note=f"{duration(turn)} / {duration(one)}")
    minute, hours = (seconds("run-up", target_speed_rpm=None, duration_s=time) for time in ("1 min", "10 h"))
    report("run-up: 10 hours / 1 minute", hours / minute, note=f"{duration(hours)} / {duration(minute)}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
