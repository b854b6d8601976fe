"""The size of a first trial weight."""

from ..core.units import STANDARD_GRAVITY_M_S2, to_rad_s

DEFAULT_FORCE_PERCENT = 10.0


def trial_weight_g(
    supported_mass_kg: float, speed_rpm: float, radius_mm: float, force_percent: float = DEFAULT_FORCE_PERCENT
) -> float:
    """The mass whose force m·r·Ω² is `force_percent` of the weight that the nearest bearing supports.

    >>> round(trial_weight_g(180, speed_rpm=600, radius_mm=450), 1)
    99.4
    """
    force_n = force_percent / 100 * supported_mass_kg * STANDARD_GRAVITY_M_S2
    return 1e6 * force_n / (radius_mm * to_rad_s(speed_rpm) ** 2)
