"""Whole jobs in Chromium at 390 px, against a real server that goes away."""

import io
import re
from datetime import UTC, datetime
from hashlib import sha256

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests import simulated_fan
from tests.servers import wait_for
from tests.web.field.phone import PATIENCE, PLAIN_HOST
from tests.web.jobs.bench import About, SimulatedRotor
from tests.web.server_users import PASSWORD

pytestmark = pytest.mark.xdist_group("without-signal")


def runs_of(plant, job):
    return plant.call("GET", f"sessions/{job['id']}/")["runs"]


def jobs_on(plant, rotor):
    return plant.everything(f"sessions/?rotor={rotor['id']}")


def new_job(plant, runs):
    job = plant.start_job(plant.new_fan(), runs)
    plant.analysed(job)
    return job


def photo():
    Image.linear_gradient("L").convert("RGB").save(data := io.BytesIO(), "JPEG")
    return {"name": "weight.jpg", "mimeType": "image/jpeg", "buffer": data.getvalue()}


def test_a_job_with_a_trim_and_a_photo_is_done_with_the_server_stopped_and_archived_once(plant, phone_of, tmp_path):
    rotor, fan = plant.new_fan(), SimulatedRotor("lead", "against_rotation")
    planes = [rotor["planes"][0], rotor["planes"][1] | {"position_count": 12, "position_name": "blade"}]
    plant.call("PATCH", f"rotors/{rotor['id']}/", {"planes": planes})
    phone = phone_of("first", tmp_path)
    phone.page.goto(f"/machines/{rotor['machine']}/")
    phone.tap("Take along")
    phone.sees("✓ On this phone")
    assert phone.page.context.new_cdp_session(phone.page).send("Page.getInstallabilityErrors") == {
        "installabilityErrors": []
    }
    plant.kill("server")
    began = datetime.now(UTC)

    phone.page.goto("/")
    phone.sees("No signal")
    phone.look("home")
    phone.tap("Start a job", "link")
    phone.tap("Start a job")
    phone.sees("The wrong one mirrors the answer.")
    for answer in ("Anticlockwise", "Against rotation", "Phase lead"):
        phone.choose(answer)
    phone.look("set-up")
    phone.tap("Start a job")

    phone.at_step("initial")
    phone.page.get_by_label("Speed").fill("1.480")
    phone.record(fan)
    phone.sees("could mean two numbers")
    phone.look("initial")
    phone.tap("1480")
    phone.tap("Save the run")

    phone.at_step("trial-1")
    expect(phone.page.get_by_label("Speed")).to_have_value("1480")
    phone.look("trial")
    phone.page.get_by_label("You fitted, P1: Mass").fill("3,5")
    fan.fit("P1", 3.5, 0)
    phone.record(fan)
    phone.sees("The trial in plane P1 was too weak.")
    phone.look("weak-trial")
    fan.strip("P1")
    phone.page.get_by_label("You fitted, P1: Mass").fill("60")
    fan.fit("P1", 60, 0)
    phone.record(fan)

    phone.at_step("trial-2")
    phone.do_as_told(fan, "P2", blades=12)
    phone.record(fan)
    phone.sees("Say whether it is on the rotor in this run.")
    phone.choose("Stays on")
    phone.look("second-trial")
    phone.page.context.close()

    phone = phone_of(None, tmp_path)
    phone.page.goto("/field/")
    phone.page.get_by_role("link", name="Job from").click()
    phone.at_step("trial-2")
    expect(phone.page.get_by_role("radio", name="Stays on")).to_be_checked()
    reading = phone.page.get_by_label("DE: Amplitude", exact=True)
    true_reading = reading.input_value()
    reading.fill(f"{10 * float(true_reading):.1f}")
    phone.tap("Save the run")
    phone.sees("Did the decimal point slip")
    phone.look("slip")
    phone.page.get_by_role("link", name="Edit run 4").first.click()
    reading.fill(true_reading)
    phone.page.get_by_label("Reason").fill("Typo")
    phone.look("edit")
    phone.tap("Save")

    phone.at_step("correction")
    phone.choose("Stays on", "P1")
    fan.strip("P2")
    phone.look("correction", axe=True)
    phone.page.evaluate("scrollTo(0, 0)")
    assert phone.page.locator(".to-fit strong").last.bounding_box()["y"] < 500
    phone.do_as_told(fan, "P1", scale=0.88)
    phone.do_as_told(fan, "P2", blades=12)
    phone.record(fan)

    phone.at_step("trim")
    phone.sees("Looks over the limit")
    advised = phone.advice("P1")
    phone.page.reload()
    phone.at_step("trim")
    assert phone.advice("P1") == advised
    phone.look("trim")
    for plane in ("P1", "P2"):
        phone.do_as_told(fan, plane, blades=12)
    phone.record(fan)
    phone.sees("Looks within the limit")
    phone.page.locator("input[type=file]").set_input_files(photo())
    phone.sees("Not sent yet: 8")
    phone.look("done", axe=True)
    assert not re.search(r"\bpass", phone.page.locator("main").inner_text(), re.IGNORECASE)
    ended = datetime.now(UTC)

    plant.start("server")
    phone.sees("Everything is sent")
    phone.look("sent")
    [job] = jobs_on(plant, rotor)
    assert plant.analysed(job)["result"]["verdict"] == "pass"
    assert max(abs(fan.unbalance_g(plane)) for plane in fan.weights) * 300 < simulated_fan.PERMISSIBLE_GMM / 2
    entries = plant.everything(f"machines/{rotor['machine']}/archive/")
    sessions = [each["session"] for each in entries if each["kind"] == "balance"]
    archived = max(sessions, key=lambda each: each["revision"])["runs"]
    assert [len(run["corrections"]) for run in archived] == [0, 0, 0, 1, 0, 0]
    assert {run["id"] for each in sessions for run in each["runs"]} == {run["id"] for run in archived}
    [attached] = [each["result"] for each in entries if each["kind"] == "attachment"]
    assert attached["file"]["sha256"] == sha256(photo()["buffer"]).hexdigest()
    times = [began, *(datetime.fromisoformat(run["measured_at"]) for run in archived), ended]
    assert times == sorted(set(times))


