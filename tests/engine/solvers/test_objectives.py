import numpy as np
import pytest
from scipy.optimize import linprog

from balancing_service.engine import InputError
from balancing_service.engine.solvers import least_squares, optimise, optimise_seconds
from balancing_service.engine.solvers.cones import minimise_largest_norm

# Goodman 1964, "A least-squares method for computing balance corrections".
GOODMAN = np.array([[3, -2], [5, -2], [5, -3]], complex), np.array([1, -1, 0], complex)
OBJECTIVES = ["least_squares", "minmax"]


def noise(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def random_job(seed, points=9, planes=3):
    rng = np.random.default_rng(seed)
    return noise(rng, points, planes), noise(rng, points)


def minmax_on_polygons(influence, initial, caps, sides):
    """With each circle widened to a polygon, min-max is a linear program, whose optimum is a lower bound."""
    rows, bounds, capped = [], [], np.isfinite(caps)
    for turn in np.exp(2j * np.pi * np.arange(sides) / sides):
        for matrix, slack, bound in [
            (turn * influence, -1, -(turn * initial).real),
            (turn * np.eye(len(caps))[capped], 0, caps[capped]),
        ]:
            rows.append(np.column_stack([matrix.real, -matrix.imag, np.full(len(matrix), slack)]))
            bounds.append(bound)
    return linprog([0] * 2 * len(caps) + [1], np.vstack(rows), np.concatenate(bounds), bounds=(None, None)).fun


def test_goodmans_least_squares():
    assert least_squares(*GOODMAN) == pytest.approx([17 / 21, 31 / 21])


def test_goodmans_minmax():
    assert optimise(*GOODMAN, "minmax") == pytest.approx([1, 1.8], abs=1e-6)


def test_importance_multiplies_the_residual():
    # The normal equations with the first row tripled are 131·a − 79·b = −22 and −79·a + 49·b = 16.
    assert optimise(*GOODMAN, importance=[3, 1, 1]) == pytest.approx([93 / 89, 179 / 89])


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_identical_planes_share_the_weight(objective):
    assert optimise(np.array([[1j, 1j], [2, 2]]), np.array([-4j, -8]), objective) == pytest.approx([2, 2])


def test_nearly_identical_planes_are_still_told_apart():
    influence, _ = random_job(0)
    influence[:, 1] = influence[:, 0] + 1e-9 * influence[:, 1]
    weights = np.array([1, 2j, -3])
    assert least_squares(influence, -influence @ weights) == pytest.approx(weights, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_minmax_reaches_the_bound_of_a_linear_program(seed):
    influence, initial = random_job(seed, points=9 if seed % 2 else 40)
    caps = np.array([[np.inf] * 3, [0.1] * 3, [0.05, np.inf, 5]][seed % 3])
    weights = optimise(influence, initial, "minmax", caps=caps)
    assert (abs(weights) <= caps).all()
    lower_bound = minmax_on_polygons(influence, initial, caps, sides=180)
    assert abs(initial + influence @ weights).max() == pytest.approx(lower_bound, rel=3e-4)


@pytest.mark.parametrize("seed", range(15))
def test_leaving_out_points_does_not_change_the_minmax(seed):
    influence, initial = random_job(seed, points=400, planes=6)
    on_all_points = minimise_largest_norm(influence, initial, np.empty(0), rows_per_norm=1)
    largest = abs(initial + influence @ optimise(influence, initial, "minmax")).max()
    assert largest == pytest.approx(abs(initial + influence @ on_all_points).max(), rel=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_capped_least_squares_equals_projected_gradient_descent(seed):
    influence, initial = random_job(seed)
    caps, expected = np.array([0.1, np.inf if seed % 2 else 0.05, 0.3]), np.zeros(3, complex)
    step = influence.conj().T / np.linalg.norm(influence, 2) ** 2
    for _ in range(500):
        expected -= step @ (initial + influence @ expected)
        expected *= np.minimum(1, caps / abs(expected))
    weights = optimise(influence, initial, caps=caps)
    assert (abs(weights) <= caps).all()
    assert weights == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("reading_unit", [1e-9, 1e9])
def test_units_do_not_matter(objective, reading_unit):
    influence, initial = random_job(3)
    caps, mass_units = np.array([0.1, np.inf, 0.2]), np.array([1e-6, 1e3, 1e8])
    scaled = optimise(influence * reading_unit / mass_units, initial * reading_unit, objective, caps=caps * mass_units)
    assert scaled / mass_units == pytest.approx(optimise(influence, initial, objective, caps=caps), abs=1e-6)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_capped_plane_leaves_the_rest_to_its_twin(objective):
    influence, initial = np.array([[1, 1], [1j, 1j]]), np.array([-10, -10j])
    weights = optimise(influence, initial, objective, caps=[1, 20])
    assert abs(weights[0]) <= 1
    assert weights.sum() == pytest.approx(10, abs=1e-6)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("caps", [None, [1, 1], [0, np.inf]])
def test_nothing_is_fitted_if_nothing_shakes_or_nothing_helps(objective, caps):
    influence, initial = GOODMAN
    assert not optimise(influence, 0 * initial, objective, caps=caps).any()
    assert not optimise(0 * influence, initial, objective, caps=caps).any()


def test_a_solver_failure_is_a_clear_error():
    with pytest.raises(InputError, match="optimiser stopped"):
        minimise_largest_norm(GOODMAN[0], np.array([np.nan, 1j, 0]), np.empty(0), rows_per_norm=1)


def test_only_large_cone_programs_need_a_worker():
    assert optimise_seconds(11, 4, "minmax", capped=True) < optimise_seconds(1000, 200) < 2
    assert optimise_seconds(1000, 200, "minmax") > 2


@pytest.mark.parametrize(("objective", "order"), [("least_squares", 2), ("minmax", np.inf)])
def test_badly_scaled_jobs_are_solved_within_their_caps_and_beat_clipping(objective, order):
    rng = np.random.default_rng(1)
    for _ in range(200):
        points, planes = rng.integers(1, 12), rng.integers(2, 7)
        influence, initial, units = noise(rng, points, planes), noise(rng, points), 10 ** rng.uniform(-4, 4, planes)
        influence[:, 0] = influence[:, 1] + rng.choice([0, 1e-6, 1e-2, 1]) * influence[:, 0]
        influence *= units
        caps = rng.choice([1e-6, 0.1, 1, 1e6, np.inf], planes) / units
        weights, clipped = optimise(influence, initial, objective, caps=caps), least_squares(influence, initial)
        clipped *= np.minimum(1, caps / abs(clipped))
        ours, simple = (np.linalg.norm(initial + influence @ found, order) for found in (weights, clipped))
        assert (abs(weights) <= caps).all()
        assert ours <= simple + 1e-6
