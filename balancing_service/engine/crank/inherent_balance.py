"""What a layout balances by itself, before any counterweight."""

from typing import Literal

import numpy as np

from ..core.models import ResultModel
from .kinematics import ORDERS
from .shaking import FORCE, MOMENT, Shaker

# A sum under this part of one cylinder's load counts as none, so that 51.43° does for a seventh of a turn.
NEGLIGIBLE = 1e-3

# † The orders that decide whether a crank drive is "inherently balanced". `inherently_balanced` overrules it.
DECIDING_ORDERS = (1, 2)

LoadState = Literal["balanced", "correctable", "unbalanced"]


class OrderBalance(ResultModel):
    """`correctable` is a first order that only turns with the crank, so that weights on it can cancel all of it."""

    order: int
    force: LoadState
    moment: LoadState


class CrankshaftBalance(ResultModel):
    """Of the throws with their rotating masses, without counterweights or pistons."""

    statically_balanced: bool
    dynamically_balanced: bool
    """It has neither a force nor a couple."""


class InherentBalance(ResultModel):
    inherently_balanced: bool
    """Weights on the crankshaft can leave orders 1 and 2 with no force and no moment."""
    orders: list[OrderBalance]
    crankshaft: CrankshaftBalance
    statements: list[str]
    """The same in words."""


def inherent_balance(shaker: Shaker) -> InherentBalance:
    bare, tolerance = shaker.orders(None), NEGLIGIBLE * shaker.one_cylinder()
    forward, backward = abs(bare.forward) > tolerance, abs(bare.backward) > tolerance

    def state(load: int, index: int) -> LoadState:
        if backward[load, index]:
            return "unbalanced"
        if forward[load, index]:
            return "correctable" if ORDERS[index] == 1 else "unbalanced"
        return "balanced"

    orders = [
        OrderBalance(order=order, force=state(FORCE, index), moment=state(MOMENT, index))
        for index, order in enumerate(ORDERS)
    ]
    balanced = all("unbalanced" not in (o.force, o.moment) for o in orders if o.order in DECIDING_ORDERS)
    crankshaft = _crankshaft(shaker)
    # The two-term series has no orders 4 and 6, which says nothing about the layout.
    modelled = [order for order, size in zip(orders, shaker.harmonics, strict=True) if size]
    return InherentBalance(
        inherently_balanced=balanced,
        orders=modelled,
        crankshaft=crankshaft,
        statements=[
            f"The layout is inherently {'balanced' if balanced else 'unbalanced'}: weights on the crankshaft "
            f"{'can leave it' if balanced else 'cannot leave it'} free of orders 1 and 2.",
            *map(_order_in_words, modelled),
            _crankshaft_in_words(crankshaft),
        ],
    )


def _crankshaft(shaker: Shaker) -> CrankshaftBalance:
    # Throws have mass even if the user left it out.
    masses = shaker.rotating_kg if shaker.rotating_kg.any() else np.ones_like(shaker.rotating_kg)
    tolerance = NEGLIGIBLE * masses.max() * abs(shaker.arms).max(axis=1)
    no_force, no_couple = (abs(shaker.arms @ (masses * shaker.throws)) <= tolerance).tolist()
    return CrankshaftBalance(statically_balanced=no_force, dynamically_balanced=no_force and no_couple)


def _order_in_words(order: OrderBalance) -> str:
    if order.force == order.moment == "balanced":
        return f"Order {order.order} is balanced: no force and no moment."
    cure = "cannot cancel fully" if order.order == 1 else "cannot touch"
    words = {
        "balanced": "no {}",
        "correctable": "a rotating {} that weights on the crankshaft can cancel fully",
        "unbalanced": f"a {{}} that weights on the crankshaft {cure}",
    }
    return f"Order {order.order} has {words[order.force].format('force')}, and {words[order.moment].format('moment')}."


def _crankshaft_in_words(crankshaft: CrankshaftBalance) -> str:
    if crankshaft.dynamically_balanced:
        state = "statically and dynamically balanced"
    elif crankshaft.statically_balanced:
        state = "statically balanced, but not dynamically: it has a rotating couple"
    else:
        state = "neither statically nor dynamically balanced"
    return f"The crankshaft alone, without counterweights, is {state}."
