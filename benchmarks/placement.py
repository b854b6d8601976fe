"""Stock weights on 16 to 24 holes beside hsbalance 0.5.5. Exits with 1 if a target is missed."""

import sys
from functools import partial
from typing import Any

import numpy as np

from balancing_service.engine.core.vectors import from_polar
from balancing_service.engine.site_tools import place

from .hsbalance_peer import ask, peer_python
from .timing import duration, report, seconds_per_call

TARGET = 30


def job(holes: int, first_deg: float, pitch_deg: float, stock_g: list[float], target_g: complex) -> dict[str, Any]:
    positions = [first_deg + pitch_deg * hole for hole in range(holes)]
    return {"task": "placement", "positions_deg": positions, "stock_g": stock_g, "target": np.array([target_g])}


JOBS = {
    "16 holes on an arc, one size": job(16, 30, 7.5, [142], from_polar(639.888, 73.804)),
    "20 holes on an arc, one size": job(20, 0, 7.5, [142], from_polar(639.888, 73.804)),
    "24 holes on an arc, one size": job(24, 0, 7.5, [142], from_polar(639.888, 73.804)),
    "16 holes all round, one size": job(16, 0, 22.5, [10], from_polar(37, 211)),
    "20 holes all round, one size": job(20, 0, 18, [10], from_polar(37, 211)),
    "24 holes all round, one size": job(24, 0, 15, [10], from_polar(37, 211)),
    "16 holes all round, two sizes": job(16, 0, 22.5, [5, 10], from_polar(37, 211)),
}


def compare(label: str, peer_seconds: float, peer_weights: np.ndarray) -> bool:
    problem = JOBS[label]
    target = complex(problem["target"][0])
    solve = partial(place, target, problem["positions_deg"], problem["stock_g"])
    seconds, found, theirs = seconds_per_call(solve), solve(), abs(peer_weights.sum() - target)
    as_good = found.exhaustive and found.error_g <= theirs + 1e-9
    note = f"{duration(seconds)} against {duration(peer_seconds)}; error {found.error_g:.4f} g against {theirs:.4f} g"
    return report(label, peer_seconds / seconds, at_least=TARGET, note=note + ("" if as_good else " WORSE")) and as_good


def main() -> int:
    answers = ask(peer_python(__doc__), list(JOBS.values()))
    met = [compare(label, *answer) for label, answer in zip(JOBS, answers, strict=True)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
