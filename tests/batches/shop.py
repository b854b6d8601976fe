"""A simulated workshop: armatures on a balancing machine, and like rotors on a test stand."""

import cmath
import math

import numpy as np

PASSWORD = "simulated-shop-4711"
ARMATURE = {
    "mass_kg": 8,
    "service_speed_rpm": 3000,
    "grade": "G2.5",
    "bearings_mm": [0, 300],
    "centre_of_mass_mm": 150,
    "planes": [
        {"name": "Left", "position_mm": 50, "radius_mm": 40},
        {"name": "Right", "position_mm": 250, "radius_mm": 40},
    ],
}
# U = G·m/Ω, and half of it for each bearing. Equal masses at one angle in both planes load each bearing with one.
LIMIT_G = 1000 * 2.5 * 8 / (3000 * math.pi / 30) / 2 / 40
ON_MACHINE = {"method": "machine", "unit": "g", "weight_angles": "against_rotation", "rotation": "clockwise"}
ON_STAND = ON_MACHINE | {
    "method": "influence",
    "unit": "mm/s rms",
    "phase": "lag",
    "points": [{"name": "DE"}, {"name": "NDE"}],
}
STAND_RPM = 1200
PLANES, POINTS = ("Left", "Right"), ("DE", "NDE")


def vector(size, degrees):
    return cmath.rect(size, math.radians(degrees))


STAND = np.array([[vector(0.9, 20), vector(0.2, 170)], [vector(0.25, 140), vector(1.1, 35)]])


def degrees(value):
    return math.degrees(cmath.phase(value)) % 360


def readings(points, values):
    return [{"point": at, "amplitude": abs(v), "phase_deg": degrees(v)} for at, v in zip(points, values, strict=True)]


def spin(kind, left, right=None):
    """On the balancing machine, in grams."""
    return {"kind": kind, "readings": readings(PLANES, [left, left if right is None else right])}


FOUND = spin("initial", vector(4, 40), vector(3, 215))
GOOD, BAD = spin("check", 0.4 * LIMIT_G), spin("check", 1.6 * LIMIT_G)


def scatter(rng, shape, rms=1.0):
    return rms * (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / math.sqrt(2)


class StandRotor:
    """Its unbalance and its coefficients are its own. Readings and weights err by `error`."""

    def __init__(self, rng, differs=0.05, error=0.02, stand=STAND):
        self.rng, self.error = rng, error
        self.unbalance = rng.uniform(2.5, 6, 2) * np.exp(2j * np.pi * rng.random(2))
        self.influence = stand * (1 + scatter(rng, (2, 2), differs))
        self.meant, self.fitted = [], np.zeros(2, complex)

    def fit(self, advice):
        for each in advice:
            self.meant.append({name: each[name] for name in ("plane", "mass_g", "angle_deg")})
            true = vector(each["mass_g"], each["angle_deg"]) * (1 + scatter(self.rng, (), self.error))
            self.fitted[PLANES.index(each["plane"])] += true

    def strip(self):
        self.meant, self.fitted = [], np.zeros(2, complex)

    def run(self, kind):
        values = self.influence @ (self.unbalance + self.fitted)
        values = values * (1 + scatter(self.rng, 2, self.error)) + scatter(self.rng, 2, 0.01)
        return {"kind": kind, "weights": [*self.meant], "readings": readings(POINTS, values), "speed_rpm": STAND_RPM}

    def with_trials(self):
        """The runs of a whole job, whose check run follows an exact correction."""
        runs = [self.run("initial")]
        for plane in PLANES:
            self.fit([{"plane": plane, "mass_g": 5, "angle_deg": 0}])
            runs.append(self.run("trial"))
            self.strip()
        wanted = zip(PLANES, -self.unbalance, strict=True)
        self.fit([{"plane": plane, "mass_g": abs(v), "angle_deg": degrees(v)} for plane, v in wanted])
        return [*runs, self.run("check")]

    @property
    def true_ratio(self):
        """By the lever rule: each plane is a sixth of the span from its bearing."""
        return abs(np.array([[5, 1], [1, 5]]) / 6 @ (self.unbalance + self.fitted)).max() / LIMIT_G


class Shop:
    """One batch, worked through the API."""

    def __init__(self, technician, site, work, setup=ON_MACHINE, name="Armature 90"):
        self.api, self.work = technician, work
        speed = {"balancing_speed_rpm": STAND_RPM} if setup["method"] == "influence" else {}
        given = {"site": site["id"], "name": name, "rotor": ARMATURE, "setup": setup, **speed}
        self.type = f"rotor-types/{technician.post('rotor-types/', given)['id']}/"
        self.open_batch()

    def open_batch(self):
        given = {
            "rotor_type": self.type.split("/")[1],
            "name": "Week 12",
            "work_order": "WO-1",
            "customer": "Pumps Ltd",
        }
        self.batch = f"batches/{self.api.post('batches/', given)['id']}/"

    def log(self, serial, *runs, **more):
        job = self.api.post(f"{self.batch}rotors/", {"serial_number": serial, "runs": runs or [FOUND, GOOD], **more})
        return self.read(job)

    def read(self, job):
        self.work()
        return self.api.get(f"sessions/{job['id']}/")

    def add_run(self, job, run):
        self.api.post(f"sessions/{job['id']}/runs/", run)
        return self.read(job)

    def report(self):
        return self.api.get(f"{self.batch}report/")

    def seen(self, *jobs):
        wanted = [job["id"] for job in jobs]
        listed = (each for each in self.report()["jobs"] if not wanted or each["session"] in wanted)
        return [{"session": each["session"], "result_hash": each["result_hash"]} for each in listed]

    def submit(self, *jobs):
        return self.api.post(f"{self.batch}submit/", {"jobs": self.seen(*jobs)})


def signer(api):
    api.user.set_password(PASSWORD)
    api.user.save()
    return api


def result_of(job):
    return job["latest_analysis"]["result"]
