import numpy as np
import pytest
from scipy import stats

from balancing_service.batches.offset import FALSE_ALARMS, offset_of
from tests.batches.shop import scatter


def test_the_chance_is_that_of_hotellings_test():
    found = scatter(np.random.default_rng(1), 9) + 0.5
    points = np.array([found.real, found.imag])
    t_squared = 9 * points.mean(axis=1) @ np.linalg.inv(np.cov(points)) @ points.mean(axis=1)
    assert offset_of(found).chance == pytest.approx(stats.f.sf(t_squared * 7 / (2 * 8), 2, 7), rel=1e-3)


@pytest.mark.parametrize("count", [6, 20])
@pytest.mark.parametrize("shape", ["round", "flat", "heavy-tailed"])
def test_rotors_that_share_nothing_seldom_raise_the_alarm(count, shape):
    rng = np.random.default_rng(count)
    batches = scatter(rng, (1000, count))
    batches = {
        "round": batches,
        "flat": batches.real + 0.2j * batches.imag,
        "heavy-tailed": batches * rng.lognormal(size=batches.shape),
    }[shape]
    assert np.mean([offset_of(each).is_significant for each in batches]) <= 2 * FALSE_ALARMS


def test_an_offset_as_large_as_the_scatter_shows_in_twenty_rotors():
    batches = scatter(np.random.default_rng(2), (200, 20)) + 1
    assert np.mean([offset_of(each, planes=2).is_significant for each in batches]) > 0.95


def test_the_outline_leaves_out_zero_exactly_if_the_offset_is_significant():
    offsets = [offset_of(each) for each in scatter(np.random.default_rng(3), (100, 12)) + 0.8]
    turns = [abs(np.angle(np.divide(each.outline[1:], each.outline[:-1])).sum()) for each in offsets]
    assert [turn < np.pi for turn in turns] == [each.is_significant for each in offsets]
    assert 20 < sum(each.is_significant for each in offsets) < 80


def test_few_or_equal_rotors_break_nothing():
    assert offset_of([5, 5, 5]).chance is None
    assert offset_of([0] * 8).chance is None
    assert offset_of([5] * 8).is_significant
