"""Least squares and min-max beside hsbalance 0.5.5, on seeded random jobs. Exits with 1 if a target is missed."""

import sys
from functools import partial
from typing import Any

import numpy as np

from balancing_service.engine.solvers import least_squares, optimise

from .hsbalance_peer import ask, peer_python
from .timing import duration, report, seconds_per_call

# Points, planes, and how many times faster we must be.
LEAST_SQUARES = [(2, 2, 100), (4, 2, 100), (11, 4, 100), (24, 8, 100), (50, 10, 100), (100, 20, 100), (200, 40, 100)]
MINMAX = [(2, 2, 10), (3, 2, 10), (6, 3, 10), (11, 4, 10), (24, 8, 2), (50, 10, 2), (100, 20, 2), (200, 40, 2)]
MINMAX_WITH_CAPS = [(3, 2, 10), (11, 4, 10), (50, 10, 2), (200, 40, 2)]

# Two optimisers that both stop at a gap of 1e-8 may differ by about this share of the initial vibration.
SAME_ANSWER = 1e-7


def job(task: str, points: int, planes: int, target: float, *, capped: bool = False) -> dict[str, Any]:
    rng = np.random.default_rng([points, planes])
    influence, initial = (rng.normal(size=(*shape, 2)) @ [1, 1j] for shape in [(points, planes), (points,)])
    problem = {"task": task, "influence": influence, "initial": initial, "target": target}
    if capped:
        problem["caps"] = [0.7 * abs(least_squares(influence, initial)).max()] * planes
    return problem


def compare(problem: dict[str, Any], peer_seconds: float, peer_weights: np.ndarray) -> bool:
    influence, initial, caps = problem["influence"], problem["initial"], problem.get("caps")
    if problem["task"] == "minmax":
        solve, order = partial(optimise, influence, initial, "minmax", caps=caps), np.inf
    else:
        solve, order = partial(least_squares, influence, initial), 2
    seconds, weights = seconds_per_call(solve), solve()
    ours, theirs = (np.linalg.norm(initial + influence @ found, order) for found in (weights, peer_weights))
    as_good = ours <= theirs + SAME_ANSWER * np.linalg.norm(initial, order) and np.all(abs(weights) <= (caps or np.inf))
    label = "{} {}×{}{}".format(problem["task"], *influence.shape, " with caps" if caps else "")
    note = f"{duration(seconds)} against {duration(peer_seconds)}; residual {ours:.7g} against {theirs:.7g}"
    fast = report(label, peer_seconds / seconds, at_least=problem["target"], note=note + ("" if as_good else " WORSE"))
    return fast and bool(as_good)


def main() -> int:
    python = peer_python(__doc__)
    problems = [
        *(job("least squares", *size) for size in LEAST_SQUARES),
        *(job("minmax", *size) for size in MINMAX),
        *(job("minmax", *size, capped=True) for size in MINMAX_WITH_CAPS),
    ]
    met = [compare(problem, *answer) for problem, answer in zip(problems, ask(python, problems), strict=True)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
