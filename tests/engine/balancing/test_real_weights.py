import pytest

from balancing_service.engine import KINDS
from balancing_service.engine.site_tools import search_seconds
from tests.engine.balancing.simulation import CONVENTIONS, Rig, fan, polar, read, solve

BLADES = {"position_count": 12, "position_name": "blade"}


def placed(plane, mass_g, angle_deg, kind="initial", weights=()):
    """The placement for a machine job whose correction is this weight."""
    runs = [read(kind, weights, P1=(mass_g, angle_deg + 180))]
    result = solve({"planes": [{"name": "P1", "radius_mm": 100, **plane}]}, method="machine", unit="g", runs=runs)
    return (result.corrections or result.trim)[0].placement


@pytest.mark.parametrize(("phase", "sense"), CONVENTIONS)
def test_blade_numbers_are_the_same_however_the_job_counts_angles(phase, sense):
    rotor = fan(planes=[BLADES | {"positions_sense": "with_rotation", "stock_masses_g": [5, 10, 20], "max_weights": 2}])
    rig = Rig(rotor, {"P1": -polar(20, 60) - polar(10, 90), "P2": 30}, phase=phase, sense=sense)
    placement = rig.solve(rig.first_runs()).corrections[0].placement
    assert (placement.text, placement.error_g) == ("20 g on blade 3 and 10 g on blade 4", 0)
    assert sum(rig.weight(each.mass_g, each.angle_deg) for each in placement.weights) == pytest.approx(rig.cure()["P1"])


def test_the_residual_of_stock_weights_is_what_the_rotor_then_has():
    rig = Rig(fan(planes=[BLADES | {"stock_masses_g": [25, 50], "max_weights": 2}] * 2))
    result = rig.solve(rig.first_runs())
    fitted = {
        weight.plane: sum(rig.weight(each.mass_g, each.angle_deg) for each in weight.placement.weights)
        for weight in result.corrections
    }
    left = result.after_placement
    assert [each.unbalance_gmm for each in left.bearings] == pytest.approx(
        abs(rig.bearing_unbalances_gmm(fitted)).tolist()
    )
    assert left.predicted.max == pytest.approx(max(map(abs, rig.vibration(fitted))))


def test_a_blocked_blade_is_bridged():
    assert placed({"position_count": 8, "blocked_positions": [3]}, 20, 90).text == (
        "14.1 g on position 2 and 14.1 g on position 4"
    )


def test_a_trim_keeps_off_a_hole_that_is_already_plugged():
    plane = {"position_count": 6, "position_name": "hole", "stock_masses_g": [10]}
    assert placed(plane, 10, 60, "check", [("P1", 10, 60)]).text == "10 g on hole 1 and 10 g on hole 3"


def test_metal_is_removed_from_the_heavy_side():
    assert placed(BLADES | {"action": "remove"}, 8, 210).text == "8 g from blade 2"


def test_stock_weights_share_a_spot_on_a_plane_without_positions():
    assert placed({"stock_masses_g": [15, 20]}, 31, 40).text == "15 g at 40° and 15 g at 40°"


def test_steps_round_to_the_nearest_but_not_past_the_cap():
    assert placed({"mass_step_g": 5}, 2, 0).text == "nothing"
    assert placed({"mass_step_g": 5, "max_mass_g": 24}, 23, 0).text == "20 g at 0°"
    assert placed({"mass_step_g": 5}, 23, 0).error_gmm == pytest.approx(200)


def test_stock_weights_stay_within_the_cap():
    assert (
        placed(BLADES | {"stock_masses_g": [10, 25], "max_mass_g": 24, "max_weights": 1}, 23, 0).text
        == "10 g on blade 1"
    )


def test_a_correction_takes_few_weights_unless_more_are_allowed():
    plane = BLADES | {"stock_masses_g": [5, 10, 20]}
    usual, most = placed(plane, 17.3, 211), placed(plane | {"max_weights": 8}, 17.3, 211)
    assert len(usual.weights) <= 3 < len(most.weights)
    assert most.error_g < usual.error_g


@pytest.mark.parametrize("positions", [{}, BLADES])
def test_no_more_weights_are_used_than_the_box_holds(positions):
    placement = placed(positions | {"stock_masses_g": [10, 20], "stock_counts": [None, 1]}, 40, 0)
    masses = [weight.mass_g for weight in placement.weights]
    assert (masses.count(20), placement.error_g < 3) == (1, True)


def test_the_cost_estimate_counts_the_weights_that_a_heavy_correction_needs():
    def seconds(mass_g):
        plane = {"name": "P1", "radius_mm": 100, "position_count": 24, "stock_masses_g": [2, 5, 10, 15, 20]}
        session = {"method": "machine", "unit": "g", "runs": [read("initial", (), P1=(mass_g, 0))]}
        return KINDS["balance"].seconds(
            KINDS["balance"].input_model.parse({"rotor": {"planes": [plane]}, "session": session})
        )

    assert seconds(15) < 0.1 < search_seconds(24, 5, 8) <= seconds(150)
