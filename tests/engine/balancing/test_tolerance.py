import pytest

from balancing_service.engine import KINDS, InputError, calculate
from balancing_service.engine.balancing import ISO_GRADES, MACHINE_TYPES, Rotor
from tests.engine.balancing.simulation import codes, fan

# The worked example of ISO 1940-1.
TURBINE = fan(
    mass_kg=3600,
    service_speed_rpm=3000,
    grade="G2.5",
    bearings_mm=[0, 2400],
    centre_of_mass_mm=1500,
    planes=[{"position_mm": 700, "radius_mm": 400}, {"position_mm": 1900, "radius_mm": 400}],
)
TUBE = {"parts": [{"shape": "cylinder", "mass_kg": 150, "diameter_mm": 200, "length_mm": 600}]}


def tolerance(rotor):
    return calculate("tolerance", {"rotor": rotor})


def limits(rotor):
    return [limit.permissible_gmm for limit in tolerance(rotor).limits]


def shares(rotor):
    return [limit.share for limit in tolerance(rotor).limits]


def test_the_standard_s_turbine():
    result = tolerance(TURBINE)
    assert (result.permissible_gmm, result.permissible_eccentricity_um) == pytest.approx((28648, 7.958), rel=1e-4)
    assert limits(TURBINE) == pytest.approx([10743, 17905], rel=1e-4)
    assert result.judged_at == "bearings"
    assert not result.warnings


def test_a_target_passes_even_when_both_planes_pull_the_same_way():
    target = tolerance(TURBINE).targets[0]
    assert target.unbalance_gmm * (1700 + 500) / 2400 == pytest.approx(10743, rel=1e-4)
    assert target.mass_g == pytest.approx(target.unbalance_gmm / 400)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"centre_of_mass_mm": 100}, [0.7, 0.3]),
        ({"centre_of_mass_mm": 1100}, [0.3, 1.1]),
        ({"centre_of_mass_mm": 1400}, [0.4, 1.3]),
        ({"centre_of_mass_mm": -400}, [1.3, 0.4]),
        ({"bearings_mm": [1000, 0]}, [0.45, 0.55]),
        ({"centre_of_mass_mm": 100, "bearing_share_min": 0.05, "bearing_share_max": 1}, [0.9, 0.1]),
    ],
)
def test_bearing_shares_follow_the_lever_rule_within_bounds(changes, expected):
    assert shares(fan(**changes)) == pytest.approx(expected)


def test_two_planes_without_positions_share_equally():
    rotor = fan(mass_kg="1000 lb", service_speed_rpm=900, centre_of_mass_mm=None)
    assert limits(rotor) == pytest.approx([21.05 * 720.08] * 2, rel=1e-3)  # IRD's worked example
    assert "centre_of_mass_mm" in tolerance(rotor).warnings[0].message


def test_one_plane_takes_the_whole_limit_and_says_what_it_misses():
    rotor = fan() | {"planes": [{"name": "P1"}]}
    assert shares(rotor) == [1]
    assert codes(tolerance(rotor).warnings) == {"couple_not_assessed"}


def test_a_rotor_without_planes_still_has_a_limit():
    assert limits(TURBINE | {"planes": []}) == pytest.approx([10743, 17905], rel=1e-4)
    assert tolerance({"mass_kg": 3600, "service_speed_rpm": "50 Hz", "grade": 2.5}).permissible_gmm == pytest.approx(
        28648, 1e-4
    )


def test_api_limits_go_by_journal_load():
    assert limits(TURBINE | {"criterion": "api"}) == pytest.approx([6350 * 1350 / 3000, 6350 * 2250 / 3000])
    assert limits(TURBINE | {"criterion": "api", "service_speed_rpm": 40000}) == pytest.approx(
        [1350 / 3.937, 2250 / 3.937]
    )


@pytest.mark.parametrize(("speed_rpm", "oz_in"), [(150, 177), (500, 16), (1000, 4), (2000, 2)])
def test_mil_std_limits_each_plane(speed_rpm, oz_in):
    rotor = fan(criterion="mil-std-167-1", mass_kg="1000 lb", service_speed_rpm=speed_rpm)
    assert limits(rotor) == pytest.approx([oz_in * 720.0779] * 2)


def test_a_drawing_needs_neither_mass_nor_speed():
    planes = [{"name": "P1", "permissible_gmm": 900}, {"name": "P2", "permissible_gmm": "2 oz·in"}]
    assert limits({"criterion": "drawing", "planes": planes}) == pytest.approx([900, 1440.156])
    assert "drawing_limits_ignored" in codes(tolerance(fan() | {"planes": planes}).warnings)


@pytest.mark.parametrize("given", [6.3, "6.3", "g 6,3", "G-6.3", " ISO G6.30 ", "6.3 mm/s"])
def test_a_grade_is_read_however_it_is_typed(given):
    assert Rotor.parse({"grade": given}).grade == "G6.3"


def test_a_grade_outside_the_series_warns_unless_it_is_the_company_s_own():
    assert codes(tolerance(fan(grade="G63")).warnings) == {"grade_not_standard"}
    assert not tolerance(fan(grade=4, grade_name="Quiet fans")).warnings


def test_every_machine_type_suggests_an_iso_grade():
    assert {each.grade for each in MACHINE_TYPES} <= {each.name for each in ISO_GRADES}


def test_a_body_supplies_mass_and_centre_and_is_checked_against_stated_ones():
    placed = {"body": TUBE, "bearings_mm": [-450, 550]}
    assert limits(fan(mass_kg=None, centre_of_mass_mm=None, **placed)) == pytest.approx(limits(fan()))
    assert codes(tolerance(fan(mass_kg=200, centre_of_mass_mm=0, **placed)).warnings) == {"body_differs"}


def test_a_stored_rotor_supplies_only_the_engine_s_fields():
    assert KINDS["tolerance"].from_rotor(fan(name="Fan 1", wheel=None)) == {"rotor": fan()}


@pytest.mark.parametrize(
    ("rotor", "pointer"),
    [
        (fan(mass_kg=None), "/rotor/mass_kg"),
        (fan(grade="fine"), "/rotor/grade"),
        (fan(grade=True), "/rotor/grade"),
        (fan(grade="G-6.3-"), "/rotor/grade"),
        (fan(grade=-6.3), "/rotor/grade"),
        (fan(bearings_mm=[200, 200]), "/rotor/bearings_mm"),
        (fan(planes=[{"position_mm": 700}]), "/rotor/planes/1/position_mm"),
        (fan(planes=[{"name": "P2"}]), "/rotor/planes/1/name"),
        (fan(planes=[{"radius_mm": 0}]), "/rotor/planes/0/radius_mm"),
        (fan(criterion="drawing"), "/rotor/planes/0/permissible_gmm"),
        (fan(criterion="api", centre_of_mass_mm=0), "/rotor/centre_of_mass_mm"),
        (fan(bearing_share_min=0.8), "/rotor/bearing_share_min"),
        (fan(planes=[{"position_count": 6, "blocked_positions": [7]}]), "/rotor/planes/0/blocked_positions/0"),
        (fan(planes=[{"positions_deg": [0, 360]}]), "/rotor/planes/0/positions_deg/1"),
    ],
)
def test_a_refusal_names_the_field(rotor, pointer):
    with pytest.raises(InputError) as refusal:
        tolerance(rotor)
    assert refusal.value.problems[0].pointer == pointer
