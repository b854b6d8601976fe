"""From the times of a tach's pulses, faults and all, to the time of every mark on the shaft.

Times are in samples. A slot is a place in the train where a pulse belongs, whether or not one came.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .samples import median

MIN_TURNS = 5
MIN_SAMPLES_PER_PULSE = 4
MAX_MISSED_SHARE = 0.25
MAX_EXTRA_SHARE = 0.35
MAX_JITTER = 0.015
"""The rms scatter of the edges beyond that of sampling, as a share of the pulse spacing."""

_LONGEST_BRIDGE = 8
_ECHO = 0.2
_SMOOTHING_SLOTS = 9
_CHECK_THE_PICKUP = "Check the tach's aim, its cable and the mark on the shaft, and record again."
_IRREGULAR = f"its pulses do not come at a steady rate. {_CHECK_THE_PICKUP}"
_JUMPS = f"its pulses jump out of step, as when it sees more than one mark or samples are lost. {_CHECK_THE_PICKUP}"


class UntrustedTach(Exception):
    """Its text completes "The tach cannot be trusted: "."""


@dataclass(frozen=True, eq=False)
class PulseTrain:
    times: np.ndarray
    """One for every slot of the longest unbroken stretch, smoothed."""
    spacing: float
    width: float
    missed: int
    extra: int
    bounces: int
    jitter: float
    reference_slot: int | None
    """The first slot of the once-per-turn mark; None if a turn has several pulses that all look alike."""


def follow_pulses(starts: np.ndarray, ends: np.ndarray, per_turn: int, *, use_ends: bool = False) -> PulseTrain:
    """Follows the shaft through pulses that last from `starts` to `ends`, or raises `UntrustedTach`."""
    _require_turns(len(starts), per_turn)
    crossings, spacing = len(starts), _typical(np.diff(starts))
    starts, ends = _debounce(starts, ends, spacing)
    bounces = crossings - len(starts)
    edges = ends if use_ends else starts
    is_first = np.concatenate([[True], starts[1:] - ends[:-1] > _ECHO * min(spacing, _typical_gap(starts, ends))])
    _require_turns(int(is_first.sum()), per_turn)

    anchors, anchor_slots = _count_slots(edges[is_first], per_turn)
    spacing = (anchors[-1] - anchors[0]) / anchor_slots[-1]
    chosen, slots, inside = _nearest_to_slots(edges, anchors, anchor_slots, spacing)
    times, kept = _smooth_without_outliers(edges[chosen], slots, spacing)
    if np.abs(edges[chosen] - times[slots]).max() > max(0.8, 0.002 * spacing):
        _require_no_step(np.interp(np.arange(len(times)), slots, edges[chosen]), spacing)
    slots, chosen = slots[kept], chosen[kept]
    errors, widths = edges[chosen] - times[slots], ends[chosen] - starts[chosen]

    reference, gaps = _reference_slot(slots, widths, per_turn, len(times))
    # An echo follows its pulse closely and never comes alone. If it does, it may as well be the true mark.
    echoes = int(np.count_nonzero(~is_first[inside]))
    alone = np.count_nonzero(is_first[inside]) - np.count_nonzero(is_first[chosen])
    echoes = echoes if alone <= 0.01 * len(times) else 0
    train = PulseTrain(
        times=times,
        spacing=spacing,
        width=median(widths),
        missed=max(0, len(times) - len(slots) - gaps),
        extra=inside.stop - inside.start - len(slots),
        bounces=bounces,
        jitter=float(np.sqrt(errors @ errors / len(errors))),
        reference_slot=reference,
    )
    _require_few_faults(train, echoes, per_turn)
    if per_turn == 1:
        _require_one_mark(slots, errors, widths, spacing)
    return train


def _require_turns(pulses: int, per_turn: int) -> None:
    if pulses <= MIN_TURNS * per_turn:
        raise UntrustedTach(
            f"it shows only {pulses} usable pulses in a row, and {MIN_TURNS * per_turn + 1} are needed. "
            "Check that this channel is the tach, and record for longer."
        )


def _typical(lengths: np.ndarray) -> float:
    """The median by time, in which a swarm of short bounces counts for little and so do a few long silences."""
    ordered = np.sort(lengths)
    elapsed = np.cumsum(np.minimum(ordered, ordered[-1 - min(4, len(ordered) // 4)]))
    return float(ordered[np.searchsorted(elapsed, elapsed[-1] / 2)])


def _typical_gap(starts: np.ndarray, ends: np.ndarray) -> float:
    return _typical(starts[1:] - ends[:-1]) if len(starts) > 1 else 0.0


def _debounce(starts: np.ndarray, ends: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """Joins the pieces of a chattering pulse, so that it starts at first contact, then drops stray spikes."""
    chatter = min(max(_typical(ends - starts), 3.5), max(0.03 * spacing, 1.5), 0.2 * spacing)
    apart = starts[1:] - ends[:-1] > chatter
    starts, ends = starts[np.concatenate([[True], apart])], ends[np.concatenate([apart, [True]])]
    is_pulse = ends - starts + 0.5 > 0.25 * _typical(ends - starts)
    return starts[is_pulse], ends[is_pulse]


def _tolerance(spacing: float) -> float:
    return min(0.06 + 1.2 / spacing, 0.3)


def _count_slots(edges: np.ndarray, per_turn: int) -> tuple[np.ndarray, np.ndarray]:
    """The pulses that are in step with a neighbour, and their slots, over the longest stretch that can be counted."""
    intervals = np.diff(edges)
    spacing = _typical(intervals)
    if spacing < MIN_SAMPLES_PER_PULSE:
        raise UntrustedTach("it is noise, or its pulses come too fast for the sample rate. Check the channel and rate.")
    plausible = np.flatnonzero((intervals > 0.7 * spacing) & (intervals < 1.4 * spacing))
    size = min(9, len(plausible))
    groups = plausible[: len(plausible) // size * size].reshape(-1, size)
    where, local = edges[groups[:, size // 2]], np.sort(intervals[groups], axis=1)[:, size // 2]
    tolerance = _tolerance(spacing)
    in_step = np.abs(intervals / np.interp(edges[:-1], where, local) - 1) < tolerance
    if np.count_nonzero(in_step) < 0.4 * len(in_step):
        raise UntrustedTach(_IRREGULAR)
    anchors = edges[np.concatenate([in_step, [False]]) | np.concatenate([[False], in_step])]

    def steps_and_jumps() -> tuple[np.ndarray, np.ndarray]:
        exact = np.diff(anchors) / np.interp(anchors[:-1], where, local)
        steps = np.rint(exact)
        allowed = np.minimum(tolerance * np.sqrt(steps), 0.35)
        return steps, (np.abs(exact - steps) > allowed) & (steps <= _LONGEST_BRIDGE)

    steps, jumps = steps_and_jumps()
    if jumps.any():
        # Two or three stray pulses can be in step with each other by chance.
        group = np.concatenate([[0], np.cumsum(jumps)])
        anchors = anchors[np.bincount(group)[group] > 3]
        if len(anchors) < len(edges) / 2:
            raise UntrustedTach(_JUMPS)
        steps, jumps = steps_and_jumps()
        # A stray pulse close to a true one can be in step on one side only. A real jump outlasts its neighbours.
        anchors = anchors[~(np.concatenate([jumps, [False]]) | np.concatenate([[False], jumps]))]
        steps, jumps = steps_and_jumps()
        if jumps.any() or len(anchors) < len(edges) / 2:
            raise UntrustedTach(_JUMPS)
    # Across a long silence the count of turns would be a guess.
    bounds = np.concatenate([[0], np.flatnonzero(steps > _LONGEST_BRIDGE) + 1, [len(anchors)]])
    longest = int(np.argmax(np.diff(bounds)))
    first, stop = bounds[longest], bounds[longest + 1]
    slots = np.concatenate([[0], np.cumsum(steps[first : stop - 1])])
    _require_turns(int(slots[-1]) + 1, per_turn)
    return anchors[first:stop], slots


def _nearest_to_slots(
    edges: np.ndarray, anchors: np.ndarray, anchor_slots: np.ndarray, spacing: float
) -> tuple[np.ndarray, np.ndarray, slice]:
    """Which edge fills which slot, and the edges that lie in the stretch at all."""
    inside = slice(int(np.searchsorted(edges, anchors[0])), int(np.searchsorted(edges, anchors[-1])) + 1)
    exact = np.interp(edges[inside], anchors, anchor_slots)
    slots = np.rint(exact).astype(np.intp)
    distance = np.abs(exact - slots)
    order = np.lexsort((distance, slots))
    order = order[np.concatenate([[True], np.diff(slots[order]) > 0]) & (distance[order] < _tolerance(spacing))]
    return order + inside.start, slots[order], inside


@cache
def _parabola_fit(size: int) -> np.ndarray:
    powers = np.vander(np.arange(size) - size // 2, 3).astype(float)
    return powers @ np.linalg.pinv(powers)


def _smooth(times: np.ndarray) -> np.ndarray:
    """A sliding parabola (Savitzky-Golay): it follows a change of speed, but not the rounding of edges to samples."""
    size = min(_SMOOTHING_SLOTS, (len(times) - 1) | 1)
    fit, half = _parabola_fit(size), size // 2
    middle = np.convolve(times, fit[half], "valid")
    return np.concatenate([fit[:half] @ times[:size], middle, fit[half + 1 :] @ times[-size:]])


def _smooth_without_outliers(edges: np.ndarray, slots: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    every_slot, kept = np.arange(slots[-1] + 1), np.ones(len(slots), bool)
    for rounds_left in range(4, -1, -1):
        times = _smooth(np.interp(every_slot, slots[kept], edges[kept]))
        errors = np.abs(edges - times[slots]) * kept
        wrong = errors > max(6 * median(errors[kept]), 1.0, 0.002 * spacing)
        # An outlier drags the fit away from its neighbours too, so only the worst of them goes.
        wrong[1:-1] &= (errors[1:-1] >= errors[:-2]) & (errors[1:-1] >= errors[2:])
        wrong[0] = wrong[-1] = False
        if not rounds_left or not wrong.any():
            break
        kept &= ~wrong
    return times, kept


def _running_median(values: np.ndarray, size: int) -> np.ndarray:
    padded = values[np.clip(np.arange(-(size // 2), len(values) + size // 2), 0, len(values) - 1)]
    return np.sort(np.stack([padded[at : at + len(values)] for at in range(size)], axis=1))[:, size // 2]


def _require_no_step(times: np.ndarray, spacing: float) -> None:
    """One misplaced pulse comes back into line. A tach that has moved to another mark stays out of it."""
    intervals = np.diff(times)
    surplus = intervals - _running_median(intervals, 11)
    offset = _running_median(np.cumsum(surplus), 7)
    scatter = np.sort(np.abs(surplus))[int(0.85 * len(surplus))]
    if np.abs(offset[3:] - offset[:-3]).max() > max(0.025 * spacing, 2.9, 3.5 * scatter):
        raise UntrustedTach(_JUMPS)


def _reference_slot(slots: np.ndarray, widths: np.ndarray, per_turn: int, count: int) -> tuple[int | None, int]:
    """The one wide mark, or the mark after a missing tooth; and how many slots that tooth leaves empty."""
    if per_turn == 1:
        return 0, 0
    marks = slots % per_turn
    seen = np.bincount(marks, minlength=per_turn)
    absent = np.flatnonzero(seen == 0)
    after_gap = [int(mark + 1) % per_turn for mark in absent if seen[(mark + 1) % per_turn]]
    if len(after_gap) == 1:
        return after_gap[0], len(absent) * count // per_turn
    mean_widths = np.bincount(marks, widths, per_turn) / np.maximum(seen, 1)
    second, widest = np.argsort(mean_widths)[-2:]
    return (int(widest) if mean_widths[widest] > 1.3 * mean_widths[second] + 1 else None), 0


def _require_few_faults(train: PulseTrain, echoes: int, per_turn: int) -> None:
    slots = len(train.times)
    if train.missed > MAX_MISSED_SHARE * slots:
        raise UntrustedTach(f"{train.missed} of its {slots} pulses are missing or misplaced. {_CHECK_THE_PICKUP}")
    if train.extra - echoes > MAX_EXTRA_SHARE * slots or echoes > 4 * slots:
        raise UntrustedTach(f"it has {train.extra} stray pulses among {slots} true ones. {_CHECK_THE_PICKUP}")
    if train.jitter > 0.4 + MAX_JITTER * train.spacing * min(per_turn, 3):
        degrees = 360 * train.jitter / train.spacing / per_turn
        raise UntrustedTach(f"its edges scatter by {degrees:.0f}° of rotation. {_CHECK_THE_PICKUP}")


def _require_one_mark(slots: np.ndarray, errors: np.ndarray, widths: np.ndarray, spacing: float) -> None:
    """Evenly spread marks pass for a faster shaft, unless their spacing or widths repeat in a pattern."""
    series = ((errors, 1 + 0.001 * spacing), (widths, 1.5 + 0.1 * median(widths)))
    suspects = [(values, least) for values, least in series if values.max() - values.min() > least]
    for marks in (2, 3, 4) if suspects else ():
        mark = slots % marks
        seen = np.bincount(mark, minlength=marks)
        for values, least in suspects if seen.min() >= 4 else ():
            means = np.bincount(mark, values) / seen
            scatter, pattern = values - means[mark], means.max() - means.min()
            if pattern > least and pattern**2 > 9 * (scatter @ scatter) / len(scatter):
                raise UntrustedTach(
                    f"its pulses repeat in a pattern of {marks}, so it seems to see {marks} marks a turn. "
                    f"Leave one mark on the shaft, or set the pulses per turn to {marks}."
                )
