import html
import re

import numpy as np
import pytest
from django.urls import reverse

from tests.batches.shop import BAD, FOUND, ON_MACHINE, ON_STAND, PASSWORD, PLANES, Shop, StandRotor, readings, signer
from tests.web.html_forms import form_values

HTMX = {"HX-Request": "true"}
SCRIPT = "<script>alert(1)</script>"


@pytest.fixture
def shop(technician, site, work):
    return Shop(technician, site, work)


@pytest.fixture
def client(pages_of, technician):
    return pages_of(technician)


def boxes(prefix, *typed):
    names = (f"{prefix}readings-{point}{part}" for point in (0, 1) for part in ("", "_angle"))
    return dict(zip(names, typed, strict=False))


def figures(run):
    return [f"{each[part]:.4f}" for each in run["readings"] for part in ("amplitude", "phase_deg")]


def entry(client, shop, serial, found=("4", "40", "3", "215"), left=("0.3", "10", "0.2", "80")):
    blank = form_values(client.get(f"/{shop.batch}log/"))
    return blank | {"serial_number": serial} | boxes("initial-", *found) | boxes("check-", *left)


def send(client, shop, values):
    response = client.post(f"/{shop.batch}log/", values)
    shop.work()
    return client.get(response.url) if response.status_code == 302 else response


def serials(shop):
    return [each["serial_number"] for each in shop.report()["jobs"]]


def test_a_type_is_defined_indexed_and_edited_on_its_pages(client, technician, site):
    typed = form_values(client.get("/batches/types/new/")) | {
        "name": SCRIPT, "grade": "G2.5", "service_speed_rpm": "3000", "planes-0-radius_mm": "40",
        "planes-1-radius_mm": "40", "setup-rotation": "clockwise", "setup-weight_angles": "with_rotation",
        "setup-key_convention": "half_key",
    }  # fmt: skip
    assert 'id="id_mass_kg_error"' in client.post("/batches/types/new/", typed).text
    page = client.post("/batches/types/new/", typed | {"mass_kg": "8"}).url
    stale = form_values(client.get(f"{page}edit/"))
    readings = {"first-0": "3", "first-0_angle": "0", "turned-0": "1", "turned-0_angle": "180", "known-1": "0"}
    client.post(f"{page}tooling/", form_values(client.get(f"{page}tooling/")) | readings)
    (stored,) = technician.get("rotor-types/")["results"]
    assert stored["setup"]["tooling_index"][0]["amplitude"] == pytest.approx(1)
    assert "was changed while the form was open" in client.post(f"{page}edit/", stale).text

    client.post(f"{page}edit/", form_values(client.get(f"{page}edit/")))
    assert technician.get("rotor-types/")["results"] == [stored]
    edited = client.post(
        f"{page}edit/", form_values(client.get(f"{page}edit/")) | {"setup-machine_unit": "oz"}, follow=True
    )
    assert "Measure it again" in edited.text
    assert technician.get("rotor-types/")["results"][0]["setup"]["tooling_index"] is None
    station = client.post(f"{page}batch/", form_values(client.get(f"{page}batch/")), follow=True)
    assert all(SCRIPT not in each.text for each in (edited, station, client.get("/batches/")))


def test_a_form_sent_twice_or_half_filled_stores_one_rotor_or_none(client, shop):
    assert "Enter the reading at Right" in send(client, shop, entry(client, shop, "A-1", left=("0.3", "10"))).text
    assert "Enter the reading at Left" in send(client, shop, entry(client, shop, "A-1", (), ())).text
    assert serials(shop) == []
    values = entry(client, shop, "A-1")
    assert all('data-verdict="pass"' in send(client, shop, values).text for _ in range(2))
    other_tab = send(client, shop, entry(client, shop, "a-1", ("5", "41", "3", "215"), ()))
    assert "A-1 is already in this batch" in other_tab.text
    assert serials(shop) == ["A-1"]


@pytest.mark.parametrize(
    ("slip", "query"),
    [
        ({"found": ("41", "40", "3", "215")}, "times what is usual"),
        ({"found": ("4", "400", "3", "215")}, "more than a full turn"),
        ({"found": ("0.3", "10", "0.2", "80"), "left": ("1.2", "40", "1", "215")}, "far more as left"),
        ({"found": ("4", "2", "3", "2")}, "same readings as for the last rotor"),
    ],
)
def test_a_doubtful_reading_is_queried_and_stored_only_as_confirmed(client, shop, slip, query):
    for number in range(3):
        send(client, shop, entry(client, shop, f"A-{number}", ("4", str(number), "3", str(number)), ()))
    values = entry(client, shop, "A-3", **slip)
    queried = send(client, shop, values).text
    assert query in queried
    confirmed = {"confirmed": re.search(r'name="confirmed" value="(\w+)"', queried)[1]}
    send(client, shop, values | confirmed | {"check-readings-1_angle": "81"})
    assert len(serials(shop)) == 3
    send(client, shop, values | confirmed)
    assert len(serials(shop)) == 4


