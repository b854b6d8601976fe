import numpy as np
import pytest

from balancing_service.engine import InputError
from balancing_service.engine.solvers import fit_amplitudes


def bare_and_trials(mass, *angles_deg):
    return np.append(0, mass * np.exp(1j * np.radians(angles_deg)))


def random_trials(rng):
    count = int(rng.integers(3, 7))
    angles = 360 * np.arange(count) / count + rng.uniform(-40, 40, count)
    return bare_and_trials(rng.uniform(30, 70, count), *angles)


@pytest.mark.parametrize("seed", range(30))
def test_exact_readings_give_the_rotors_own_correction(seed):
    rng = np.random.default_rng(seed)
    trials, correction = random_trials(rng), complex(*rng.normal(size=2)) * 10 ** rng.uniform(0, 3)
    readings = 0.07 * abs(trials - correction)
    fit = fit_amplitudes(trials, readings)
    assert fit.correction == pytest.approx(correction, rel=1e-6)
    assert abs(fit.initial + fit.coefficient * trials) == pytest.approx(readings)
    assert fit.misfit < 1e-8


@pytest.mark.parametrize("seed", range(30))
def test_no_correction_on_a_fine_grid_fits_noisy_readings_better(seed):
    rng = np.random.default_rng(seed)
    trials = random_trials(rng)
    readings = abs(trials - 50 * complex(*rng.normal(size=2))) * rng.lognormal(0, 0.4, len(trials))
    grid = np.outer(np.geomspace(0.5, 5000, 200), np.exp(1j * np.radians(np.arange(0, 360, 2)))).reshape(-1, 1)
    distances = abs(grid - trials)
    models = distances * (distances @ readings / (distances**2).sum(axis=1))[:, None]
    fit = fit_amplitudes(trials, readings)
    assert fit.misfit <= np.sqrt(((models - readings) ** 2).mean(axis=1)).min() * (1 + 1e-9)
    assert fit.misfit == pytest.approx(np.sqrt(np.mean((fit.fitted - readings) ** 2)))


@pytest.mark.parametrize("correction", [0, 50])
def test_a_reading_of_zero_is_the_answer(correction):
    trials = bare_and_trials(50, 0, 120, 240)
    assert fit_amplitudes(trials, abs(trials - correction)).correction == pytest.approx(correction, abs=1e-6)


def test_bunched_trials_name_the_rival_answer():
    trials = np.array([0, 50, -50, 25 + 1j])
    assert fit_amplitudes(trials, abs(trials - (10 + 60j))).rival == pytest.approx(10 - 60j, abs=5)


def test_well_spread_trials_have_no_rival():
    trials = bare_and_trials(50, 0, 120, 240)
    assert fit_amplitudes(trials, abs(trials - (10 + 60j))).rival is None


@pytest.mark.parametrize(
    ("trials", "cause"),
    [
        ([0, 50, 50j, 50j], "three different angles"),
        ([0, 50, -50, 25], "two different corrections"),
        ([50, 50j, -50, -50j], "two different corrections"),
        ([0, 50, 50j, 50 + 50j], "two different corrections"),
    ],
)
def test_trials_on_one_line_or_circle_are_refused(trials, cause):
    with pytest.raises(InputError, match=cause):
        fit_amplitudes(trials, abs(np.array(trials) - (10 + 20j)))


@pytest.mark.parametrize("readings", [[0, 0, 0, 0], [4, 4, 4, 4], [5, 4, 4, 4]])
def test_readings_that_point_nowhere_are_refused(readings):
    with pytest.raises(InputError, match="heavier"):
        fit_amplitudes(bare_and_trials(50, 0, 120, 240), readings)
