import hashlib
from datetime import timedelta

import pytest
from django.utils import timezone

from balancing_service.accounts.models import Grant, Token
from balancing_service.accounts.services.tokens import issue_token
from balancing_service.assets.models import Machine
from balancing_service.engine import InputError
from balancing_service.exchange.models import Import
from balancing_service.exchange.services import storing
from balancing_service.jobs.models import Analysis, Session
from balancing_service.queueing.lifecycle import perform
from tests import simulated_fan
from tests.api_client import Api
from tests.exchange.files import as_file, codes, counted, download, items, many, sheet, upload


def corrections(session):
    found = session["latest_analysis"]["result"]["corrections"]
    return {each["plane"]: (round(each["mass_g"], 2), round(each["angle_deg"], 2)) for each in found}


def test_a_preview_stores_nothing_until_it_is_confirmed(technician, site, work):
    source = upload(technician, site, sheet())
    work()
    assert (source["stage"], source["preview"]["new_machines"], source["preview"]["new_rotors"]) == ("ready", 1, 1)
    assert items(technician, source)[0]["understood"]["input"]["rotor"]["mass_kg"] == 150
    assert not Machine.objects.exists()

    technician.post(f"imports/{source['id']}/confirm/", {})
    work()
    source = technician.get(f"imports/{source['id']}/")
    assert (source["stage"], source["progress"]) == ("imported", {"done": 1, "total": 1})
    session = technician.get(f"sessions/{items(technician, source)[0]['record']}/")
    assert corrections(session) == simulated_fan.CORRECTIONS
    assert session["performed_at"] == "2024-03-17T23:00:00Z"
    assert Analysis.objects.values_list("status", "attempts").get() == ("succeeded", 1)


def test_the_archive_leads_back_to_the_original(imported, technician):
    raw = sheet({"Technician": "night shift"}).encode("utf-16")
    source, digest = imported(raw), hashlib.sha256(raw).hexdigest()
    (entry,) = technician.get(f"machines/{Machine.objects.get().pk}/archive/")["results"]
    assert f"fan.csv, rows 13–17 (SHA-256 {digest}" in entry["session"]["notes"]
    assert "night shift" in entry["session"]["notes"]
    assert technician.get(f"imports/?sha256={digest}")["results"][0]["id"] == source["id"]
    assert download(technician, f"imports/{source['id']}/file/") == raw


def test_a_mass_that_the_user_supplied_is_on_record_as_such(imported):
    imported(sheet().replace("trial,P1,60", "trial,P1,"), {"trial_mass_g": 60})
    assert "for what the sheet lacks: trial_mass_g: 60." in Session.objects.get().notes


def test_an_undated_sheet_is_asked_for_its_date(imported, technician, work):
    source = imported(sheet({"Date": None}))
    assert (source["stage"], codes(source)) == ("needs_answers", ["date"])
    path = f"imports/{source['id']}/"
    assert "no date" in technician.refusal("POST", f"{path}confirm/", {}, status=409)[""]
    assert codes(technician.post(f"{path}answers/", {"date": "2199-01"})) == ["date"]
    assert technician.post(f"{path}answers/", {"date": "2020-06"})["stage"] == "ready"
    technician.refusal("POST", f"{path}confirm/", {"revision": 1}, status=409)
    technician.post(f"{path}confirm/", {"revision": 3})
    work()
    assert "2020-06 was given at the import" in Session.objects.get().notes
    technician.refusal("POST", f"{path}answers/", {"date": "2021-06"}, status=409)


def test_open_jobs_can_be_left_out_and_none_is_stored_in_part(technician, site, work):
    broken = sheet({"Machine": "FAN-102"}).replace("trial,P2,60", "trial,P2,")
    source = upload(technician, site, sheet() + broken + sheet({"Machine": "FAN-103", "Grade": "G7"}))
    assert codes(source) == ["trial_mass", "cannot_store"]
    technician.post(f"imports/{source['id']}/confirm/", {"leave_out_open": True})
    work()
    assert counted(technician.get(f"imports/{source['id']}/")) == {"created": 1, "held_up": 2}
    assert [machine.tag for machine in Machine.objects.all()] == ["FAN-101"]


