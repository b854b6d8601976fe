"""A correction as weights that exist, on the places that can take them."""

import math
from collections.abc import Collection, Sequence
from itertools import zip_longest

from ..core.models import Notice
from ..core.vectors import angle_of, from_polar, wrap_deg
from ..site_tools import place, search_seconds
from ..site_tools.movable import slide
from ..words import PROGRAM, Reader, notice
from ..words.notices.balancing import POSITION_NAMES
from .facts import Fact, fact
from .results import PlacedWeight, Placement
from .rotor import AngleSense, Plane

_SPARE_WEIGHTS, _FEWER_TRIED, _MOST_STACKED, _STACKS_KEPT = 2, 8, 10, 40
_SAME_POSITION_DEG = 0.5
_AIMS = (1, 0.97, 0.9, 0.7, 0.4)
# The estimated cost of searching every plane for one answer. An estimate, not a clock, so that results repeat.
_SEARCH_BUDGET_S = 8.0


def free_positions(plane: Plane, sense: AngleSense, taken_deg: Collection[float] = ()) -> dict[int, float]:
    """The usable positions by number, with their angles in the job's sense."""
    sign = -1 if plane.positions_sense not in (None, sense) else 1
    numbered = enumerate(plane.position_angles_deg, start=1)
    usable = {number: wrap_deg(sign * angle) for number, angle in numbered if number not in plane.blocked_positions}
    empty = {
        number: angle
        for number, angle in usable.items()
        if all(abs(math.remainder(angle - taken, 360)) > _SAME_POSITION_DEG for taken in taken_deg)
    }
    return empty or usable


def position_of(plane: Plane, angle_deg: float, sense: AngleSense) -> int | None:
    """The number of the blade or hole at this angle, if there is one."""
    numbered = free_positions(plane.model_copy(update={"blocked_positions": []}), sense).items()
    return next((n for n, at in numbered if abs(math.remainder(at - angle_deg, 360)) <= _SAME_POSITION_DEG), None)


def placement(
    plane: Plane,
    target_g: complex,
    sense: AngleSense,
    *,
    staying_g: complex,
    taken_deg: Collection[float],
    allowed_s: float,
    near_enough_g: float = 0.0,
) -> Placement | None:
    """The real weights that come nearest to a correction; None if the plane takes any mass at any angle.

    `target_g` is what to add, or on a remove-only plane what to remove, on top of `staying_g`.

    Stock keeps off the angles `taken_deg`. If real weights would overstep the plane's cap, it aims lower.
    Sliding weights that are in use cannot add anything: `refits` moves them instead.
    The fewest weights that come within `near_enough_g` are preferred to the closest.
    """
    if plane.movable_masses_g:
        return None if taken_deg else slid(plane, target_g)
    if not (plane.position_count or plane.positions_deg or plane.stock_masses_g or plane.mass_step_g):
        return None
    free = free_positions(plane, sense, taken_deg if plane.stock_masses_g else ())
    for aim in _AIMS:
        aimed_g = target_g - (1 - aim) * (staying_g + target_g)
        weights, exhaustive = _fewest(plane, aimed_g, free, allowed_s, near_enough_g)
        if abs(staying_g + resultant_g(weights)) <= (plane.max_mass_g or math.inf) * (1 + 1e-9):
            break
    else:
        weights = []
    return _placed(plane, weights, target_g, exhaustive)


def slid(plane: Plane, target_g: complex) -> Placement | None:
    """Where a plane's sliding weights must stand for this whole weight. None if it has none."""
    if not (masses_g := plane.movable_masses_g):
        return None
    pairs = sorted(zip(map(angle_of, slide(target_g, masses_g)), sorted(masses_g, reverse=True), strict=True))
    return _placed(
        plane, [PlacedWeight(position=None, angle_deg=at, mass_g=mass) for at, mass in pairs], target_g, True
    )


def _placed(plane: Plane, weights: list[PlacedWeight], target_g: complex, exhaustive: bool) -> Placement:
    error_g = abs(resultant_g(weights) - target_g)
    error_g = error_g if error_g > 1e-9 * abs(target_g) + 1e-7 * sum(plane.movable_masses_g or ()) else 0.0
    return Placement(
        weights=weights,
        text=placed_in_words(plane, weights),
        error_g=error_g,
        error_gmm=plane.radius_mm and error_g * plane.radius_mm,
        exhaustive=exhaustive,
    )


def _fewest(
    plane: Plane, target_g: complex, free: dict[int, float], allowed_s: float, near_enough_g: float
) -> tuple[list[PlacedWeight], bool]:
    most = _most_weights(plane, abs(target_g))
    # A search costs several times as much with each further weight, so those before the last add little.
    counts = range(max(most - _FEWER_TRIED, 0), most) if near_enough_g else ()
    for count in counts:
        weights, exhaustive = _nearest(plane, target_g, free, allowed_s / 2 ** (most - count), count)
        if abs(resultant_g(weights) - target_g) <= near_enough_g:
            return weights, exhaustive
    return _nearest(plane, target_g, free, allowed_s, most)


