"""The sample rate that a column of times implies."""

import numpy as np

from ..engine.signals.samples import CHUNK


def rate_from_times(times_s: np.ndarray) -> float:
    """Allows for times that were rounded when printed. Raises `ValueError`, naming the place, if they are uneven."""
    if len(times_s) < 2 or not np.isfinite(times_s).all() or not 1e-9 < times_s[-1] - times_s[0] < 1e9:
        raise ValueError("The times in the file do not increase.")
    interval = float(times_s[-1] - times_s[0]) / (len(times_s) - 1)
    steps = np.diff(times_s)
    resolution = float(steps.min(where=steps > 0, initial=np.inf))
    allowed = 1.5 * max(interval, resolution)
    for start in range(0, len(times_s), CHUNK):
        part = times_s[start : start + CHUNK] - times_s[0]
        if np.abs(part - interval * np.arange(start, start + len(part))).max() > allowed:
            worst = int(np.argmax(np.abs(steps - interval)))
            raise ValueError(
                f"The times in the file are uneven: sample {worst + 2} comes {steps[worst]:.3g} s after the one "
                f"before, and the mean is {interval:.3g} s. If samples were lost, record again."
            )
    return 1 / interval
