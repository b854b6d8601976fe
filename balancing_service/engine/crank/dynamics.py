"""The inertia forces of a slider-crank and what they do to its joints, in the frame and units of `kinematics`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .kinematics import Linkage, Motion, Reals, Vectors
from .mechanism_input import CrankLink, SliderCrankInput


@dataclass(frozen=True)
class Link:
    mass_kg: float = 0
    centre_m: float = 0
    """A rod's from its big end, a crank's from its axis."""
    inertia_kgm2: float = 0


@dataclass(frozen=True)
class Mechanism:
    linkage: Linkage
    crank: Link
    rod: Link
    piston_mass_kg: float

    @classmethod
    def of(cls, given: SliderCrankInput) -> Self:
        linkage, crank = Linkage.of(given), given.crank or CrankLink()
        rod = Link(centre_m=linkage.length_m / 2)
        if given.rod:
            mass, centre = given.rod.mass_kg, given.rod.centre_from_big_end_mm / 1000
            inertia = given.rod.inertia_kgm2
            rod = Link(mass, centre, mass * centre * (linkage.length_m - centre) if inertia is None else inertia)
        crank_link = Link(crank.mass_kg, crank.centre_radius_mm / 1000, crank.inertia_kgm2)
        return cls(linkage, crank_link, rod, given.piston_mass_kg)


@dataclass(frozen=True)
class Inertia:
    """−m·a at a link's centre of mass, and −I·ε."""

    centre: Vectors
    force: Vectors
    couple: Reals

    def moment_about(self, point: Vectors | complex) -> Reals:
        return self.couple + cross(self.centre - point, self.force)


def cross(arm: Vectors, force: Vectors) -> Reals:
    return (np.conj(arm) * force).imag


class Dynamics:
    """The mechanism at each of the crank's directions, by d'Alembert's principle: no gas, friction or gravity."""

    def __init__(self, mechanism: Mechanism, directions: Vectors, speed: float, acceleration: float) -> None:
        linkage, crank, rod = mechanism.linkage, mechanism.crank, mechanism.rod
        self.pin = linkage.pin(directions, speed, acceleration)
        self.piston = linkage.piston(directions, speed, acceleration)
        self.travel = linkage.radius_m + linkage.length_m - self.piston.position
        self.rod_angle = linkage.rod_angle(directions, speed, acceleration)
        share = rod.centre_m / linkage.length_m
        self.rod_centre = self.pin.scaled(1 - share) + self.piston.scaled(share)

        still = np.zeros_like(self.travel)
        crank_centre = self.pin.scaled(crank.centre_m / linkage.radius_m)
        self.crank_inertia = _inertia(crank, crank_centre, still + acceleration)
        self.rod_inertia = _inertia(rod, self.rod_centre, self.rod_angle.acceleration)
        self.piston_inertia = _inertia(Link(mechanism.piston_mass_kg), self.piston, still)

        # Rod and piston together have no moment about the crank pin, and only the wall can make that so.
        pin = self.pin.position
        moment = self.rod_inertia.moment_about(pin) + self.piston_inertia.moment_about(pin)
        self.on_wall = moment / (self.piston.position - pin.real)
        self.on_piston_pin = 1j * self.on_wall - self.piston_inertia.force
        self.on_crank_pin = self.rod_inertia.force - self.on_piston_pin
        self.on_main_bearing = self.on_crank_pin + self.crank_inertia.force
        self.shaking = self.crank_inertia.force + self.rod_inertia.force + self.piston_inertia.force
        self.torque = cross(pin, self.on_crank_pin) + self.crank_inertia.moment_about(0)
        self.frame_moment = self.piston.position * self.on_wall


def _inertia(link: Link, centre: Motion, angular_acceleration: Reals) -> Inertia:
    return Inertia(centre.position, -link.mass_kg * centre.acceleration, -link.inertia_kgm2 * angular_acceleration)
