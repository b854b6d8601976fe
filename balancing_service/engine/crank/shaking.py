"""What an engine's moving masses do to its frame.

A vector is a complex number: real up, imaginary toward 90° in the direction of rotation. A load is the pair
(force, moment), with the moment kept as Σ lever × force about the mean cylinder position. Loads here are per ω²,
in kg·m and kg·m², so that what is balanced does not depend on the speed, even at rest.
"""

from dataclasses import dataclass

import numpy as np

from .engine_input import EngineInput
from .kinematics import ORDERS, Linkage, Reals, Vectors, direction, revolution_deg
from .layout import place_cylinders

FORCE, MOMENT = 0, 1

_ROUND_OFF = 1e-11
_PEAK_STEPS = 1440


@dataclass(frozen=True)
class Orders:
    """Order n's load is forward·e^{inθ} + backward·e^{−inθ}. Each array is indexed [FORCE or MOMENT, order]."""

    forward: Vectors
    backward: Vectors

    @property
    def peak(self) -> Reals:
        return abs(self.forward) + abs(self.backward)

    @property
    def vertical(self) -> Vectors:
        """V in Re(V·e^{inθ})."""
        return _above(self.forward + self.backward.conj(), _ROUND_OFF * self.peak)

    @property
    def horizontal(self) -> Vectors:
        """H in Im(H·e^{inθ})."""
        return _above(self.forward - self.backward.conj(), _ROUND_OFF * self.peak)


class Shaker:
    """An engine's masses. A `balance_factor` of None means that it has no counterweights."""

    def __init__(self, given: EngineInput) -> None:
        self.linkage = Linkage.of(given)
        self.harmonics = self.linkage.harmonics()
        self.cylinders = cylinders = place_cylinders(given)
        self.throws = direction([cylinder.throw_deg for cylinder in cylinders])
        self.banks = direction([cylinder.bank_deg for cylinder in cylinders])
        self.reciprocating_kg = np.array([cylinder.reciprocating_mass_kg for cylinder in cylinders])
        self.rotating_kg = np.array([cylinder.rotating_mass_kg for cylinder in cylinders])
        self.pins = np.array([cylinder.pin for cylinder in cylinders])

        positions = np.array([cylinder.position_mm for cylinder in cylinders])
        # Measured from the first cylinder, equal positions give levers of exactly zero.
        offsets = positions - positions[0]
        self.centre_mm = float(positions[0] + offsets.mean())
        levers = (offsets - offsets.mean()) / 1000
        shares_pin = self.pins[:, None] == self.pins
        pin_levers = (shares_pin * levers).sum(axis=1) / shares_pin.sum(axis=1)
        self.arms = np.array([np.ones_like(levers), levers])
        self._pin_arms = np.array([np.ones_like(levers), pin_levers])

    def orders(self, balance_factor: float | None) -> Orders:
        """A piston's cₙ·cos nφ along its axis is two vectors of half that size, turning opposite ways."""
        phases = (self.throws * self.banks.conj())[:, None] ** np.array(ORDERS)
        halves = self.linkage.radius_m * np.outer(self.reciprocating_kg * self.banks, self.harmonics) / 2
        forward, backward = self.arms @ (halves * phases), self.arms @ (halves * phases.conj())
        forward[:, 0] += self.turning_with_crank(balance_factor)
        noise = _ROUND_OFF * self.one_cylinder()
        return Orders(_above(forward, noise), _above(backward, noise))

    def one_cylinder(self) -> Reals:
        """The largest load that one cylinder has in each order: the scale on which a sum is small."""
        masses = np.outer(self.reciprocating_kg, abs(self.harmonics))
        masses[:, 0] += self.rotating_kg
        return np.outer(abs(self.arms).max(axis=1), self.linkage.radius_m * masses.max(axis=0))

    def turning_with_crank(self, balance_factor: float | None) -> Vectors:
        """The load of the rotating masses and their counterweights at a crank angle of 0."""
        load = self.arms @ (self.rotating_kg * self.throws)
        if balance_factor is not None:
            load = load - self._pin_arms @ ((self.rotating_kg + balance_factor * self.reciprocating_kg) * self.throws)
        return self.linkage.radius_m * load

    def loads(self, crank: Vectors, balance_factor: float | None) -> Vectors:
        """The whole load at each direction of the crank, with every order however high."""
        pins = self.linkage.radius_m * self.throws * self.banks.conj()
        pins_along = np.array([pins.real, -pins.imag]).T @ np.array([crank.real, crank.imag])
        acceleration = self.linkage.piston_bend(pins_along)
        weights = -self.arms * self.reciprocating_kg * self.banks
        pistons = weights.real @ acceleration + 1j * (weights.imag @ acceleration)
        loads = pistons + np.outer(self.turning_with_crank(balance_factor), crank)
        return _above(loads, _ROUND_OFF * self.one_cylinder()[:, :1])

    def peak_directions(self) -> Vectors:
        """A fine revolution, and each crank's right angles to its cylinder, where a very short rod has a spike."""
        square = 1j * self.banks * self.throws.conj()
        return np.concatenate([direction(revolution_deg(_PEAK_STEPS)), square, -square])


def _above(loads: Vectors, noise: Reals) -> Vectors:
    """What cancels is given as exactly zero, not as round-off."""
    real, imaginary = (np.where(abs(part) > noise, part, 0) for part in (loads.real, loads.imag))
    return real + 1j * imaginary