def _nearest(
    plane: Plane, target_g: complex, free: dict[int, float], allowed_s: float, most: int
) -> tuple[list[PlacedWeight], bool]:
    """At most that many weights, and whether the search for them was complete."""
    if not most:
        return [], True
    exhaustive = True
    if free:
        numbers, angles = list(free), list(free.values())
        wanted = most = min(most, len(free))
        while (
            plane.stock_masses_g and most > 2 and search_seconds(len(free), len(plane.stock_masses_g), most) > allowed_s
        ):
            most -= 1
        found = place(target_g, angles, plane.stock_masses_g, stock_counts=plane.stock_counts or None, max_weights=most)
        spots = zip(found.positions, found.masses_g, strict=True)
        weights = [PlacedWeight(position=numbers[i], angle_deg=angles[i], mass_g=_stepped(plane, g)) for i, g in spots]
        exhaustive = found.exhaustive and most == wanted
    else:
        masses = _stack(plane, abs(target_g), most) if plane.stock_masses_g else [_stepped(plane, abs(target_g))]
        weights = [PlacedWeight(position=None, angle_deg=angle_of(target_g), mass_g=mass) for mass in masses]
    return [weight for weight in weights if weight.mass_g > 1e-9 * abs(target_g)], exhaustive


def _most_weights(plane: Plane, mass_g: float) -> int:
    """How many weights one correction may use: by default, two more than its mass needs."""
    needed = 0
    for size, count in sorted(_box(plane).items(), reverse=True):
        taken = int(min(count, math.ceil(max(mass_g, 0) / size)))
        needed, mass_g = needed + taken, mass_g - taken * size
    return plane.max_weights or _SPARE_WEIGHTS + needed


def _box(plane: Plane) -> dict[float, float]:
    """How many there are of each size."""
    box: dict[float, float] = {}
    for size, count in zip_longest(plane.stock_masses_g, plane.stock_counts):
        box[size] = box.get(size, 0) + (math.inf if count is None else count)
    return box


def resultant_g(weights: list[PlacedWeight]) -> complex:
    return sum((from_polar(weight.mass_g, weight.angle_deg) for weight in weights), 0j)


def _stepped(plane: Plane, mass_g: float) -> float:
    step = plane.mass_step_g
    return step * math.floor(mass_g / step + 0.5) if step else mass_g


def _stack(plane: Plane, mass_g: float, most: int) -> tuple[float, ...]:
    """The fewest stock weights whose sum is nearest to `mass_g`, by a search of bounded width."""
    stacks: dict[float, tuple[float, ...]] = {0.0: ()}
    box = _box(plane)
    for _ in range(min(most, _MOST_STACKED)):
        for total, stack in list(stacks.items()):
            for size in box if total < mass_g else ():
                if stack.count(size) < box[size]:
                    stacks.setdefault(round(total + size, 9), (*stack, size))
        stacks = dict(sorted(stacks.items(), key=lambda item: abs(item[0] - mass_g))[:_STACKS_KEPT])
    return tuple(sorted(next(iter(stacks.values())), reverse=True))


def position_fact(plane: Plane, number: int) -> Fact:
    """Such as "blade 3". The usual names are translated; any other is the user's own word."""
    case = plane.position_name if plane.position_name in POSITION_NAMES else "named"
    return fact("position", case=case, name=plane.position_name, number=number)


def position_notice(plane: Plane, number: int) -> Notice:
    return notice("position", **position_fact(plane, number)["values"])


def placed_fact(plane: Plane, weights: list[PlacedWeight]) -> Fact:
    """Such as "20 g on blade 3 and 10 g on blade 4"."""
    pieces = [
        fact("piece", case=plane.action, mass_g=each.mass_g, position=position_fact(plane, each.position))
        if each.position
        else fact("piece", case="at_angle", mass_g=each.mass_g, angle_deg=each.angle_deg)
        for each in sorted(weights, key=lambda each: each.position or 0)
    ]
    return fact("pieces", pieces=pieces) if pieces else fact("pieces", case="none")


def placed_in_words(plane: Plane, weights: list[PlacedWeight], reader: Reader = PROGRAM) -> str:
    return reader.fact(**placed_fact(plane, weights))


def search_allowance_s(planes: Sequence[Plane]) -> float:
    searches = sum(len(_AIMS) if plane.max_mass_g else 1 for plane in planes if plane.stock_masses_g)
    return _SEARCH_BUDGET_S / max(searches, 1)


def placement_seconds(planes: Sequence[Plane], masses_g: Sequence[float]) -> float:
    """A rough cost of placing these masses, one in each plane. A plane with a cap may be searched several times."""
    searching_s = stacking_s = 0.0
    for plane, mass_g in zip(planes, masses_g, strict=True):
        if sizes := len(plane.stock_masses_g):
            aims = len(_AIMS) if mass_g > _AIMS[2] * (plane.max_mass_g or math.inf) else 1
            if positions := len(plane.position_angles_deg):
                searching_s += aims * search_seconds(positions, sizes, _most_weights(plane, mass_g))
            else:
                stacking_s += aims * _stacking_seconds(sizes, _most_weights(plane, mass_g))
    return min(searching_s, _SEARCH_BUDGET_S) + stacking_s


def _stacking_seconds(sizes: int, most: int) -> float:
    """`_stack` runs for each count that `_fewest` tries, and each of its rounds adds each size to each stack."""
    widths = [min(math.comb(sizes + stacked, sizes), _STACKS_KEPT) for stacked in range(_MOST_STACKED)]
    counts = range(max(most - _FEWER_TRIED, 0), most + 1)
    return 2e-4 + 5e-7 * (sizes + 3) * sum(sum(widths[:count]) for count in counts)