def test_a_jobs_own_page_hands_over_what_was_typed_and_a_lost_reply_stores_nothing_twice(plant, phone_of):
    job, fan = new_job(plant, simulated_fan.TRIALS[:2]), SimulatedRotor()
    phone = phone_of("imperial")
    phone.open_job(job)
    fan.fit("P1", 60, 0)
    fan.fit("P2", 56.7, 0)
    phone.choose("Stays on")
    phone.page.get_by_label("Trial weight you fitted: mass").fill("2")
    lost = []

    def lose_the_reply(route):
        lost.append(route.fetch().status)
        route.abort()

    phone.page.route(phone.page.url, lose_the_reply, times=1)
    phone.page.route("**/field/send/", lose_the_reply, times=1)
    phone.record(fan)
    phone.at_step("correction")
    phone.sees("Everything is sent")
    assert " ".join(phone.advice("P1")[0].split()) == About("Add 3.1 oz at 241°")

    phone.page.route("**/field/send/", lose_the_reply, times=1)
    phone.record(fan)
    phone.sees("4. Check run")
    phone.sees("Everything is sent")
    assert lost == [200, 200, 200]
    masses = [[round(weight["mass_g"], 1) for weight in run["weights"]] for run in runs_of(plant, job)]
    assert (masses[:3], len(masses)) == ([[], [60], [60, 56.7]], 4)


def test_two_phones_on_one_job_lose_nothing_and_the_user_decides(plant, phone_of):
    job, fan = new_job(plant, simulated_fan.TRIALS[:1]), SimulatedRotor()
    first, second = phone_of("first"), phone_of("second")
    for phone, mass_g in ((first, 60), (second, 45)):
        phone.open_in_app(job)
        phone.page.context.set_offline(True)
        phone.page.get_by_label("You fitted, P1: Mass").fill(str(mass_g))
        fan.strip("P1")
        fan.fit("P1", mass_g, 0)
        phone.record(fan)
        phone.sees("Not sent yet: 1")
    first.page.context.set_offline(False)
    first.sees("Everything is sent")
    second.page.context.set_offline(False)
    second.sees("first recorded run 2 meanwhile.")
    second.look("decision", axe=True)
    assert len(runs_of(plant, job)) == 2

    second.tap("Send mine as a separate job")
    second.sees("Everything is sent")
    trials = [
        [run["weights"][0]["mass_g"] for run in runs_of(plant, each)[1:]]
        for each in jobs_on(plant, {"id": job["rotor"]})
    ]
    assert sorted(trials) == [[45], [60]]

    first.page.context.set_offline(True)
    first.choose("Comes off")
    first.record(fan)
    first.sees("Not sent yet: 1")
    plant.call("PATCH", f"rotors/{job['rotor']}/", {"planes": [{"name": "P1"}, {"name": "Outer"}]})
    first.page.context.set_offline(False)
    first.sees("The rotor's data were changed meanwhile: correction planes.")
    first.tap("Send mine all the same")
    first.sees("There is no plane P2 in this job.")
    first.sees("These runs do not fit the rotor's data.")
    first.look("refused")
    first.page.get_by_role("link", name="Edit run 3").first.click()
    first.tap("+ Outer: One more weight")
    first.page.get_by_label("Outer: Mass").fill("50")
    first.page.get_by_label("Outer: Angle").fill("0")
    first.page.get_by_label("Reason").fill("The plane was renamed")
    first.tap("Save")
    first.sees("Everything is sent")
    assert [[each["plane"] for each in run["weights"]] for run in runs_of(plant, job)] == [[], ["P1"], ["Outer"]]


