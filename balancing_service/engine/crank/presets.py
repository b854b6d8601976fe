"""Common layouts of throws and banks."""

from dataclasses import dataclass
from typing import Literal

Preset = Literal[
    "single",
    "twin_360",
    "twin_180",
    "twin_270",
    "inline_3",
    "inline_4",
    "inline_5",
    "inline_6",
    "flat_twin",
    "flat_4",
    "flat_6",
    "v_twin",
    "v6",
    "v8_cross_plane",
    "v8_flat_plane",
    "v10",
    "v12",
]


@dataclass(frozen=True)
class Crankshaft:
    throws_deg: tuple[float, ...]
    """In their order along the shaft."""
    opposed: bool = False
    """The cylinders lie flat, on each side in turn."""
    vee_deg: float | None = None
    """Each throw drives two cylinders, this far apart unless the user says otherwise."""
    firing_interval_deg: float | None = None
    """Each throw is split into two pins, so that its cylinders fire this far apart at any vee angle."""


_THREE = (0, 120, 240)
_FOUR = (0, 180, 180, 0)
_FIVE = (0, 216, 144, 72, 288)  # Fires 1-2-4-5-3.
_SIX = (0, 120, 240, 240, 120, 0)

PRESETS: dict[Preset, Crankshaft] = {
    "single": Crankshaft((0,)),
    "twin_360": Crankshaft((0, 0)),
    "twin_180": Crankshaft((0, 180)),
    "twin_270": Crankshaft((0, 90)),
    "inline_3": Crankshaft(_THREE),
    "inline_4": Crankshaft(_FOUR),
    "inline_5": Crankshaft(_FIVE),
    "inline_6": Crankshaft(_SIX),
    "flat_twin": Crankshaft((0, 180), opposed=True),
    "flat_4": Crankshaft(_FOUR, opposed=True),
    "flat_6": Crankshaft((0, 180, 120, 300, 240, 60), opposed=True),
    "v_twin": Crankshaft((0,), vee_deg=90),
    "v6": Crankshaft(_THREE, vee_deg=60, firing_interval_deg=120),
    "v8_cross_plane": Crankshaft((0, 90, 270, 180), vee_deg=90),
    "v8_flat_plane": Crankshaft(_FOUR, vee_deg=90),
    "v10": Crankshaft(_FIVE, vee_deg=72),
    "v12": Crankshaft(_SIX, vee_deg=60),
}
