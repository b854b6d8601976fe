from uuid import uuid4

import numpy as np
from playwright.sync_api import expect

from tests.batches.shop import ARMATURE, ON_MACHINE, degrees, scatter, vector
from tests.web.browser import assert_sound
from tests.web.server_users import PASSWORD

PATIENT = {"timeout": 30_000}


def new_batch(server):
    site = server.call("POST", "sites/", {"code": uuid4().hex[:8]})
    given = {"site": site["id"], "name": "Armature 90 (simulated)", "rotor": ARMATURE, "setup": ON_MACHINE}
    rotor_type = server.call("POST", "rotor-types/", given)
    return f"batches/{server.call('POST', 'batches/', {'rotor_type': rotor_type['id'], 'name': 'Week 12'})['id']}/"


def keys(*values):
    return "".join(f"{abs(each):.2f}\n{degrees(each):.0f}\n" for each in values)


def test_twenty_rotors_are_logged_from_the_keyboard_approved_together_and_found(server, open_page, screen):
    batch, rng, prefix = new_batch(server), np.random.default_rng(0), uuid4().hex[:6].upper()
    page, loads = open_page(f"/{batch}log/", "technician", screen), []
    page.on("load", loads.append)
    expect(page.get_by_label("Serial number")).to_be_focused()
    serials = [f"{prefix}-{number:02}" for number in range(1, 21)]
    found = scatter(rng, (20, 2), 1.5) + np.array([vector(2.5, 70), 0])
    for serial, planes in zip(serials, found, strict=True):
        # The scanner fires twice for one of them. No key waits for the server.
        scans = f"{serial}\n" * (2 if serial.endswith("03") else 1)
        page.keyboard.type(scans + keys(*planes, *(rng.uniform(0.2, 0.5, 2) * planes / abs(planes))))
        expect(page.locator("#last.pass h2")).to_have_text(serial, **PATIENT)
    assert loads == []
    assert_sound(page, "batch-station")
    report = server.call("GET", f"{batch}report/")
    assert [each["serial_number"] for each in report["jobs"]] == serials
    assert (
        abs(vector(report["planes"][0]["mean_gmm"], report["planes"][0]["mean_angle_deg"]) / 40 - found[:, 0].mean())
        < 0.02
    )

    page.get_by_role("link", name="The whole batch").click()
    expect(page.locator("[data-hint=tooling]")).to_have_count(1)
    assert_sound(page, "batch")
    page.get_by_role("link", name="Submit for approval (20)").click()
    page.get_by_role("button", name="Submit for approval").click()
    expect(page.get_by_text("20 jobs are submitted.")).to_be_visible(**PATIENT)

    page = open_page(f"/{batch}approve/", "quality", screen)
    assert_sound(page, "batch-approve")
    page.get_by_label("Issue their certificates too").uncheck()
    page.get_by_label("Your password").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_text("20 jobs are approved.")).to_be_visible(**PATIENT)
    assert {each["state"] for each in server.call("GET", f"{batch}report/")["jobs"]} == {"approved"}

    page.get_by_label("Search everything").last.fill(serials[12].lower())
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text(serials[12], **PATIENT)
    assert_sound(page, "rotor", axe=False)


def test_a_scan_cannot_run_past_a_failure_or_send_half_a_form(server, open_page, screen):
    batch = new_batch(server)
    page = open_page(f"/{batch}log/", "technician", screen)
    expect(page.get_by_label("Serial number")).to_be_focused()
    page.keyboard.type("\nB-1\n\n4\n\n40\n3\n215\n2\n10\n2\n")
    expect(page.get_by_label("Plane Right: heavy spot").last).to_be_focused(**PATIENT)
    assert server.call("GET", f"{batch}report/")["jobs"] == []

    page.keyboard.insert_text("20")
    with page.expect_request(lambda request: request.method == "POST"):
        page.keyboard.press("Enter")
    page.keyboard.type("B-2\n")
    expect(page.locator("#last.fail")).to_be_visible(**PATIENT)
    first_reading = page.locator("#run .readings input[type=text]").first
    expect(first_reading).to_be_focused()
    expect(first_reading).to_be_empty()
    assert_sound(page, "batch-station-failed")

    page.evaluate("document.getElementById('last').id = 'before'")
    page.keyboard.press("Escape")
    page.keyboard.type("b-1\n")
    expect(page.locator("#last.fail")).to_be_visible(**PATIENT)
    expect(first_reading).to_be_focused(**PATIENT)
    page.keyboard.type("0.3\n100\n0.2\n200\n")
    expect(page.locator("#last.pass")).to_be_visible(**PATIENT)
    page.keyboard.type("B-1\n")
    expect(page.locator("#question")).to_contain_text("B-1 is already in this batch", **PATIENT)
    assert_sound(page, "batch-station-question", axe=False)
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("[data-answered]")).to_be_visible(**PATIENT)
    for _ in range(4):
        page.keyboard.press("Tab")
    page.keyboard.type("0.25\n10\n0.2\n30\n")
    expect(page.locator("#last.pass")).to_be_visible(**PATIENT)
    report = server.call("GET", f"{batch}report/")
    assert [each["check_runs"] for each in report["jobs"]] == [2, 1]

    # A failing rotor is queried, and the operator goes on without looking.
    page.keyboard.type("B-3\n1\n40\n1\n215\n3\n10\n0.2\n80\n")
    expect(page.get_by_text("Press Tab to go on.")).to_be_visible(**PATIENT)
    page.keyboard.type("B-4\n0.3\n20\n")
    queried = page.locator("[name=check-readings-0]")
    expect(queried).to_have_value("3")
    page.keyboard.press("Tab")
    expect(queried).to_be_focused()
    assert len(server.call("GET", f"{batch}report/")["jobs"]) == 2