def test_waiting_runs_outlast_a_reload_an_update_and_an_expired_login(plant, phone_of):
    job, fan = new_job(plant, simulated_fan.TRIALS), SimulatedRotor()
    phone = phone_of("first", service_workers="allow")
    phone.open_job(job)
    on_page = phone.page.locator('[data-plane-name="P1"] .answer span').first.inner_text()
    for plane, weight in simulated_fan.CORRECTIONS.items():
        fan.fit(plane, *weight)
    fan.fit("P1", 2, 0)
    fan.fit("P2", 2, 0)
    phone.type_readings(fan)
    plant.kill("server")
    phone.page.reload()
    phone.at_step("correction")
    assert phone.advice("P1") == [on_page]
    phone.tap("Save the run")
    phone.sees("Looks within the limit")

    [older] = phone.page.evaluate("caches.keys()")
    start = plant.root / "balancing_service/web/static/web/field/start.js"
    start.write_text(f'document.body.dataset.release = "next";\n{start.read_text()}')
    phone.page.context.clear_cookies()
    plant.start("server")
    phone.sees("Your login has expired. Nothing is lost")
    phone.look("login-expired")

    phone.page.reload()
    wait_for(lambda: older not in phone.page.evaluate("caches.keys()"), what="the update", pause=0.2)
    phone.page.reload()
    phone.sees("Not sent yet: 1")
    assert phone.page.evaluate("document.body.dataset.release") == "next"
    phone.tap("Log in", "link")
    log_in(phone, "first")
    phone.sees("Everything is sent")
    assert [run["kind"] for run in runs_of(plant, job)] == ["initial", "trial", "trial", "check"]


def test_a_photo_from_the_jobs_own_page_waits_too_and_german_is_spoken(plant, phone_of):
    job, phone = new_job(plant, simulated_fan.FAILING), phone_of("first", locale="de")
    phone.open_job(job)
    camera = phone.page.locator("#attachments [capture]")
    camera.wait_for(state="attached")
    phone.page.locator(".htmx-settling").first.wait_for(state="detached")
    phone.page.context.set_offline(True)
    camera.set_input_files(photo())
    phone.at_step("trim")
    phone.sees("Noch nicht gesendet: 1")
    phone.look("german")
    phone.page.context.set_offline(False)
    phone.sees("Von diesem Handy gesendet: 1")


def test_a_wrong_file_is_refused_at_once_and_a_broken_photo_holds_up_no_run(plant, phone_of):
    job, phone = new_job(plant, []), phone_of("first")
    phone.open_in_app(job)
    camera = phone.page.locator("input[type=file]")
    camera.set_input_files(photo() | {"buffer": b"<svg/>"})
    phone.sees("weight.jpg cannot be used.")
    phone.sees("Everything is sent")
    camera.set_input_files(photo() | {"buffer": photo()["buffer"][:20]})
    phone.sees("A photo is not sent yet")
    phone.record(SimulatedRotor())
    wait_for(lambda: len(runs_of(plant, job)) == 1)
    phone.at_step("trial-1")
    phone.sees("Not sent yet: 1")
    phone.sees("A photo is not sent yet")


def log_in(phone, user):
    phone.page.get_by_label("Username").fill(user)
    phone.page.get_by_label("Password").fill(PASSWORD)
    phone.tap("Log in")


def log_out(phone):
    phone.tap("Menu")
    phone.tap("Log out")
    phone.page.get_by_label("Username").wait_for()


