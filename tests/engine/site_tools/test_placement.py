import pytest

from balancing_service.engine import KINDS, InputError, calculate


def placement(mass_g=20, angle_deg=100, **fields):
    return calculate("placement", {"weights": [{"mass_g": mass_g, "angle_deg": angle_deg}]} | fields)


def fitted(result):
    return [(weight.position, weight.angle_deg, round(weight.mass_g, 3)) for weight in result.placed]


def codes(result):
    return [warning.code for warning in result.warnings]


def test_a_weight_across_zero_is_listed_by_angle():
    # 50·sin 20°/sin 30° and 50·sin 10°/sin 30°
    assert fitted(placement(50, -10, position_count=12)) == [(1, 0, 34.202), (12, 330, 17.365)]


def test_a_blocked_position_is_skipped_and_the_others_keep_their_numbers():
    # 20·cos 55° and 20·cos 35°
    result = placement(position_count=8, blocked_positions=[3])
    assert fitted(result) == [(2, 45, 11.472), (4, 135, 16.383)]
    assert (result.error_g, result.warnings) == (0, [])


def test_the_first_position_can_be_anywhere():
    assert fitted(placement(position_count=4, first_position_deg=190)) == [(4, 100, 20)]


def test_weights_at_other_radii_are_combined_by_their_unbalance():
    weights = [{"mass_g": 15, "angle_deg": 0, "radius_mm": 200}, {"mass_g": 40, "angle_deg": 90}]
    result = calculate("placement", {"weights": weights, "radius_mm": 100})
    assert (result.resultant.mass_g, result.resultant.angle_deg) == pytest.approx((50, 53.1301))
    assert (result.placed, result.error_g) == ([], None)


def test_weights_that_cancel_need_nothing():
    weights = [{"mass_g": 15, "angle_deg": angle} for angle in (10, 130, 250)]
    result = calculate("placement", {"weights": weights, "position_count": 6})
    assert (result.resultant.mass_g, result.placed, result.warnings) == (0, [], [])


def test_the_answer_is_told_by_blade():
    kind = KINDS["placement"]
    given = kind.input_model.parse(kind.example)
    assert "Fit 20 g on blade 8, at 210°" in kind.describe(given, kind.solve(given))


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"positions_deg": [200, 300]}, "placement_falls_short"),
        ({"position_count": 6, "stock_masses_g": [5], "stock_counts": [2]}, "placement_falls_short"),
        ({"positions_deg": [20, 180]}, "weights_oppose"),
        ({"position_count": 101, "stock_masses_g": [1, 2, 5]}, "search_cut_short"),
    ],
)
def test_a_poor_answer_says_so(fields, code):
    assert code in codes(placement(**fields))


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"position_count": 3, "positions_deg": [0]}, "/positions_deg"),
        ({"positions_deg": [0, 90, 360]}, "/positions_deg/2"),
        ({"positions_deg": [0, 90], "first_position_deg": 5}, "/first_position_deg"),
        ({"position_count": 3, "blocked_positions": [4]}, "/blocked_positions/0"),
        ({"position_count": 2, "blocked_positions": [1, 2]}, "/blocked_positions"),
        ({"position_count": 361}, "/position_count"),
        ({"stock_masses_g": [5]}, "/positions_deg"),
        ({"position_count": 3, "stock_masses_g": [5, 10], "stock_counts": [1]}, "/stock_counts"),
        ({"position_count": 3, "stock_masses_g": [5], "stock_counts": [0]}, "/stock_counts"),
        ({"weights": [{"mass_g": 1, "angle_deg": 0, "radius_mm": 5}]}, "/radius_mm"),
        ({"mass_g": -1}, "/weights/0/mass_g"),
    ],
)
def test_bad_input_names_its_field(fields, pointer):
    with pytest.raises(InputError) as refusal:
        placement(**fields)
    assert refusal.value.problems[0].pointer == pointer


def test_a_rotor_supplies_its_positions_and_stock():
    plane = {"name": "P2", "position_count": 9, "stock_masses_g": [5.0], "blocked_positions": []}
    assert KINDS["placement"].from_rotor({"planes": [{"name": "P1"}, plane]}) == {
        "position_count": 9,
        "stock_masses_g": [5.0],
    }
