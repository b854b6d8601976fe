"""Fields that apply only sometimes. A model that is not named here shows all of its fields."""

from collections.abc import Mapping
from dataclasses import dataclass

from balancing_service.engine.site_tools.vibration_zones import CLASS_FIELDS

GIVEN_BY = "given_by"


@dataclass(frozen=True)
class Switch:
    """The fields that go with each value of `field`. A field that no value names always applies."""

    fields: Mapping[str, tuple[str, ...]]
    field: str = GIVEN_BY
    """One of the model's choices, or else a choice that only the page has, between ways to give the same thing."""
    label: str = "Given by"
    optional: tuple[str, ...] = ()
    """These stay folded away even when they apply."""

    def values_for(self, name: str) -> list[str]:
        return [value for value, names in self.fields.items() if name in names]


_ROUND = ("diameter_mm", "length_mm", "density_kg_m3")
_SQUARE = ("width_mm", "height_mm", "length_mm", "density_kg_m3")
_SHAPES = {
    "cylinder": _ROUND,
    "hole": _ROUND,
    "tube": (*_ROUND, "inner_diameter_mm"),
    "block": _SQUARE,
    "pocket": _SQUARE,
}
_ISO_DETAILS = ("grade_name", "bearing_share_min", "bearing_share_max")
_COEFFICIENTS = ("coefficients", "coefficients_speed_rpm")
_ON_POSITIONS = ("position_name", "blocked_positions", "stock_masses_g", "stock_counts", "max_weights")

SWITCHES: Mapping[str, Switch] = {
    "Body": Switch({"mass_and_inertia": ("mass_kg", "centre_of_mass_mm", "inertia_kgm2"), "parts": ("parts",)}),
    "DrillingInput": Switch({"name": ("material",), "density": ("density_kg_m3",)}, label="Material given by"),
    "EngineInput": Switch(
        {"preset": ("preset", "throw_spacing_mm", "vee_angle_deg", "bank_offset_mm"), "own_layout": ("cylinders",)},
        label="Cylinders",
        optional=("vee_angle_deg", "bank_offset_mm"),
    ),
    "EngineMountsInput": Switch(
        {"natural_frequency": ("natural_frequency_rpm",), "stiffness": ("stiffness_n_m",)}, label="Mounts given by"
    ),
    "Part": Switch(_SHAPES, field="shape"),
    "PlacementInput": Switch(
        {
            "evenly_spaced": ("position_count", "first_position_deg", *_ON_POSITIONS),
            "listed_by_angle": ("positions_deg", *_ON_POSITIONS),
            "sliding_weights": ("movable_masses_g",),
        },
        label="Positions",
        optional=("first_position_deg", "blocked_positions", "stock_counts"),
    ),
    "Rotor": Switch({"iso": ("grade", *_ISO_DETAILS)}, field="criterion", optional=_ISO_DETAILS),
    "RunUpInput": Switch({"constant_torque": ("drive_torque_nm",), "torque_table": ("drive_table",)}, label="Drive"),
    "Session": Switch({"influence": _COEFFICIENTS}, field="method", optional=_COEFFICIENTS),
    "VibrationSeverityInput": Switch(dict(CLASS_FIELDS.items()), field="standard"),
}
