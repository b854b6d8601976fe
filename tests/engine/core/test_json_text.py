import pytest

from balancing_service.engine import InputError
from balancing_service.engine.core.json_text import parse_json


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_encoding_gives_the_same_data(encoding):
    assert parse_json('{"unit": "µm"}\r\n'.encode(encoding)) == {"unit": "µm"}


def test_32_levels_are_allowed():
    assert str(parse_json(b"[" * 32 + b'"\\u0041"' + b"]" * 32)).count("[") == 32


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b'{\n"a": }', "line 2"),
        (b'{"mass_kg": 1, "mass_kg": 2}', "mass_kg"),
        (b"[" * 33 + b"]" * 33, "32 levels"),
        (b"[" * 100_000, "32 levels"),
        (b'{"name": "\\u0000"}', "name"),
        (b'{"\\ud800": 1}', "surrogate"),
        (b'{"unit": "\xb5m"}', "UTF-8"),
        (b"1" * 5000, "digits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(raw, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(raw)
