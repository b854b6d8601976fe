"""The rules for a ring of blades or holes and a box of weights, which a placement and a rotor's plane share."""

from collections.abc import Sequence
from typing import Protocol

from ..core.errors import InputError
from ..core.models import InputModel
from ..core.sentence import Sentence
from ..core.vectors import wrap_deg


class Ring(Protocol):
    @property
    def position_count(self) -> int | None: ...
    @property
    def positions_deg(self) -> Sequence[float]: ...
    @property
    def position_name(self) -> str: ...
    @property
    def blocked_positions(self) -> Sequence[int]: ...


def ring_angles_deg(ring: Ring, first_deg: float = 0) -> list[float]:
    """The angle of every position, blocked or not, in the order of their numbers."""
    if count := ring.position_count:
        return [wrap_deg(first_deg + 360 * index / count) for index in range(count)]
    return [wrap_deg(angle) for angle in ring.positions_deg]


def check_ring(ring: Ring) -> None:
    if ring.position_count and ring.positions_deg:
        raise InputError(Sentence("Give either {@position_count} or {@positions_deg}, not both."), "positions_deg")
    seen: set[float] = set()
    for index, exact in enumerate(ring_angles_deg(ring)):
        if (angle := round(exact, 6) % 360) in seen:
            raise InputError(
                Sentence("The position at {angle_deg:6} is listed twice.", angle_deg=angle), "positions_deg", index
            )
        seen.add(angle)
    for index, number in enumerate(ring.blocked_positions):
        if number > len(seen):
            raise InputError(
                Sentence(
                    "There is no position {number}: {count} are given.", number=number, count=len(seen)
                ).for_programs(f"There is no {ring.position_name} {number}: {len(seen)} are given."),
                "blocked_positions",
                index,
            )
    if seen and len(set(ring.blocked_positions)) == len(seen):
        raise InputError(
            Sentence("Every position is blocked. Leave at least one free.").for_programs(
                f"Every {ring.position_name} is blocked. Leave at least one free."
            ),
            "blocked_positions",
        )


def check_movable(model: InputModel) -> None:
    """For a model with `movable_masses_g`: such weights go at any angle, and come in no other sizes."""
    others = ("position_count", "positions_deg", "stock_masses_g", "mass_step_g", "max_weights")
    if vars(model)["movable_masses_g"] and (name := next(filter(vars(model).get, others), None)):
        raise InputError(Sentence("Give either {@movable_masses_g} or {field}, not both.", field=name), name)


def check_stock(masses_g: Sequence[float], counts: Sequence[int | None]) -> None:
    if counts and len(counts) != len(masses_g):
        raise InputError(
            Sentence(
                "Give one count for each of the {sizes} sizes, not {counts}.", sizes=len(masses_g), counts=len(counts)
            ),
            "stock_counts",
        )
    if counts and all(count == 0 for count in counts):
        raise InputError(Sentence("Every count is 0. At least one weight must be in stock."), "stock_counts")
