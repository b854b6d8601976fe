from types import SimpleNamespace
from typing import Annotated, Literal

import pytest
from django.template.loader import render_to_string

from balancing_service.engine import KINDS, InputError, Kind, Result
from balancing_service.engine.core.fields import Unit
from balancing_service.engine.core.models import InputModel
from balancing_service.web.calculators.applicability import GIVEN_BY, SWITCHES
from balancing_service.web.calculators.form import CalculatorForm
from balancing_service.web.calculators.schema import entries_of
from tests.web.html_forms import form_values

METRIC, IMPERIAL = SimpleNamespace(unit_system="metric"), SimpleNamespace(unit_system="imperial")


def sent_by(form):
    return form_values(render_to_string("web/calculators/group_body.html", {"group": form.root, "node": form.root}))


def posted(kind, changes=None, *, user=METRIC, values=None):
    """The form as it comes back from a browser in which `changes` were typed over the example."""
    kind = KINDS[kind] if isinstance(kind, str) else kind
    sent = sent_by(CalculatorForm(kind, user=user, values=values or kind.example))
    assert set(changes or {}) <= set(sent)
    return CalculatorForm(kind, user=user, data=sent | (changes or {}))


@pytest.mark.parametrize("user", [METRIC, IMPERIAL], ids=["metric", "imperial"])
@pytest.mark.parametrize("name", KINDS)
def test_an_untouched_form_gives_exactly_its_example(name, user):
    kind = KINDS[name]
    assert posted(name, user=user).validated_input() == kind.input_model.parse(kind.example)


def models_in(model):
    yield model
    for entry in entries_of(model):
        yield from models_in(entry.model) if entry.model else ()


def test_every_field_has_a_real_control_and_every_switch_names_real_fields():
    models = {model for kind in KINDS.values() for model in models_in(kind.input_model)}
    assert [entry.name for model in models for entry in entries_of(model) if entry.shape == "json"] == []
    for name, switch in SWITCHES.items():
        (model,) = (model for model in models if model.__name__ == name)
        named = {field for fields in switch.fields.values() for field in fields} | {switch.field}
        assert named - {GIVEN_BY} <= set(model.model_fields)


class Spring(InputModel):
    free_length_mm: Annotated[float, Unit("mm", above=0)]
    ends: Literal["ground", "plain"] = "plain"
    is_coated: bool | None = None
    marks: dict[str, int] = {}


def spring(given: Spring) -> Result:
    return Result()


def test_a_new_kind_needs_no_web_code():
    kind = Kind("spring", "Spring", "", spring, {"free_length_mm": 50}, lambda given, result: [])
    changes = {"free_length_mm": "2", "ends": "ground", "is_coated": "False", "marks": '{"a": 1}'}
    found = posted(kind, changes, user=IMPERIAL).validated_input()
    assert found.stored() == {
        "free_length_mm": pytest.approx(50.8),
        "ends": "ground",
        "is_coated": False,
        "marks": {"a": 1},
    }


def test_a_refusal_goes_to_the_field_in_its_row():
    form = posted("tolerance", {"rotor-planes-1-name": "P1"})
    assert form.validated_input() is None
    assert form.errors == {"rotor-planes-1-name": ["Two planes are called P1."]}


def test_a_refusal_of_several_fields_goes_to_their_group():
    form = posted("tolerance", {"rotor-bearings_mm-0": "5", "rotor-bearings_mm-1": "5"})
    assert form.validated_input() is None
    assert [node.name for node in form.root.active() if node.errors] == ["rotor-bearings_mm"]


def test_fields_that_do_not_apply_are_ignored():
    form = posted("drilling", {"given_by": "density", "density_kg_m3": "2,7 g/cm³", "material": "nonsense"})
    given = form.validated_input()
    assert (given.material, given.density_kg_m3) == (None, pytest.approx(2700))


def test_an_optional_part_counts_when_only_its_default_is_typed():
    blank = {"counterweights-balance_factor": "", "counterweights-radius_mm": ""}
    assert posted("engine", blank).validated_input().counterweights is None
    assert posted("engine", blank | {"counterweights-balance_factor": "0.5"}).validated_input().counterweights


def test_adding_and_removing_rows_keeps_all_that_was_typed():
    form = posted("traverse-test", {"readings-2-amplitude": "oops", "test_unbalance_gmm": "1 oz·in"})
    shorter = sent_by(form.edited(remove="readings-1"))
    assert (shorter["readings:rows"], shorter["readings-1-amplitude"], shorter["readings-1-angle_deg"]) == (
        "5",
        "oops",
        "120",
    )
    longer = sent_by(form.edited(add="readings"))
    assert (longer["readings-6-amplitude"], longer["test_unbalance_gmm"]) == ("", "1 oz·in")


def test_an_empty_last_row_is_ignored():
    form = CalculatorForm(KINDS["tolerance"], user=METRIC, data=sent_by(posted("tolerance").edited(add="rotor-planes")))
    assert len(form.validated_input().rotor.planes) == len(KINDS["tolerance"].example["rotor"]["planes"])


@pytest.mark.parametrize(
    ("text", "grams"),
    [
        ("90 180 270", [90, 180, 270]),
        ("5,10,20", [5, 10, 20]),
        ("2,5; 5;", [2.5, 5]),
        ("5 g, 0.01 kg", [5, 10]),
        ("1 1/2 3/4 2", [1.5, 0.75, 2]),
    ],
)
def test_a_list_of_numbers_is_read_as_people_write_it(text, grams):
    assert posted("placement", {"stock_masses_g": text}).validated_input().stock_masses_g == pytest.approx(grams)


def test_one_comma_in_a_list_is_not_guessed_at():
    assert "one number or two" in posted("placement", {"stock_masses_g": "5,10"}).errors["stock_masses_g"][0]


def test_a_form_has_a_largest_size():
    with pytest.raises(InputError, match="too many for a page"):
        CalculatorForm(KINDS["tolerance"], user=METRIC, data={"rotor-planes:rows": "9999"})


def test_choosing_sliding_weights_sets_positions_and_stock_aside():
    given = posted("placement", {GIVEN_BY: "sliding_weights", "movable_masses_g": "25; 25"}).validated_input()
    assert (given.movable_masses_g, given.position_count, given.stock_masses_g) == ([25, 25], None, [])
    listed = {"weights": [{"mass_g": 5, "angle_deg": 9}], "positions_deg": [0, 90], "stock_masses_g": [5]}
    assert posted("placement", values=listed).validated_input().positions_deg == [0, 90]
