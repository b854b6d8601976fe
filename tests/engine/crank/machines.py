"""Inputs for the tests, and engines worked out from nothing but the positions of their masses."""

import math

import numpy as np

from balancing_service.engine import calculate

ROD = {"mass_kg": 0.6, "centre_from_big_end_mm": 45, "inertia_kgm2": 0.0025}
DRIVE = {"crank_radius_mm": 50, "rod_length_mm": 150, "speed_rpm": 5000}
MECHANISM = {**DRIVE, "angle_deg": 35, "piston_mass_kg": 0.5, "rod": ROD}
ENGINE = {**DRIVE, "reciprocating_mass_kg": 0.7, "rotating_mass_kg": 0.2}
SINGLE = {**ENGINE, "preset": "single"}
MOUNTS = {"engine": SINGLE, "mass_kg": 20, "natural_frequency_rpm": 1000}

OMEGA = 5000 * math.pi / 30
NEWTONS_PER_KG = 0.05 * OMEGA**2
SAMPLES = 512


def mechanism(**changes):
    return calculate("slider-crank", {**MECHANISM, **changes})


def engine(preset=None, **changes):
    layout = {"preset": preset, "throw_spacing_mm": 100} if preset else {}
    return calculate("engine", {**ENGINE, **layout, **changes})


def mounts(engine=None, **changes):
    return calculate("engine-mounts", {**MOUNTS, "engine": {**SINGLE, **(engine or {})}, **changes})


def codes(result):
    return {warning.code for warning in result.warnings}


def random_cylinders(rng):
    """One to four pins, each with up to three cylinders of their own masses."""
    return [
        {
            "position_mm": position,
            "throw_deg": throw,
            "bank_deg": rng.uniform(-180, 180),
            "reciprocating_mass_kg": rng.uniform(0.2, 1),
            "rotating_mass_kg": rng.uniform(0, 1),
        }
        for position, throw in rng.uniform(-400, 400, (rng.integers(1, 5), 2)).tolist()
        for _ in range(rng.integers(1, 4))
    ]


def loads_from_positions(result, *, with_end_weights=False, rod_m=0.15):
    """Force and moment over a turn, as up + i·sideways: −d²/dt² of Σm·x and Σm·z·x, by FFT."""
    theta = np.arange(SAMPLES) * math.tau / SAMPLES
    masses = []
    for cylinder in result.cylinders:
        pin = 0.05 * np.exp(1j * (theta + math.radians(cylinder.throw_deg)))
        axis = np.exp(1j * math.radians(cylinder.bank_deg))
        seen = pin / axis
        piston = (seen.real + np.sqrt(rod_m**2 - seen.imag**2)) * axis
        masses.append((cylinder.position_mm, cylinder.rotating_mass_kg * pin + cylinder.reciprocating_mass_kg * piston))
    weights = [(weight, 2 * weight.mass_per_web_kg) for weight in result.counterweights]
    weights += [(weight, weight.mass_kg) for weight in result.end_weights if with_end_weights]
    for weight, mass in weights:
        place = weight.radius_mm / 1000 * np.exp(1j * (theta + math.radians(weight.angle_deg)))
        masses.append((weight.position_mm, mass * place))
    middle = np.mean([cylinder.position_mm for cylinder in result.cylinders])
    sums = [sum(mx for _, mx in masses), sum((z - middle) / 1000 * mx for z, mx in masses)]
    return np.fft.ifft(np.fft.fft(sums) * (OMEGA * np.fft.fftfreq(SAMPLES, 1 / SAMPLES)) ** 2)
