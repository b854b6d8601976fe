"""Chooses stock weights: exactly if the work allows, and otherwise by solving small parts of the rotor exactly."""

import math
import random
from dataclasses import replace

import numpy as np

from .meet_in_middle import best_placement, list_length
from .stock_problem import Picks, StockProblem

# Work is counted in listed combinations, never in seconds, so that an answer does not depend on the machine's load.
_LONGEST_LIST = 300_000
_LONGEST_LIST_OF_A_PART = 3_000
_ROUNDS = 60


def search(problem: StockProblem) -> tuple[Picks, bool]:
    """The best placement found, and whether it is proven the best."""
    if problem.max_weights == 0:
        return {}, True
    picks, proven = best_placement(problem, _greedy(problem), _LONGEST_LIST)
    if proven:
        return picks, True
    few = _most_weights_listable(problem, _LONGEST_LIST // 10)
    picks, _ = best_placement(replace(problem, max_weights=few), picks, _LONGEST_LIST // 10)
    picks = _improve_by_parts(problem, picks)
    return picks, bool(abs(problem.shortfall(picks)) <= 1e-12 * abs(problem.target))


def search_seconds(positions: int, sizes: int, max_weights: int | None = None) -> float:
    """A rough, generous cost of `search`. The bound on its work keeps this under two seconds."""
    most = min(max_weights or positions, positions)
    listed = min(list_length(positions, sizes, (most + 1) // 2), list_length((positions + 1) // 2, sizes, most))
    return 1e-3 + 3e-6 * min(listed, _LONGEST_LIST)


def _greedy(problem: StockProblem) -> Picks:
    """Adds whichever piece helps most, until none does."""
    picks: Picks = {}
    shortfall, left = problem.target, problem.counts.copy()
    barred = np.zeros(problem.vectors.shape)
    barred[:, left == 0] = np.inf
    while len(picks) < problem.max_weights:
        errors = abs(shortfall - problem.vectors) + barred
        position, size = divmod(int(errors.argmin()), len(left))
        if errors[position, size] >= abs(shortfall) * (1 - 1e-12):
            break
        picks[position] = size
        shortfall -= problem.vectors[position, size]
        left[size] -= 1
        barred[position] = np.inf
        if not left[size]:
            barred[:, size] = np.inf
    return picks


def _most_weights_listable(problem: StockProblem, longest: int) -> int:
    positions, sizes = problem.vectors.shape
    half = 1
    while 2 * half < problem.max_weights and list_length(positions, sizes, half + 1) <= longest:
        half += 1
    return min(2 * half, problem.max_weights)


def _improve_by_parts(problem: StockProblem, picks: Picks) -> Picks:
    """Frees a few used and a few empty positions at a time, and fills them anew in the best possible way."""
    positions, sizes = problem.vectors.shape
    part_size = min(positions, 2 * max(2, int(math.log(_LONGEST_LIST_OF_A_PART, sizes + 1))))
    chance = random.Random(0)
    for _ in range(_ROUNDS):
        used = sorted(picks, key=lambda _: chance.random())
        # Empty positions near the direction of the target are favoured: a weight does the most there.
        empty = [position for position in range(positions) if position not in picks]
        nearness = (problem.directions * np.exp(-1j * np.angle(problem.target))).real
        empty.sort(key=lambda position: -nearness[position] - 2 * chance.random())
        from_used = max(part_size // 2, part_size - len(empty))
        part = sorted((used[:from_used] + empty)[:part_size])
        kept = {position: size for position, size in picks.items() if position not in part}
        rest = StockProblem(
            target=problem.shortfall(kept),
            directions=problem.directions[part],
            masses=problem.masses,
            counts=problem.counts - np.bincount(list(kept.values()), minlength=sizes),
            max_weights=min(problem.max_weights - len(kept), len(part)),
        )
        now = {index: picks[position] for index, position in enumerate(part) if position in picks}
        found, _ = best_placement(rest, now, 2 * _LONGEST_LIST_OF_A_PART)
        picks = min(picks, kept | {part[index]: size for index, size in found.items()}, key=problem.cost)
    return picks
