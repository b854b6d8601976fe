from urllib.parse import unquote, urlencode

from tests import simulated_fan as fan
from tests.api_client import openapi_document

HEADER = "Ignored-Parameters"


def test_every_route_names_an_unknown_parameter_and_none_that_it_describes(admin, machine, rotor, start_job):
    known = {"machines": machine["id"], "rotors": rotor["id"], "sessions": start_job()["id"], "sites": machine["site"]}
    answered = 0
    for template, operations in openapi_document()["paths"].items():
        record = known.get(template.split("/")[3])
        if "get" not in operations or template.count("{") > bool(record) or template.endswith("/report/"):
            continue
        described = [each["name"] for each in operations["get"].get("parameters", ()) if each["in"] == "query"]
        path = template.format(id=record, machine_id=record, rotor_id=record, session_id=record)
        response = admin.send("GET", f"{path}?{urlencode(dict.fromkeys(described, ''))}&colour=red")
        if response.status_code == 200:
            assert response.get(HEADER) == "colour", template
            assert HEADER in operations["get"]["responses"]["200"]["headers"]
            answered += 1
        else:
            assert b"colour" not in response.content, template
    assert answered >= 35


def test_a_write_and_a_single_record_name_what_they_ignore(admin, rotor):
    started = admin.send("POST", "sessions/?dry_run=1", {"rotor": rotor["id"], **fan.SETUP})
    assert (started.status_code, started[HEADER]) == (201, "dry_run")
    assert admin.send("GET", f"rotors/{rotor['id']}/?retired=true")[HEADER] == "retired"
    assert HEADER not in admin.send("GET", "rotors/?retired=true")
    assert HEADER not in admin.send("GET", "/login/?colour=red")


def test_any_name_is_safe_in_the_header(admin):
    odd = ["a\r\nSet-Cookie: b=c", "größe", "x, y", "\x1b"]
    header = admin.send("GET", f"sites/?{urlencode(dict.fromkeys(odd, 1))}")[HEADER]
    assert header.isascii()
    assert header.isprintable()
    assert [unquote(name) for name in header.split(", ")] == odd
    many = {f"{number}{'字' * 300}": 1 for number in range(100)}
    assert len(admin.send("GET", f"sites/?{urlencode(many)}&%ff=1")[HEADER]) < 2500
