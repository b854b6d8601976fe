import math
import random
import re
from datetime import date, timedelta

import pytest

from balancing_service import plots
from balancing_service.engine import InputError
from balancing_service.engine.signals.results import ChannelReading
from balancing_service.plots import Axis, Bar, Limit, Series, TrendPoint
from balancing_service.plots.scales import scale_for
from tests.plots.drawn import parts, place, points, read_off, texts


@pytest.mark.parametrize("log", [False, True])
def test_a_point_reads_back_from_the_axes(log):
    chance = random.Random(1)
    for _ in range(40):
        xs, ys = ([chance.uniform(1, 90) * size for _ in range(3)] for size in (1, 10 ** chance.randint(-9, 9)))
        svg = plots.line_chart([Series("", xs, ys)], x=Axis("x", log=log), y=Axis("y", log=log))
        for at, x, y in zip(points(parts(svg, "series")[0]), xs, ys, strict=True):
            assert read_off(svg, at, log) == pytest.approx((x, y), rel=0.01)


def test_a_scale_holds_its_data_and_its_labels_differ():
    chance = random.Random(2)
    for _ in range(500):
        middle = chance.choice([-1, 0, 1]) * 10 ** chance.uniform(-12, 12)
        values = [middle + chance.uniform(-1, 1) * 10 ** chance.uniform(-12, 12) for _ in range(2)]
        scale = scale_for(Axis(""), values)
        assert all(-1e-6 <= scale.fraction(value) <= 1 + 1e-6 for value in values)
        assert 2 <= len(set(scale.ticks.values())) == len(scale.ticks) <= 8


def test_a_long_curve_keeps_a_spike_of_one_sample():
    ys = [9.0 if x == 31_337 else 1.0 for x in range(100_000)]
    svg = plots.line_chart([Series("", range(100_000), ys)], x=Axis("x"), y=Axis("y"))
    assert read_off(svg, min(points(parts(svg, "series")[0]), key=lambda at: at.imag))[1] == pytest.approx(9, rel=1e-3)


def test_a_missing_value_breaks_the_line():
    svg = plots.line_chart([Series("", range(5), [1, 2, math.nan, 3, 4])], x=Axis("x"), y=Axis("y"))
    assert len(parts(svg, "series")) == 2


def test_bars_are_in_proportion_and_only_one_past_the_limit_is_red():
    svg = plots.bar_chart([Bar("a", 2), Bar("b", 6)], title="Force (N)", limit=Limit(2, "Limit"))
    short, long = parts(svg, "bar")
    assert float(long.get("width")) == pytest.approx(3 * float(short.get("width")), rel=1e-3)
    assert long.get("fill") == "#b3261e" != short.get("fill")


def test_the_grade_chart_puts_the_rotor_at_g_over_omega():
    svg = plots.grade_chart(3000, 2.5)
    assert read_off(svg, place(parts(svg, "rotor")[0]), log=True) == pytest.approx((3000, 2500 / (100 * math.pi)), 0.01)
    for end in points(parts(svg, "own-grade")[0]):
        speed_rpm, eccentricity_um = read_off(svg, end, log=True)
        assert eccentricity_um / 1000 * speed_rpm * math.pi / 30 == pytest.approx(2.5, rel=0.01)


def test_the_trend_is_in_order_of_time_and_each_job_meets_its_own_limit():
    jobs = [TrendPoint(date(2025, 1, 1), 900, 300, 200), TrendPoint(date(2021, 1, 1), 800, 300, 400)]
    svg = plots.unbalance_trend(jobs)
    (earlier, later), limit = points(parts(svg, "as-left")[0]), points(parts(svg, "limit")[0])
    assert earlier.real < later.real
    assert limit[0].imag < earlier.imag == later.imag < limit[-1].imag


@pytest.mark.parametrize("days", [0, 1, 9, 60, 75, 200, 400, 700, 790, 900, 4000, 20_000])
def test_a_trend_of_any_length_shows_two_dates_or_more(days):
    jobs = [TrendPoint(date(2021, 2, 10) + timedelta(day), as_left=1) for day in (0, days)]
    assert len([tick for tick in parts(plots.unbalance_trend(jobs), "x-tick") if tick.text]) >= 2


def test_drift_across_north_is_a_small_turn():
    sizes, angles = plots.coefficient_drift({"S1": [(date(2024, 1, 1), 2.2, 3), (date(2020, 1, 1), 2, 358)]})
    assert "S1: 10 %" in sizes
    assert "S1: 5 °" in angles


def test_the_spectrum_picks_out_the_first_order_even_if_another_is_taller():
    svg = plots.order_spectrum([0.5, 1, 2], [0.2, 1.5, 6], unit="mm/s")
    assert read_off(svg, points(parts(svg, "first-order")[0])[1]) == pytest.approx((1, 1.5), rel=0.01)
    assert "Balancing lowers only the 1× line: 1.5 mm/s." in texts(svg)


def test_a_recorded_channels_lines_fall_on_their_orders():
    spectrum = {"order_step": 1 / 32, "amplitudes": [{32: 4.0, 64: 1.0}.get(line, 0.0) for line in range(385)]}
    channel = ChannelReading(
        name="DE", amplitude=4, phase_deg=0, unit="mm/s", overall=4.1, findings=[], spectrum=spectrum
    )
    svg = plots.channel_spectrum(channel)
    tops = [read_off(svg, points(parts(svg, name)[0])[1]) for name in ("first-order", "order")]
    assert tops == [pytest.approx((1, 4), rel=0.01), pytest.approx((2, 1), rel=0.01)]


def test_the_qr_code_has_the_encoders_modules_inside_a_quiet_zone():
    import segno

    address = "https://example.org/machines/42/"
    path = parts(plots.qr_code(address), "modules")[0].get("d")
    drawn = {(int(x) + n, int(y)) for x, y, run in re.findall(r"M(\d+) (\d+)h(\d+)", path) for n in range(int(run))}
    rows = segno.make_qr(address, error="m").matrix_iter(border=4)
    assert drawn == {(x, y) for y, row in enumerate(rows) for x, dark in enumerate(row) if dark}


def test_text_too_long_for_a_qr_code_is_refused():
    with pytest.raises(InputError, match="9000 characters"):
        plots.qr_code("x" * 9000)
