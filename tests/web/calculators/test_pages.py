import html
import random
import re
import uuid

import pytest
from django.template import Context, Template

from balancing_service.engine import KINDS
from balancing_service.jobs.models import Analysis
from tests import simulated_fan
from tests.web.html_forms import form_values

SCRIPT = "<script>alert(1)</script>"


@pytest.fixture
def client(pages_of, technician):
    return pages_of(technician)


def calculate(client, url, changes=None):
    return client.post(url, form_values(client.get(url)) | (changes or {}))


def words(response):
    return response.text.replace("\xa0", " ")


@pytest.mark.parametrize("name", KINDS)
def test_each_calculator_opens_with_an_answer_or_empty(client, name):
    assert "summary-lines" in client.get(f"/calculators/{name}/").text
    refused = calculate(client, f"/calculators/{name}/?empty")
    assert (refused.status_code, "summary-lines" in refused.text) == (200, False)
    assert "aria-invalid" in refused.text or "data-refusal" in refused.text


def test_an_imperial_user_types_and_reads_imperial(pages_of, technician):
    technician.user.unit_system = "imperial"
    technician.user.save()
    typed = {"supported_mass_kg": "1000", "speed_rpm": "1800", "radius_mm": "10"}
    # The shop formula for a force of 10 % of the weight: 56,333 × lb / rpm² = 17.39 oz·in.
    page = words(calculate(pages_of(technician), "/calculators/trial-weight/", typed))
    assert "Start with 1.74 oz at a radius of 10 in" in page
    assert "<dd>1.739 oz</dd>" in page


def test_odd_text_in_any_field_never_crashes_a_page(client):
    generator = random.Random(5)
    odd = ["", "0", "-1", "1e15", "1e-14", "nan", "9" * 400, "\x00", SCRIPT, "1/0", "[1]", "null", "½", "²"]
    for name in KINDS:
        sent = form_values(client.get(f"/calculators/{name}/"))
        for extra in ({}, {}, {"add-row": generator.choice(list(sent)).split(":")[0]}, {"remove-row": "x-1"}):
            changes = {key: generator.choice(odd) for key in generator.sample(sorted(sent), 2)}
            response = client.post(f"/calculators/{name}/", sent | changes | extra)
            assert (response.status_code, SCRIPT in response.text) == (200, False), changes


def test_names_stay_text(client):
    page = calculate(client, "/calculators/tolerance/", {"rotor-planes-0-name": SCRIPT}).text
    assert ("summary-lines" in page, SCRIPT in page) == (True, False)


def test_a_calculator_starts_from_a_stored_rotor(client, rotor):
    assert f"{simulated_fan.PERMISSIBLE_GMM:.0f} g·mm" in words(
        client.get(f"/calculators/tolerance/?rotor={rotor['id']}")
    )


def test_a_stored_rotor_never_gets_the_examples_runs(client, rotor):
    sent = form_values(client.get(f"/calculators/balance/?rotor={rotor['id']}"))
    assert (sent["rotor-mass_kg"], sent["session-runs:rows"]) == ("150", "0")


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind.from_rotor])
def test_a_rotor_with_hardly_any_data_opens_every_calculator(client, admin, machine, name):
    bare = admin.post("rotors/", {"machine": machine["id"], "name": "Bare", "planes": [{"name": "P1"}]})
    assert "Started from the rotor" in client.get(f"/calculators/{name}/?rotor={bare['id']}").text


def test_another_sites_rotor_and_machine_are_out_of_reach(pages_of, api_as, admin, rotor, machine):
    outsider = pages_of(api_as("technician", admin.post("sites/", {"code": "SOUTH"})))
    for wanted in (rotor["id"], "not-an-id"):
        assert outsider.get(f"/calculators/tolerance/?rotor={wanted}").status_code == 404
    assert "FAN-101" not in outsider.get("/calculators/saving/machines/?save-search=fan").text
    save = {"save": "save", "save-machine": machine["id"], "save-key": uuid.uuid4()}
    assert "There is no machine" in calculate(outsider, "/calculators/tolerance/", save).text
    assert not Analysis.objects.exists()


