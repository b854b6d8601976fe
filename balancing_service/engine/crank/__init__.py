"""Crank drives: the mechanism, the engine and its mounts."""

from ..core.kind import Kind
from .engine_input import CounterweightDesign, CrankEndPlane, EngineCylinder, EngineInput
from .mechanism import describe_slider_crank, slider_crank
from .mechanism_input import ConnectingRod, CrankLink, SliderCrankInput
from .mechanism_result import SliderCrankResult
from .mounts import EngineMountsResult, describe_engine_mounts, engine_mounts
from .mounts_input import EngineMountsInput, MountSpeedRange
from .whole_engine import EngineResult, describe_engine, engine_balance

_DRIVE = {"crank_radius_mm": 50, "rod_length_mm": 150, "speed_rpm": 5000}
_SINGLE = {**_DRIVE, "reciprocating_mass_kg": 0.7, "rotating_mass_kg": 0.2, "preset": "single"}

KINDS: tuple[Kind, ...] = (
    Kind(
        name="slider-crank",
        title="Slider-crank",
        summary="Motion, inertia forces and joint forces of one crank, rod and piston.",
        function=slider_crank,
        example={
            **_DRIVE,
            "angle_deg": 35,
            "piston_mass_kg": 0.5,
            "rod": {"mass_kg": 0.6, "centre_from_big_end_mm": 45, "inertia_kgm2": 0.0025},
        },
        describe=describe_slider_crank,
    ),
    Kind(
        name="engine",
        title="Engine balance",
        summary="Shaking forces and moments of a piston engine or compressor, its counterweights and its grade.",
        function=engine_balance,
        example={
            **_SINGLE,
            "preset": "inline_3",
            "throw_spacing_mm": 90,
            "counterweights": {"balance_factor": 0.5, "radius_mm": 40},
        },
        describe=describe_engine,
    ),
    Kind(
        name="engine-mounts",
        title="Engine mounts",
        summary="Critical speeds, vertical amplitude and transmitted force of an engine on its mounts.",
        function=engine_mounts,
        example={"engine": _SINGLE, "mass_kg": 20, "natural_frequency_rpm": 1000, "damping_ratio": 0.15},
        describe=describe_engine_mounts,
    ),
)

__all__ = [
    "ConnectingRod",
    "CounterweightDesign",
    "CrankEndPlane",
    "CrankLink",
    "EngineCylinder",
    "EngineInput",
    "EngineMountsInput",
    "EngineMountsResult",
    "EngineResult",
    "MountSpeedRange",
    "SliderCrankInput",
    "SliderCrankResult",
    "engine_balance",
    "engine_mounts",
    "slider_crank",
]
