import json
from copy import deepcopy

import pytest

from tests.api.snapshot import SNAPSHOT, as_text, breaking_changes, contract_of
from tests.api_client import openapi_document


def test_nothing_that_clients_rely_on_has_changed():
    assert breaking_changes(json.loads(SNAPSHOT.read_text("utf-8")), contract_of(openapi_document())) == []


def changes_after(place, value):
    """Sets a part of today's document, extends it if `value` is a tuple, or removes it if `value` is None."""
    today = openapi_document()
    roots = deepcopy({key: today["paths"].get(key) or today["components"]["schemas"][key] for key in place.split()[:1]})
    *steps, last = place.split()
    part = roots
    for step in steps:
        part = part[int(step) if isinstance(part, list) else step]
    if value is None:
        del part[last]
    else:
        part[last] = [*part[last], *value] if isinstance(value, tuple) else value
    if place.startswith("/"):
        edited = today | {"paths": today["paths"] | roots}
    else:
        edited = today | {"components": {"schemas": today["components"]["schemas"] | roots}}
    return breaking_changes(json.loads(as_text(contract_of(today))), contract_of(edited))


SEARCH = {"in": "query", "name": "near", "schema": {"type": "string"}}


@pytest.mark.parametrize(
    ("place", "value", "report"),
    [
        ("/api/v1/sites/ post", None, "POST /api/v1/sites/ was removed"),
        ("/api/v1/sites/ post responses 201", None, "POST /api/v1/sites/ no longer answers 201"),
        ("/api/v1/sites/ get operationId", "plants", "GET /api/v1/sites/ has a new operation id"),
        ("/api/v1/sites/ get parameters", [], "GET /api/v1/sites/.query:code was removed"),
        ("/api/v1/sites/ get parameters", (SEARCH | {"required": True},), "query:near is newly required"),
        ("Site properties name", None, "Site.name was removed"),
        ("Site properties name type", "integer", "Site.name changed its type from string to integer"),
        ("Site properties name type", ["string", "null"], "Site.name changed its type"),
        ("Site required", [], "Site.id may now be missing"),
        ("SiteInput properties name", None, "SiteInput.name was removed"),
        ("SiteInput required", ("name",), "SiteInput.name is newly required"),
        ("SiteInput properties code maxLength", 8, "SiteInput.code has a tighter maxLength"),
        ("SiteInput properties time_zone default", "CET", "SiteInput.time_zone changed its default"),
        ("SessionInput properties place enum", ["site"], "SessionInput.place lost the value shop"),
        ("BalancingSession properties state enum", ["open"], "BalancingSession.state lost the value approved"),
        ("RotorInput properties mass_kg anyOf", [{"type": "number"}], "RotorInput.mass_kg changed its type"),
        ("Notice properties code", None, "Notice.code was removed"),
    ],
)
def test_a_breaking_change_is_reported(place, value, report):
    assert report in "\n".join(changes_after(place, value))


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("/api/v1/sites/ delete", {"operationId": "sites_destroy", "responses": {}}),
        ("/api/v1/sites/ get parameters", (SEARCH,)),
        ("/api/v1/sites/ get description", "Plants."),
        ("Site properties town", {"type": "string"}),
        ("SiteInput properties town", {"type": "string"}),
        ("SiteInput required", []),
        ("SiteInput properties code maxLength", 500),
        ("SiteInput properties code type", ["string", "integer"]),
        ("SessionInput properties place enum", ("ship",)),
    ],
)
def test_an_addition_is_no_breaking_change(place, value):
    assert changes_after(place, value) == []
