"""Solving an archived calculation again, to see whether today's engine still gives its result."""

import math
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from ..engine import ENGINE_VERSION, KINDS, InputError

_RELATIVE, _DEGREES = 1e-6, 1e-3
# A figure this far below the result's largest is the rounding error of a zero.
_NOISE = 1e-12
_PROSE = {"message", "text", "sharing"}
_SIZES = ("amplitude", "mass_g", "unbalance_gmm", "force_n")
_MOST_SHOWN = 5


def recompute(content: Mapping[str, Any]) -> str | None:
    """How the result differs beyond rounding. Reworded messages and fields added since are not differences."""
    try:
        today = KINDS[content["kind"]].calculate(content["input"]).model_dump(mode="json")
    except InputError as error:
        return f"engine {ENGINE_VERSION} refuses its input: {error}"
    floor = max(1e-9, _NOISE * _largest(content["result"]))
    found = list(islice(_differences(content["result"], today, "", floor), _MOST_SHOWN + 1))
    if not found:
        return None
    shown = "; ".join(found[:_MOST_SHOWN]) + ("; and more" if len(found) > _MOST_SHOWN else "")
    return f"engine {ENGINE_VERSION} differs from the result of engine {content['engine_version']}: {shown}"


def _largest(value: Any) -> float:
    if isinstance(value, dict | list):
        return max(map(_largest, value.values() if isinstance(value, dict) else value), default=0.0)
    return abs(value) if isinstance(value, float) else 0.0


def _differences(then: Any, now: Any, pointer: str, floor: float) -> Iterator[str]:
    if isinstance(then, dict) and isinstance(now, dict):
        sizes = [then[name] for name in _SIZES if isinstance(then.get(name), float)]
        has_no_direction = bool(sizes) and min(map(abs, sizes)) <= floor
        for name in sorted(then, key=lambda name: name != "verdict"):
            if name not in _PROSE and not (has_no_direction and name.endswith("_deg")):
                yield from _differences(then[name], now.get(name), f"{pointer}/{name}", floor)
    elif isinstance(then, list) and isinstance(now, list):
        if len(then) != len(now):
            yield f"{pointer} had {len(then)} items and now has {len(now)}"
        for index, pair in enumerate(zip(then, now, strict=False)):
            yield from _differences(pair[0], pair[1], f"{pointer}/{index}", floor)
    elif not _agree(then, now, pointer, floor):
        yield f"{pointer} was {then!s:.60} and is now {now!s:.60}"


def _agree(then: Any, now: Any, pointer: str, floor: float) -> bool:
    if not (isinstance(then, float) and isinstance(now, float)):
        return then == now
    if pointer.endswith("_deg"):
        return abs(math.remainder(then - now, 360)) <= _DEGREES
    return math.isclose(then, now, rel_tol=_RELATIVE, abs_tol=floor)
