"""Bodies as clouds of point masses, for answers that owe nothing to the engine's formulas."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation


@dataclass(frozen=True)
class Cloud:
    masses: np.ndarray
    points: np.ndarray
    """In metres."""

    @classmethod
    def random(cls, rng, count=12):
        return cls(rng.uniform(0.5, 5, count), rng.normal(size=(count, 3)) * [0.1, 0.1, 0.2] + [0, 0, 0.3])

    @property
    def centre(self):
        return self.masses @ self.points / self.masses.sum()

    def plus(self, mass_kg, radius_mm, angle_deg, position_mm):
        point = Rotation.from_euler("z", angle_deg, degrees=True).apply([radius_mm, 0, position_mm]) / 1000
        return Cloud(np.append(self.masses, mass_kg), np.vstack([self.points, point]))

    def body(self, about="origin", products="integrals"):
        x, y, z = (self.points - (self.centre if about == "centre_of_mass" else 0)).T
        sign = 1 if products == "integrals" else -1
        squares = {"xx": y * y + z * z, "yy": x * x + z * z, "zz": x * x + y * y}
        squares |= {"xy": sign * x * y, "xz": sign * x * z, "yz": sign * y * z}
        inertia = {name: float(self.masses @ values) for name, values in squares.items()}
        return {
            "mass_kg": float(self.masses.sum()),
            "centre_of_mass_mm": (1000 * self.centre).tolist(),
            "inertia_kgm2": {"about": about, "products": products, **inertia},
        }

    def supports(self, angle_deg, speed_rpm, acceleration, gravity, loads=(), bearings_mm=(0, 600)):
        """Newton's law on each point. Gives the force and moment at the origin, and the two bearings' forces."""
        points = Rotation.from_euler("z", angle_deg, degrees=True).apply(self.points)
        spin = np.array([0, 0, speed_rpm * np.pi / 30])
        accelerations = np.cross([0, 0, acceleration], points) + np.cross(spin, np.cross(spin, points))
        forces = self.masses[:, None] * (accelerations - gravity)
        force, moment = forces.sum(axis=0), np.cross(points, forces).sum(axis=0)
        for load in loads:
            force = force - load["force_n"]
            moment = moment - np.cross(np.array(load["at_mm"]) / 1000, load["force_n"])
        shares = np.linalg.solve([[1, 1], np.array(bearings_mm) / 1000], [force[:2], [moment[1], -moment[0]]])
        return force, moment, [[*shares[0], force[2]], [*shares[1], 0]]