def test_a_job_that_is_refused_late_leaves_no_machine(imported, technician, monkeypatch):
    def refuse(*args, **options):
        raise InputError("Refused.", "runs")

    monkeypatch.setattr(storing, "create_session_of", refuse)
    source = imported(sheet())
    assert items(technician, source)[0]["errors"] == [{"pointer": "/runs", "detail": "Refused."}]
    assert (counted(source), Machine.objects.count()) == ({"refused": 1}, 0)


def test_another_sites_sheet_is_questioned(imported):
    assert codes(imported(sheet({"Site": "SOUTH"}))) == ["other_site"]
    assert counted(imported(sheet({"Site": "SOUTH"}), {"other_site": "import_here"})) == {"created": 1}


def test_a_saved_mapping_answers_for_the_next_file(technician, site, api_as, admin):
    def odd(machine):
        return sheet({"Machine": machine, "Phase": None}).replace("Mass (g)", "TW")

    answers = {"columns": {"TW": "Mass (g)"}, "phase": "lag", "date": "2020-01"}
    source = upload(technician, site, odd("A"), answers)
    mapping = technician.post("import-mappings/", {"name": "Contractor", "from_import": source["id"]})
    assert mapping["answers"] == {"columns": {"TW": "Mass (g)"}, "phase": "lag"}
    assert upload(technician, site, odd("B"))["stage"] == "needs_answers"
    assert upload(technician, site, odd("B"), mapping=mapping["id"])["stage"] == "ready"
    stranger = api_as("technician", admin.post("sites/", {"code": "SOUTH"}))
    assert stranger.get("import-mappings/")["results"] == []
    assert technician.send("DELETE", f"import-mappings/{mapping['id']}/").status_code == 204
    assert technician.get("import-mappings/")["results"] == []


def test_a_mapping_answers_only_for_the_words_that_it_saw(technician, site):
    def listed(heading):
        return f"Tag,Name,{heading}\nA,Fan,SOUTH"

    source = upload(technician, site, listed("Owning plant"), {"columns": {"C": "ignore"}})
    mapping = technician.post("import-mappings/", {"name": "Office", "from_import": source["id"]})["id"]
    assert codes(upload(technician, site, listed("Owning plant"), mapping=mapping)) == []
    assert codes(upload(technician, site, listed("Working site"), mapping=mapping)) == ["unknown_column"]


def test_a_calculation_that_crashes_keeps_its_job_and_is_tried_again(imported, monkeypatch):
    monkeypatch.setattr("balancing_service.jobs.services.analyses.append", None)
    assert counted(imported(many(2))) == {"created": 2}
    assert list(Analysis.objects.values_list("status", "attempts", "entry__id")) == [("queued", 1, None)] * 2
    monkeypatch.undo()
    Analysis.objects.update(not_before=timezone.now())  # The pause is over.
    for pk in Analysis.objects.values_list("pk", flat=True):
        perform(Analysis, pk)
    assert set(Session.objects.values_list("verdict", flat=True)) == {"pass"}


def test_a_long_file_is_read_and_stored_by_a_worker_in_slices(technician, site, work, monkeypatch):
    monkeypatch.setattr(storing, "SLICE", 20)
    source = upload(technician, site, many(35), confirm=True)
    assert (source["stage"], source["preview"]) == ("reading", None)
    seen = []
    for _ in range(3):
        work()
        source = technician.get(f"imports/{source['id']}/")
        seen.append((source["stage"], source["progress"]["done"], Session.objects.count()))
    assert seen == [("storing", 0, 0), ("storing", 20, 20), ("imported", 35, 35)]


def test_a_cancelled_import_stops_and_can_be_resumed(technician, site, work, monkeypatch):
    monkeypatch.setattr(storing, "SLICE", 1)
    path = f"imports/{upload(technician, site, many(2), confirm=True)['id']}/"
    work()
    technician.post(f"{path}cancel/")
    work()
    assert Session.objects.count() == 1
    technician.post(f"{path}confirm/", {})
    work()
    assert (technician.get(path)["stage"], Session.objects.count()) == ("imported", 2)


@pytest.mark.parametrize(
    "withdraw",
    [
        lambda user: Grant.objects.filter(user=user).update(role="viewer"),
        lambda user: Token.objects.filter(user=user).update(expires_at=timezone.now() - timedelta(1)),
    ],
)
def test_the_worker_stops_when_the_rights_are_gone(technician, admin, site, work, withdraw):
    source = upload(technician, site, sheet(), confirm=True)
    withdraw(technician.user)
    work()
    assert (admin.get(f"imports/{source['id']}/")["stage"], Session.objects.count()) == ("failed", 0)
    admin.post(f"imports/{source['id']}/confirm/", {})
    work()
    assert Session.objects.get().created_by == admin.user