def test_a_scan_leads_to_the_open_job_or_asks_what_the_rotor_is(client, shop, technician, site, work):
    def scan(serial, on=shop):
        return client.get(f"/{on.batch}log/", {"serial_number": serial}, headers=HTMX).text

    shop.log("A-1")
    shop.log("A-2", FOUND, BAD)
    assert "data-expected" in scan("A-3")
    assert 'value="rework"' in scan("A-1")
    assert 'data-step="trim"' in scan("a-2")
    assert "registered as “Armature 90”" in scan("A-1", Shop(technician, site, work, name="Armature 112"))
    assert len(serials(shop)) == 2


def test_a_rotor_on_the_stand_goes_from_its_initial_run_to_its_verdict_at_the_station(client, technician, site, work):
    shop, rng = Shop(technician, site, work, ON_STAND), np.random.default_rng(4)
    assert 'data-step="trial-1"' in send(client, shop, entry(client, shop, "A-0", left=())).text
    for number in (1, 2, 3):
        shop.log(f"A-{number}", *StandRotor(rng).with_trials())
    assert "starts without trial runs" in client.get(f"/batches/types/{shop.type.split('/')[1]}/").text
    rotor = StandRotor(rng)
    advice = send(client, shop, entry(client, shop, "A-4", figures(rotor.run("initial")), ()))
    assert "No trial run is needed" in advice.text
    shown = form_values(advice)
    rotor.fit(
        {
            "plane": plane,
            "mass_g": float(shown[f"plane-{n}-new-0"]),
            "angle_deg": float(shown[f"plane-{n}-new-0_angle"]),
        }
        for n, plane in enumerate(("Left", "Right"))
    )
    url, values = advice.request["PATH_INFO"], shown | boxes("", *figures(rotor.run("check")))
    for _ in range(2):
        client.post(url, values)
    work()
    job = shop.report()["jobs"][-1]
    assert (job["outcome"], job["check_runs"], rotor.true_ratio < 1) == ("pass", 1, True)
    assert "data-expected" in client.get(url).text
    assert "The mean of 3 rotors" in client.get(f"/jobs/{job['session']}/coefficients/panel/").text


def ticked(response):
    return re.findall(r'name="jobs" value="([^"]+)" checked', response.text)


def test_the_approver_signs_what_the_page_showed_and_is_told_of_the_rest(client, shop, pages_of, api_as, site):
    first, second, failed = shop.log("A-1"), shop.log(SCRIPT), shop.log("A-3", FOUND, BAD)
    page = client.get(f"/{shop.batch}submit/")
    client.post(f"/{shop.batch}submit/", form_values(page) | {"jobs": ticked(page)})
    shop.submit(failed)
    quality, url = pages_of(signer(api_as("quality", site))), f"/{shop.batch}approve/"
    page = quality.get(url)
    assert [each.split(":")[0] for each in ticked(page)] == [first["id"], second["id"]]
    assert ("needs a concession" in page.text, SCRIPT in page.text) == (True, False)

    shop.submit(shop.log("A-4"))
    values = form_values(page) | {"jobs": ticked(page)}
    assert ticked(quality.post(url, values | {"password": "wrong"})) == ticked(page)
    for _ in range(2):
        assert quality.post(url, values | {"password": PASSWORD}).status_code == 302
    shop.work()
    found = [(each["state"], bool(each["certificate"])) for each in shop.report()["jobs"]]
    assert found == [("approved", True)] * 2 + [("submitted", False)] * 2
    assert html.escape(SCRIPT) in quality.get("/certificates/").text
    assert client.get(url).status_code == 403


def test_like_rotors_are_told_apart_and_the_workshop_is_no_machine(client, shop):
    jobs = [shop.log(serial, FOUND, BAD) for serial in ("A-1", "A-2")]
    workshop = f"/machines/{jobs[0]['machine']}/"
    for path in ("/", "/compliance/rotors/", workshop):
        assert all(f"Armature 90 · {serial}" in client.get(path).text for serial in ("A-1", "A-2")), path
    assert workshop not in client.get("/machines/").text
    assert client.get(f"{workshop}edit/").status_code == 404
    rotor = f"/rotors/{jobs[0]['rotor']}/"
    assert f"/jobs/{jobs[0]['id']}/" in client.get(rotor).text
    assert client.post(f"{rotor}workshop-job/", follow=True).status_code == 200


def test_a_pass_whose_rotor_failed_since_is_marked_and_not_offered_for_submission(client, shop):
    overtaken, plain = shop.log("A-1"), shop.log("A-2")
    shop.log("A-1", FOUND, BAD, known_as="rework")
    assert client.get(f"/{shop.batch}").text.count("data-overtaken") == 1
    offered = client.get(f"/{shop.batch}submit/").text
    assert (plain["id"] in offered, overtaken["id"] in offered) == (True, False)


def test_a_jobs_own_review_tells_of_a_tooling_index_that_came_later(pages_of, api_as, site, shop):
    job, reviewer = shop.log("A-1"), pages_of(api_as("quality", site))
    shop.submit()
    review = reverse("job-review", args=[job["id"]])
    assert "a pass may be wrong" not in reviewer.get(review).text
    shop.api.patch(shop.type, {"setup": ON_MACHINE | {"tooling_index": readings(PLANES, [2, 2])}})
    assert "a pass may be wrong" in reviewer.get(review).text
