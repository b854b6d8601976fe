"""Which bending modes of a rotor matter, what each may keep, and which points measure it (after ISO 21940-12†)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..core.models import Notice
from ..critical_speeds.known import SAME_RESONANCE, KnownResonance
from ..words import notice
from .rotor import LOW_SPEED_FRACTION, MODAL_SHARE, MODE_WINDOW, RIGID_SPEED_FRACTION, Rotor
from .session import Session, Setup

_MOST_MODES_BY_RULE = 2
# A shaft's second critical speed is seldom under this many times its first.
_SECOND_OVER_FIRST = 2.7


class Mode(NamedTuple):
    number: int
    critical_rpm: float


def _reach_rpm(rotor: Rotor) -> float:
    return (rotor.service_speed_rpm or 0.0) / (rotor.rigid_speed_fraction or RIGID_SPEED_FRACTION)


def modes_that_matter(rotor: Rotor) -> list[Mode]:
    """Those under 1.5 times the service speed. A rigid rotor has none."""
    reach_rpm = _reach_rpm(rotor)
    found = [Mode(number, speed) for number, speed in enumerate(rotor.criticals_rpm, 1) if speed < reach_rpm]
    return [] if rotor.criterion == "vibration" else found


def modal_limits_gmm(rotor: Rotor, whole_gmm: float) -> list[float | None]:
    """For each mode that matters. None where the rule gives no limit, and the user has given none."""
    count, stated = len(modes_that_matter(rotor)), rotor.modal_limits_gmm or []
    by_rule = whole_gmm * (1 if count == 1 else MODAL_SHARE) if count <= _MOST_MODES_BY_RULE else None
    return [stated[index] if index < len(stated) else by_rule for index in range(count)]


def point_speeds_rpm(session: Setup) -> dict[str, float]:
    return {point.name: point.speed_rpm for point in session.points if point.speed_rpm}


def is_judged_by_modes(rotor: Rotor, session: Session) -> bool:
    return bool(session.method == "influence" and point_speeds_rpm(session) and modes_that_matter(rotor))


def low_speed_rpm(rotor: Rotor) -> float:
    """Under this speed, the rotor turns as a rigid body."""
    return (rotor.low_speed_fraction or LOW_SPEED_FRACTION) * rotor.criticals_rpm[0]


def window_rpm(rotor: Rotor, mode: Mode) -> tuple[float, float]:
    """The speeds at which a point measures this mode."""
    reach_rpm = (rotor.mode_window_percent or 100 * MODE_WINDOW) / 100 * mode.critical_rpm * (1 + 1e-12)
    return mode.critical_rpm - reach_rpm, mode.critical_rpm + reach_rpm


def measures(rotor: Rotor, mode: Mode, speed_rpm: float) -> bool:
    least_rpm, most_rpm = window_rpm(rotor, mode)
    return least_rpm <= speed_rpm <= most_rpm


def fastest_rpm(rotor: Rotor, session: Session) -> float:
    """The highest speed of a run on site. It is 0 on a balancing machine, which turns at its own speed."""
    if session.method == "machine":
        return 0.0
    speeds = [run.speed_rpm or 0.0 for run in session.runs if run.kind != "runout"]
    if session.points:
        speeds += point_speeds_rpm(session).values()
        # A mode above the service speed can only be measured there.
        modes = modes_that_matter(rotor)
        speeds = [speed for speed in speeds if not any(measures(rotor, mode, speed) for mode in modes)]
    return max(speeds, default=0.0)


def unlisted_resonances(rotor: Rotor, known: Sequence[KnownResonance]) -> Iterator[Notice]:
    """The machine's resonances that would matter as modes, and are none of the rotor's critical speeds.

    They only warn, since a sweep cannot tell a mode of the rotor from one of its foundation.
    """
    listed, told_rpm = [Mode(*each) for each in enumerate(rotor.criticals_rpm, 1)], 0.0
    for speed_rpm in sorted(each.speed_rpm for each in known):
        is_new = speed_rpm > (1 + SAME_RESONANCE) * told_rpm
        if is_new and speed_rpm < _reach_rpm(rotor) and not any(measures(rotor, mode, speed_rpm) for mode in listed):
            told_rpm = speed_rpm
            yield notice("resonance_not_listed", resonance_rpm=speed_rpm)


def unlisted_modes(rotor: Rotor) -> Iterator[Notice]:
    """The doubt about a rotor that names its first critical speed alone, and runs far above it."""
    reach_rpm = _reach_rpm(rotor)
    if not rotor.critical_speeds_rpm and reach_rpm > _SECOND_OVER_FIRST * rotor.criticals_rpm[0]:
        yield notice("critical_speeds_missing", up_to_rpm=reach_rpm)