def test_the_worker_has_only_a_narrowed_tokens_rights(admin, site, work):
    admin.post("sites/", {"code": "SOUTH"})
    narrow = Api(issue_token(admin.user, site_ids=[site["id"]])[1])
    listed = "Site,Tag,Notes\nNORTH,A,\nSOUTH,B," + "x" * 17_000
    path = f"imports/{upload(narrow, site, listed)['id']}/"
    work()
    narrow.post(f"{path}confirm/", {"leave_out_open": True})
    work()
    assert counted(narrow.get(path)) == {"created": 1, "refused": 1}
    assert Machine.objects.get().tag == "A"


def test_viewers_cannot_import_and_strangers_see_nothing(technician, admin, api_as, site):
    path = f"imports/{upload(technician, site, sheet())['id']}/"
    viewer, stranger = api_as("viewer", site), api_as("technician", admin.post("sites/", {"code": "SOUTH"}))
    viewer.refusal("POST", "imports/", {"site": "NORTH"}, files={"file": as_file(sheet())}, status=403)
    assert "/site" in stranger.refusal("POST", "imports/", {"site": "NORTH"}, files={"file": as_file(sheet())})
    for step in ("answers", "confirm", "cancel"):
        viewer.refusal("POST", f"{path}{step}/", {}, status=403)
        stranger.refusal("POST", f"{path}{step}/", {}, status=404)
    for part in ("", "file/", "items/"):
        stranger.refusal("GET", path + part, status=404)


@pytest.mark.parametrize(
    ("content", "fields", "pointer"),
    [
        (b"%PDF-1.7", {}, "/file"),
        (b"", {}, "/file"),
        (b"PK\x03\x04 cut short", {}, "/file"),
        (b"x" * (20 * 2**20 + 1), {}, "/file"),
        (sheet(), {"site": ""}, "/site"),
        (sheet(), {"answers": "{"}, "/answers"),
        (sheet(), {"answers": '{"phase": "late"}'}, "/answers/phase"),
        (sheet(), {"mapping": "0d9c1b52-6f0e-4a55-9d0b-3c5a1f7e8b21"}, "/mapping"),
    ],
    ids=range(8),
)
def test_a_bad_upload_is_refused_and_not_kept(technician, site, content, fields, pointer):
    files = {"file": as_file(content)}
    assert pointer in technician.refusal("POST", "imports/", {"site": site["id"], **fields}, files=files)
    assert not Import.objects.exists()


def test_a_long_file_that_is_no_table_fails_with_its_cause(imported):
    source = imported(b"%PDF" + b"x" * 20_000)
    assert source["stage"] == "failed"
    assert "PDF" in source["error"]["detail"]


@pytest.mark.parametrize(("lines", "stage"), [({}, "imported"), ({"Rotor": "Impeller G2.5"}, "needs_answers")])
def test_a_preview_of_an_earlier_release_is_read_again_before_it_is_stored(lines, stage, technician, site, work):
    source = upload(technician, site, sheet(lines), {"notes": {"all": "remarks"}})
    assert source["stage"] == "ready"
    old = {name: value for name, value in source["preview"].items() if name != "release"}
    Import.objects.update(preview=old, answers={})
    path = f"imports/{source['id']}/"
    assert technician.get(path)["stage"] == "ready"
    assert technician.post(f"{path}confirm/", {})["stage"] == "reading"
    work()
    work()
    assert technician.get(path)["stage"] == stage
    assert len(technician.get("sessions/")["results"]) == (stage == "imported")
    assert len(items(technician, source)) == 1


def test_a_jobs_notes_keep_the_answers_that_decided_its_limit(technician, site, work):
    lines = {"Service speed (rpm)": None, "Speed": 1500, "Grade": None}
    answers = {"lines": {"Speed": "Service speed (rpm)"}, "rotor": {"grade": "G6.3"}}
    upload(technician, site, sheet(lines), answers, confirm=True)
    work()
    (job,) = technician.get("sessions/")["results"]
    assert "lines Speed: Service speed (rpm)" in job["notes"]
    assert "rotor grade: G6.3" in job["notes"]