def test_saving_twice_archives_once(client, technician, machine, work):
    url = "/calculators/trial-weight/"
    sent = form_values(calculate(client, url, {"radius_mm": "10 in"})) | {"save": "save"}
    client.post(url, sent)
    work()
    assert "Saved in the archive" in client.post(url, sent).text
    (entry,) = technician.get(f"machines/{machine['id']}/archive/")["results"]
    assert (entry["kind"], entry["input"]["radius_mm"]) == ("trial-weight", pytest.approx(254))


def test_what_the_user_cleared_is_not_taken_from_the_rotor_again(client, rotor):
    url = f"/calculators/rigid-correction/?rotor={rotor['id']}"
    body = {"body-mass_kg": "150", "body-inertia_kgm2-zz": "6"} | {f"body-centre_of_mass_mm-{n}": "0" for n in range(3)}
    client.post(url, form_values(calculate(client, url, body | {"grade": ""})) | {"save": "save"})
    saved = Analysis.objects.get()
    assert (str(saved.rotor_id), saved.input.get("grade")) == (rotor["id"], None)


def test_a_viewer_calculates_but_cannot_save(pages_of, api_as, machine):
    viewer = pages_of(api_as("viewer"))
    assert "Save to" not in calculate(viewer, "/calculators/tolerance/").text
    save = {"save": "save", "save-machine": machine["id"], "save-key": uuid.uuid4()}
    assert calculate(viewer, "/calculators/tolerance/", save).status_code == 403


def test_too_much_work_points_to_saving(client, machine, monkeypatch):
    monkeypatch.setattr("balancing_service.jobs.solving.LONGEST_WAIT_S", -1)
    page = calculate(client, "/calculators/run-up/")
    assert ("too much work" in page.text, "summary-lines" in page.text) == (True, False)
    client.post("/calculators/run-up/", form_values(page) | {"save": "save"})
    assert Analysis.objects.get().kind == "run-up"


def shown(kind, given, result):
    source = Template("{% load calculations %}{% calculation kind given result %}")
    return source.render(Context({"kind": kind, "given": given, "result": result})).replace("\xa0", " ")


def test_an_archive_entry_shows_its_input_and_result(start_job, technician, machine):
    start_job()
    entry = technician.get(f"machines/{machine['id']}/archive/")["results"][0]
    page = shown(entry["kind"], entry["input"], entry["result"])
    assert all(part in page for part in ('data-verdict="pass"', "88 g at 241°", "<svg", "<dd>150 kg</dd>"))


def test_parts_of_a_quantity_take_its_unit():
    page = shown(
        "unknown", {}, {"force_n": {"along": 3, "angle_deg": 40}, "travel_mm": {"along": 5, "angle_deg": 1e-13}}
    )
    assert all(f">{text}<" in page for text in ("3 N", "40°", "5 mm", "0°"))


@pytest.mark.parametrize("kind", ["tolerance", "no-longer-known"])
def test_data_that_the_models_cannot_read_still_shows(kind):
    page = shown(
        kind, {"old_mass_kg": 12.5, "tags": [[1, 2], None]}, {"loads": [{"name": "big_end", "force_n": 3}, {}]}
    )
    assert all(part in page for part in ("Old mass", "12.5 kg", "big_end", "3 N"))


def visible_text(response):
    return html.unescape(re.sub(r"<[^>]+>", " ", words(response)))


@pytest.mark.parametrize("name", KINDS)
def test_an_imperial_user_meets_no_metric_unit_and_no_field_name(pages_of, technician, name):
    technician.user.unit_system = "imperial"
    technician.user.save()
    text = visible_text(pages_of(technician).get(f"/calculators/{name}/"))
    assert not re.findall(r".{0,30}\b[a-z]+_[a-z0-9_]+.{0,30}", text)
    # Readings stay in the unit that was typed, and a help text may give an example in each system.
    if name not in ("vibration-units", "tooling-index"):
        metric = r".{0,30}(?:\d |\()(?:g·mm|kg|g|mm|µm|N|W|J|m/s)(?![a-z/]|,? or ).{0,30}"
        assert not re.findall(metric, text)


def test_a_refusal_gives_labels_and_the_users_units(pages_of, technician):
    technician.user.unit_system = "imperial"
    technician.user.save()
    typed = {"rod_length_mm": "2", "crank_radius_mm": "76.2 mm"}
    text = visible_text(calculate(pages_of(technician), "/calculators/slider-crank/", typed))
    assert "A rod of 2 in cannot turn a crank of 3 in. Make rod length longer than crank radius" in text
