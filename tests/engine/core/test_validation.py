import json
import tracemalloc

import pytest
from pydantic import ValidationError

from balancing_service.engine import KINDS, InputError
from balancing_service.engine.core import json_text
from balancing_service.engine.core.json_text import parse_json
from balancing_service.engine.core.validation import validated
from tests import simulated_fan as fan


def lists_in(data, path=()):
    if isinstance(data, list):
        yield path
    if isinstance(data, dict | list):
        for key, part in data.items() if isinstance(data, dict) else enumerate(data[:1]):
            yield from lists_in(part, (*path, key))


def replaced(data, path, value):
    if not path:
        return value
    copy = data.copy()
    copy[path[0]] = replaced(data[path[0]], path[1:], value)
    return copy


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_large_input_is_checked_up_to_the_first_fault_of_any_list(kind):
    example = json.loads(json.dumps(kind.example))
    assert validated(kind.input_model, example) == kind.input_model.model_validate(example)
    for path in lists_in(example):
        with pytest.raises(ValidationError) as refusal:
            validated(kind.input_model, replaced(example, path, [{"unknown": [0] * 3000}] * 2))
        assert {each["loc"][len(path) : len(path) + 1] for each in refusal.value.errors()} <= {(0,), ()}


def test_half_a_million_faults_take_no_memory():
    model = KINDS["balance"].input_model
    model.parse(fan.job())  # Its nested models are built by now, and their own validators would not stop.
    job = fan.job([{"kind": "trial", "readings": [{}] * 1000}] * 500)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="session/runs/0/readings/0/point: This value is required"):
            model.parse(job)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_small_input_has_all_its_faults_named():
    with pytest.raises(InputError) as refusal:
        KINDS["balance"].input_model.parse(fan.job([fan.misread(run, -1) for run in fan.PASSING]))
    expected = [f"/session/runs/{run}/readings/{reading}/amplitude" for run in range(4) for reading in range(2)]
    assert [problem.pointer for problem in refusal.value.problems] == expected


@pytest.mark.parametrize(
    ("raw", "refusal"),
    [
        (b"[" + b"[]," * 1_000_000 + b"0]", "more than 1,000,000 objects and lists"),
        (b"[" + b"0," * 4_000_001 + b"0]", "more than 4,000,000 values"),
        (json.dumps(dict.fromkeys(map(str, range(10_001)))).encode(), "more than 10,000 fields"),
    ],
    ids=["lists", "values", "fields"],
)
def test_json_that_is_mostly_punctuation_is_refused(raw, refusal):
    with pytest.raises(InputError, match=refusal):
        parse_json(raw)


def test_punctuation_within_text_does_not_count():
    notes = ['\\"[{,' * json_text.MAX_JSON_CONTAINERS]
    assert parse_json(json.dumps(notes).encode()) == notes
