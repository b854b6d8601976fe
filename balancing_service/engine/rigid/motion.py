"""The equation of motion of a rotor, C·α = drive − load − friction + gravity's torque, in SI units."""

import cmath
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The cosines of eight angles round a turn, which come in equal pairs.
_EIGHTHS_OF_A_TURN = np.cos((np.arange(4) + 0.5) * np.pi / 4)


@dataclass(frozen=True)
class DrivenShaft:
    """Methods take one value or an array. `sense` is +1 or −1: the way the shaft turns, which friction opposes."""

    inertia: float
    table_speeds: Array
    table_torques: Array
    """Drive less load: linear between the speeds, and level beyond them."""
    dry_friction: float
    viscous_friction: float
    """Torque per unit of speed."""
    fan_load: float
    """Torque per unit of speed squared."""
    gravity_lever: complex
    """Gravity's torque is the imaginary part of this times e^{−iθ}, and its potential energy minus the real part."""

    def torque(self, speed: Any, sense: float) -> Any:
        """Every torque but gravity's."""
        resisting = sense * self.dry_friction + speed * (self.viscous_friction + self.fan_load * abs(speed))
        return np.interp(speed, self.table_speeds, self.table_torques) - resisting

    def gravity_torque(self, angle: Any) -> Any:
        return abs(self.gravity_lever) * np.sin(cmath.phase(self.gravity_lever) - angle)

    def potential_energy(self, angle: Any) -> Any:
        return -abs(self.gravity_lever) * np.cos(cmath.phase(self.gravity_lever) - angle)

    def acceleration(self, angle: Any, speed: Any, sense: float) -> Any:
        return (self.torque(speed, sense) + self.gravity_torque(angle)) / self.inertia

    @property
    def pendulum_rate_squared(self) -> float:
        """Of small swings about the lowest position, in (rad/s)²."""
        return abs(self.gravity_lever) / self.inertia

    def sense_from_rest(self, angle: float) -> int:
        """The way the shaft starts to turn, or 0 if friction holds it."""
        torque = float(self.torque(0.0, 0) + self.gravity_torque(angle))
        if abs(torque) <= self.dry_friction + 1e-9 * abs(self.gravity_lever):
            return 0
        return 1 if torque > 0 else -1

    # Gravity gives back in each turn what it takes, so a fast rotor need not be followed round. Its mean speed w is
    # that of its total energy, ½·C·w² = ½·C·ω² + V(θ), which only the other torques change.

    def to_mean(self, angle: float, speed: float) -> tuple[float, float]:
        """The angle and speed without gravity's ripple. Both mean something only for a rotor that goes round."""
        if not self.gravity_lever:
            return angle, speed
        squared = speed**2 + 2 * self.potential_energy(angle) / self.inertia
        if squared <= 0:
            return angle, 0.0
        return angle + self.gravity_torque(angle) / (self.inertia * squared), np.sign(speed) * squared**0.5

    def from_mean(self, mean_angle: Array, mean_speed: Array) -> tuple[Array, Array]:
        if not self.gravity_lever:
            return mean_angle, mean_speed
        angle, energy = mean_angle, self.inertia * mean_speed**2
        for _ in range(6):
            angle = mean_angle - self.gravity_torque(angle) / energy
        return angle, mean_speed * np.sqrt(1 - 2 * self.potential_energy(angle) / energy)

    def mean_rates(self, mean_speed: float, sense: float) -> tuple[float, float]:
        """How fast the mean angle and the mean speed change, from the time and the work of a whole turn."""
        if not self.gravity_lever:
            return mean_speed, self.torque(mean_speed, sense) / self.inertia
        # The integrator may try speeds too low for a whole turn before it finds where averaging ends.
        ripple = self.pendulum_rate_squared / max(mean_speed**2, 4 * self.pendulum_rate_squared)
        shares = np.sqrt(1 + 2 * ripple * _EIGHTHS_OF_A_TURN)
        time_share = (1 / shares).sum()
        torque = self.torque(mean_speed * shares, sense).sum() / time_share
        return mean_speed * len(shares) / time_share, torque / self.inertia

    def averaging_error(self, mean_speed: float, sense: float) -> float:
        """About the relative error in speed that averaging makes: the ripple, times how much changes in a radian."""
        if not self.gravity_lever:
            return 0.0
        energy = self.inertia * mean_speed**2
        ripple = abs(self.gravity_lever) / energy
        slower, faster = (self.torque(mean_speed * (1 + side * ripple), sense) for side in (-1, 1))
        return min(ripple, (abs(faster - slower) + ripple * abs(faster + slower)) / (2 * energy))