def test_waiting_runs_belong_to_their_user(plant, phone_of):
    job, other = new_job(plant, []), plant.new_fan()
    phone, warnings = phone_of("leaving"), []
    phone.page.goto(f"/machines/{other['machine']}/")
    phone.tap("Take along")
    phone.sees("✓")
    phone.open_in_app(job)
    phone.page.route("**/field/send/", lambda route: route.fulfill(status=503))
    phone.record(SimulatedRotor())
    phone.sees("Not sent yet: 1")
    phone.tap("All pages", "link")
    phone.sees("Not sent yet: 1")
    phone.look("ordinary-page")
    phone.page.once("dialog", lambda dialog: (warnings.append(dialog.message), dialog.accept()))
    log_out(phone)
    assert warnings[0].startswith("Not sent yet: 1.")
    phone.page.unroute("**/field/send/")
    phone.page.goto("/field/")
    phone.sees("Log in while you have signal.")
    phone.look("logged-out")

    phone.tap("Log in", "link")
    log_in(phone, "second")
    phone.sees("open a machine and choose “Take along”")
    phone.sees("Everything is sent")
    assert runs_of(plant, job) == []
    phone.tap("All pages", "link")
    log_out(phone)

    log_in(phone, "leaving")
    phone.sees("Everything is sent")
    assert [run["recorded_by"]["username"] for run in runs_of(plant, job)] == ["leaving"]
    phone.page.goto("/field/")
    expect(phone.page.locator("main h2")).to_have_count(1, **PATIENCE)


def test_over_plain_http_an_open_page_carries_a_job_to_its_vibration_limit(plant, phone_of, tmp_path):
    rotor, fan = plant.new_fan(), SimulatedRotor(planes=["P1"])
    limit = {"standard": "iso-14694", "category": "BV-3", "support": "rigid"}
    changes = {"criterion": "vibration", "vibration_limit": limit, "planes": [{"name": "P1"}]}
    plant.call("PATCH", f"rotors/{rotor['id']}/", changes)
    plant.analysed(job := plant.start_job(rotor, []))
    phone = phone_of("first", tmp_path, host=PLAIN_HOST)
    phone.open_job(job)
    assert phone.page.evaluate("[isSecureContext, 'randomUUID' in crypto]") == [False, False]
    phone.sees("it cannot be reloaded without signal")
    phone.page.context.set_offline(True)
    phone.record(fan)

    phone.at_step("trial-1")
    phone.sees("it cannot be reloaded without signal")
    phone.page.get_by_label("You fitted, P1: Mass").fill("60")
    fan.fit("P1", 60, 0)
    phone.record(fan)
    phone.at_step("correction")
    fan.strip("P1")
    phone.do_as_told(fan, "P1")
    phone.look("plain-http")
    phone.record(fan)
    phone.sees("Add the overall level at DE")
    edit = phone.page.get_by_role("link", name="Edit run 3").first
    expect(edit).to_be_in_viewport()
    phone.look("overall-missing")
    edit.click()
    phone.page.get_by_label("Reason").fill("Forgotten")
    phone.page.get_by_label("DE: Overall level").fill("1,2")
    phone.tap("Save")
    phone.sees("Looks within the limit")
    phone.look("plain-http-done")

    phone.page.context.set_offline(False)
    phone.sees("Everything is sent")
    assert (len(runs_of(plant, job)), plant.analysed(job)["result"]["verdict"]) == (3, "pass")


def test_a_planned_job_is_picked_up_without_signal_and_dated_by_its_first_run(plant, phone_of):
    rotor = plant.new_fan()
    plan = {"rotor": rotor["id"], "due_on": "2031-03-01", "work_order": "WO-9", "notes": "Bring the long ladder."}
    job = plant.call("POST", "sessions/", plan | {"customer": "Simulated mill"})
    phone = phone_of("first")
    phone.page.goto(f"/machines/{rotor['machine']}/")
    phone.tap("Take along")
    phone.sees("✓")
    phone.page.goto("/field/")
    phone.sees("WO-9 · Due 2031-03-01")
    phone.page.context.set_offline(True)
    phone.page.get_by_role("link", name="Planned").click()
    phone.sees("Bring the long ladder.")
    for answer in ("Anticlockwise", "Against rotation", "Phase lead"):
        phone.choose(answer)
    phone.look("planned")
    phone.tap("Start a job")
    phone.at_step("initial")
    phone.record(SimulatedRotor("lead"))
    phone.at_step("trial-1")
    phone.page.context.set_offline(False)
    phone.sees("Everything is sent")

    (done,) = jobs_on(plant, rotor)
    kept = {
        "id": job["id"],
        "planned": False,
        "phase": "lead",
        "rotation": "anticlockwise",
        "customer": job["customer"],
    }
    assert done | plan | kept == done
    assert done["assignee"] == done["runs"][0]["recorded_by"]["id"]
    assert done["performed_at"] == done["runs"][0]["measured_at"]
