"""All that matters about a rigid body which turns about z."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

MM_PER_M = 1000
GMM_PER_KGM = 1e6


@dataclass(frozen=True)
class MassProperties:
    """A body at angle 0, in SI units. A vector across the axis is the complex number x + iy.

    Inertias are kept about the centre of mass, so that a far origin costs no digits. A cut-out has a negative mass.
    """

    mass_kg: float
    eccentricity_m: complex
    """The centre of mass's x + iy."""
    position_m: float
    """The centre of mass's z."""
    central_zz_kgm2: float = 0.0
    """∫(x² + y²) dm, measured from the centre of mass."""
    central_products_kgm2: complex = 0j
    """∫xz dm + i·∫yz dm, measured from the centre of mass: the couple unbalance."""

    @property
    def centre_of_mass_mm(self) -> list[float]:
        return [MM_PER_M * metres for metres in (self.eccentricity_m.real, self.eccentricity_m.imag, self.position_m)]

    @property
    def unbalance_kgm(self) -> complex:
        """The resultant, or static, unbalance."""
        return self.mass_kg * self.eccentricity_m

    @property
    def axial_inertia_kgm2(self) -> float:
        """The moment of inertia about the axis of rotation."""
        return self.central_zz_kgm2 + self.mass_kg * abs(self.eccentricity_m) ** 2

    def products_kgm2(self, about_position_m: float = 0.0) -> complex:
        """∫xz dm + i·∫yz dm, measured from a point on the axis of rotation."""
        return self.central_products_kgm2 + self.unbalance_kgm * (self.position_m - about_position_m)

    @classmethod
    def of(cls, pieces: Sequence["MassProperties"]) -> Self:
        """The pieces as one body, by the parallel-axis theorem.

        >>> pair = MassProperties.of([MassProperties(1, 0.5 + 0j, 1), MassProperties(1, -0.5 + 0j, -1)])
        >>> pair.unbalance_kgm, pair.axial_inertia_kgm2, pair.products_kgm2()
        (0j, 0.5, (1+0j))
        """
        mass = math.fsum(piece.mass_kg for piece in pieces)
        eccentricity = sum(piece.unbalance_kgm for piece in pieces) / mass
        position = math.fsum(piece.mass_kg * piece.position_m for piece in pieces) / mass
        zz, products = 0.0, 0j
        for piece in pieces:
            offset = piece.eccentricity_m - eccentricity
            zz += piece.central_zz_kgm2 + piece.mass_kg * abs(offset) ** 2
            products += piece.central_products_kgm2 + piece.mass_kg * offset * (piece.position_m - position)
        return cls(mass, eccentricity, position, zz, products)
