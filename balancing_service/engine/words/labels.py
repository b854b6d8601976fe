"""What people call a field, and the words that a notice takes from a fixed list."""

from .catalogues import translatable
from .notices import calculators

# As they stand inside a sentence, without an article. Any other field is shown as its name without the unit.
FIELD_LABELS = calculators.FIELD_LABELS | {
    "bearing_share_max": translatable("greatest bearing share"),
    "bearing_share_min": translatable("least bearing share"),
    "bearings_mm": translatable("bearing positions"),
    "centre_of_mass_mm": translatable("centre of mass"),
    "grade": translatable("balance grade"),
    "mass_kg": translatable("rotor mass"),
    "mass_step_g": translatable("weight step"),
    "max_weights": translatable("number of stock weights to use"),
    "movable_masses_g": translatable("sliding weights"),
    "phase": translatable("phase convention (lag or lead)"),
    "planes": translatable("correction planes"),
    "position_mm": translatable("axial position"),
    "radius_mm": translatable("radius"),
    "reading_errors": translatable("amplitude and phase errors"),
    "service_speed_rpm": translatable("service speed"),
    "stock_masses_g": translatable("stock weights"),
    "tooling_index": translatable("tooling index"),
    "uncertainty_percent": translatable("uncertainty ΔU"),
    "vibration_limit": translatable("vibration limit"),
    "weight_angles": translatable("direction of angles on the rotor"),
    # Choices that a sentence recommends. A program needs the value to send.
    "amplitude_only": translatable("“No phase reference”"),
    "drawing": translatable("“The drawing”"),
    "influence": translatable("“On site”"),
    "vibration": translatable("“Vibration only”"),
}
TERMS = calculators.TERMS | {
    "initial": translatable("initial run"),
    "trial": translatable("trial run"),
    "check": translatable("check run"),
    "verification": translatable("verification run"),
    "runout": translatable("slow roll"),
    "with_rotation": translatable("with rotation"),
    "against_rotation": translatable("against rotation"),
    "rigid": translatable("rigid"),
    "flexible": translatable("flexible"),
    "1x": translatable("1× vibration"),
    "overall": translatable("overall vibration"),
    "vibration": translatable("“Vibration only”"),
    "lag": translatable("lag"),
    "lead": translatable("lead"),
    "amplitude_only": translatable("“No phase reference”"),
    "machine": translatable("“Balancing machine”"),
    "guarded": translatable("“Guarded”"),
    "customer_check": translatable("“Customer's check”"),
    "iso": translatable("ISO 21940-11"),
    "api": translatable("API"),
    "mil-std-167-1": translatable("MIL-STD-167-1"),
    "drawing": translatable("“The drawing”"),
}
