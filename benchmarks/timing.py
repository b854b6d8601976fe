"""Times a callable, and prints a ratio beside its target. Needs only the standard library, so peers can use it too."""

import statistics
import time
from collections.abc import Callable

_SHORTEST_BATCH_S = 0.02


def seconds_per_call(
    call: Callable[[], object], *, budget_s: float = 0.3, clock: Callable[[], float] = time.process_time
) -> float:
    """The median over batches of calls, after one call that warms caches and is not counted.

    The default clock is this process's CPU time, which a busy machine barely disturbs. Pass `time.perf_counter`
    for work that waits, or that runs in another process.
    """
    call()
    calls, spent = 1, 0.0
    samples: list[float] = []
    while spent < budget_s or not samples:
        start = clock()
        for _ in range(calls):
            call()
        elapsed = clock() - start
        if elapsed < _SHORTEST_BATCH_S:
            calls *= 2
        else:
            samples.append(elapsed / calls)
            spent += elapsed
    return statistics.median(samples)


def duration(seconds: float) -> str:
    """
    >>> duration(0.0000213), duration(1.5)
    ('21.3 µs', '1.5 s')
    """
    scale, unit = (1, "s") if seconds >= 0.9995 else (1e3, "ms") if seconds >= 0.9995e-3 else (1e6, "µs")
    return f"{seconds * scale:.3g} {unit}"


def report(
    label: str, ratio: float, *, at_least: float | None = None, at_most: float | None = None, note: str = ""
) -> bool:
    """Prints one line, and returns whether the ratio meets its target."""
    met = (at_least is None or ratio >= at_least) and (at_most is None or ratio <= at_most)
    bounds = [f"{sign} {bound:g}×" for sign, bound in (("≥", at_least), ("≤", at_most)) if bound is not None]
    target = f"target {' and '.join(bounds):<7} {'met' if met else 'MISSED':<6}" if bounds else ""
    print(f"{label:<40} {ratio:>8.{2 if ratio < 10 else 1}f}×  {target}  {note}".rstrip(), flush=True)
    return met
