import hashlib
import math

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from balancing_service.archive.models import Entry
from balancing_service.engine.words import Reader
from balancing_service.jobs.models import Run, Session
from balancing_service.queueing.lifecycle import perform
from balancing_service.recordings.models import Recording, RecordingAnalysis
from tests import simulated_fan as fan
from tests.engine.signals.simulation import Machine
from tests.recordings.recorded_fan import OPTIONS, csv_of, parts, wanted
from tests.waveforms.writers import wav_bytes

INITIAL = fan.run("initial")


@pytest.fixture(autouse=True)
def files_apart(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path


@pytest.fixture
def session(start_job):
    return start_job([])


def folder(session):
    return f"sessions/{session['id']}/recordings/"


def upload(client, session, measured=INITIAL, content=None, **fields):
    fields = {"options": OPTIONS, "run": wanted(measured)} | fields
    recording = client.post(folder(session), files=parts(content or csv_of(measured), **fields))
    return f"{folder(session)}{recording['id']}/"


def failure(client, path):
    analysis = client.get(path)["latest_analysis"]
    assert analysis["status"] == "failed"
    return {error["pointer"]: error["detail"] for error in analysis["error"]["errors"]}


@pytest.mark.parametrize(
    "setup", [{}, {"phase": "lead", "unit": "µm pk-pk"}, {"unit": None, "phase": None}], ids=["lag", "lead", "unstated"]
)
def test_three_recordings_give_the_fans_corrections(technician, start_job, work, setup):
    session = start_job([], **setup)
    for run in fan.TRIALS:
        upload(technician, session, run)
    work()
    corrections = technician.get(f"sessions/{session['id']}/")["latest_analysis"]["result"]["corrections"]
    for plane, (mass_g, angle_deg) in fan.weights_of(corrections).items():
        assert (mass_g, angle_deg) == pytest.approx(fan.CORRECTIONS[plane], abs=0.3)


def test_the_run_is_in_the_sessions_terms_and_its_hash_is_archived(technician, start_job, work):
    session, content = start_job([], phase="lead"), csv_of(INITIAL)
    path = upload(technician, session, options=OPTIONS | {"unit": "µm pk-pk"})
    work()
    reading, truth = Run.objects.get().measurement["readings"][0], INITIAL["readings"][0]
    assert reading["amplitude"] == pytest.approx(truth["amplitude"], rel=0.005)
    assert abs(math.remainder(reading["phase_deg"] + truth["phase_deg"], 360)) < 0.5
    assert hashlib.sha256(content).hexdigest() in Entry.objects.latest("sequence").text
    assert b"".join(technician.send("GET", f"{path}file/").streaming_content) == content
    technician.patch(f"sessions/{session['id']}/", {"phase": "lag"})
    assert [each["code"] for each in technician.get(path)["warnings"]] == ["phase_changed"]


def test_a_run_carries_its_uncertainty_its_overall_level_and_the_part_used(technician, start_job, work):
    content, options = csv_of(INITIAL, seconds=3, noise_v=0.001), OPTIONS | {"unit": "g pk", "start_s": 1}
    path = upload(technician, start_job([], unit="µm pk-pk"), content=content, options=options)
    work()
    channel, run = technician.get(path)["latest_analysis"]["result"]["channels"][0], Run.objects.get().measurement
    reading = run["readings"][0]
    # The noise is 0.01 g on each of about 10,200 samples.
    assert channel["uncertainty"] == pytest.approx(2.448 * 0.01 * math.sqrt(2 / 10_200), rel=0.5)
    assert reading["uncertainty"] / reading["amplitude"] == pytest.approx(channel["uncertainty"] / channel["amplitude"])
    assert reading["overall_mm_s_rms"] == pytest.approx(INITIAL["readings"][0]["amplitude"], rel=0.01)
    assert "Part used: 1.0" in Entry.objects.latest("sequence").text


def test_a_speed_far_from_the_rotor_s_is_reported(technician, session, work):
    path = upload(technician, session, options=OPTIONS | {"sample_rate_hz": 51_200})
    work()
    warnings = technician.get(path)["latest_analysis"]["result"]["warnings"]
    assert [each["code"] for each in warnings] == ["sample_rate_differs", "speed_unlike_rotor"]


def test_a_repeated_request_message_or_file_adds_one_run(technician, session, work):
    def send(**headers):
        files = parts(csv_of(INITIAL), options=OPTIONS, run=wanted(INITIAL))
        return technician.send("POST", folder(session), files=files, headers=headers)

    key = {"Idempotency-Key": "first"}
    assert send(**key).json()["id"] == send(**key).json()["id"]
    twin = send()["Location"]
    work()
    perform(RecordingAnalysis, RecordingAnalysis.objects.earliest("created_at").pk)
    assert "already run 1" in failure(technician, twin)["/run"]
    assert send().status_code == 422
    assert (Run.objects.count(), len(default_storage.listdir(f"recordings/{session['id']}")[1])) == (1, 2)


def test_runs_keep_the_order_of_upload_whichever_worker_is_first(technician, session, work):
    for run in fan.TRIALS[:2]:
        upload(technician, session, run)
    second = RecordingAnalysis.objects.get(recording__number=2)
    for _ in range(second.max_attempts + 1):
        perform(RecordingAnalysis, second.pk)
        RecordingAnalysis.objects.update(not_before=timezone.now())
    assert not Run.objects.exists()
    work()
    assert [run.measurement["kind"] for run in Run.objects.all()] == ["initial", "trial"]


def test_a_failure_names_the_channels_and_can_be_retried_without_uploading(technician, session, work):
    path = upload(technician, session, options=OPTIONS | {"tach": "Key"})
    again = {"options": OPTIONS, "run": wanted(INITIAL)}
    technician.refusal("POST", f"{path}analyse/", again, status=409)
    work()
    assert "Channels found: AI0, AI1, Tach" in failure(technician, path)["/options/tach"]
    assert [each["name"] for each in technician.get(path)["channels"]] == ["AI0", "AI1", "Tach"]
    technician.post(f"{path}analyse/", again)
    work()
    run = technician.get(path)["latest_analysis"]["added_run"]
    technician.refusal("POST", f"{path}analyse/", again, status=409)
    technician.patch(f"sessions/{session['id']}/runs/{run}/", {"voided": True, "reason": "Wrong sensitivity"})
    technician.post(f"{path}analyse/", again)
    work()
    assert [run.voided for run in Run.objects.all()] == [True, False]


def test_an_old_good_check_cannot_slip_in_behind_a_newer_bad_one(technician, start_job, work):
    session = start_job(fan.TRIALS)
    path = upload(technician, session, fan.PASSING[-1], options=OPTIONS | {"tach": "Key"})
    upload(technician, session, fan.FAILING[-1])
    work()
    again = {"options": OPTIONS, "run": wanted(fan.PASSING[-1])}
    assert "Run 4" in technician.refusal("POST", f"{path}analyse/", again)["/run/after_later_runs"]
    assert Session.objects.get().verdict == "fail"


def test_a_session_locked_meanwhile_keeps_the_readings_but_gets_no_run(technician, session, work):
    path = upload(technician, session)
    Session.objects.update(state="submitted")
    work()
    assert "submitted" in failure(technician, path)[""]
    assert technician.get(path)["latest_analysis"]["result"]["speed_rpm"] == pytest.approx(1487, rel=1e-3)
    assert not Run.objects.exists()


def test_a_file_can_be_looked_at_without_adding_a_run(technician, session, work):
    listing, looking = upload(technician, session, options=None, run=None), upload(technician, session, run=None)
    work()
    assert len(technician.get(listing)["channels"]) == 3
    spectrum = technician.get(looking)["latest_analysis"]["result"]["channels"][0]["spectrum"]
    assert spectrum["amplitudes"].index(max(spectrum["amplitudes"])) * spectrum["order_step"] == 1
    assert (Run.objects.count(), len(technician.get(folder(session))["results"])) == (0, 2)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"content": csv_of(INITIAL, gains=(1, 0))}, "AI1 is constant"),
        ({"content": b"PK\x03\x04 workbook"}, "a workbook"),
        ({"options": {"tach": "Tach"}}, "give its sensor's unit"),
        ({"run": wanted(INITIAL, points=[])}, "no point AI0"),
        ({"run": wanted(INITIAL, points=[{"channel": "3", "point": "DE"}])}, "is the tach"),
    ],
)
def test_a_recording_that_would_mislead_adds_no_run(technician, start_job, work, fields, cause):
    path = upload(technician, start_job([INITIAL]), **fields)
    work()
    assert cause in " ".join(failure(technician, path).values())
    assert Run.objects.count() == 1


def test_a_file_that_was_changed_in_storage_is_not_analysed(technician, session, work):
    path = upload(technician, session)
    with default_storage.open(Recording.objects.get().stored_as, "ab") as file:
        file.write(b"\n")
    work()
    assert "SHA-256" in failure(technician, path)[""]


def test_a_bad_upload_is_refused_at_once_and_stores_nothing(api_as, admin, technician, site, session, tmp_path):
    def refusal(files, client=technician, **expected):
        return client.refusal("POST", folder(session), files=files, **expected)

    assert "/file" in refusal({"options": "{}"})
    assert "empty" in refusal(parts(b""))["/file"]
    assert "/options" in refusal(parts(b"1") | {"options": "{"})
    assert "/options" in refusal(parts(b"1", run=wanted(INITIAL)))
    assert "/run/weights" in refusal(parts(b"1", options=OPTIONS, run={"kind": "trial"}))
    refusal(parts(b"1"), api_as("viewer", site), status=403)
    south = admin.post("sites/", {"code": "SOUTH", "name": "South plant", "time_zone": "UTC"})
    refusal(parts(b"1"), api_as("technician", south), status=404)
    technician.patch(f"sessions/{session['id']}/", {"unit": "mm/s"})
    assert "rms, pk or pk-pk" in refusal(parts(b"1", options=OPTIONS, run=wanted(INITIAL)))["/run"]
    assert (Recording.objects.count(), list(tmp_path.iterdir())) == (0, [])


def test_a_large_file_is_read_in_the_lane_that_has_a_process_of_its_own(technician, session, work):
    machine = Machine(rate_hz=25_600, seconds=60)
    content = wav_bytes(machine, machine.vibration(), machine.tach())
    path = upload(technician, session, content=content, options={"tach": "right"}, run=None)
    assert RecordingAnalysis.objects.get().lane == "heavy"
    work()
    assert technician.get(path)["latest_analysis"]["result"]["channels"][0]["phase_deg"] == pytest.approx(70, abs=0.5)


def test_a_recording_can_be_the_verification_run(technician, start_job, work):
    session = start_job(verification_required=True)
    upload(technician, session, fan.VERIFIED[-1])
    work()
    result = technician.get(f"sessions/{session['id']}/")["latest_analysis"]["result"]
    assert (result["verdict"], result["verification"]["outcome"]) == ("pass", "confirmed")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"unit": "µm pk-pk"}, "entered as mm/s rms, but the job's unit is now µm pk-pk."),
        ({"unit": None}, "unit is now not stated."),
        ({"phase": "lead"}, "entered as lag, but the job's phase is now lead."),
    ],
)
def test_a_changed_set_up_is_a_notice_in_any_language(technician, session, work, change, said):
    path = upload(technician, session)
    work()
    technician.patch(f"sessions/{session['id']}/", change)
    (warning,) = technician.get(path)["warnings"]
    assert said in warning["message"]
    assert Reader("de").notice(warning).startswith("Lauf 1 wurde")


def test_a_workers_refusal_keeps_its_english_for_programs_and_is_translated_for_people(technician, session, work):
    _, twin = upload(technician, session), upload(technician, session)
    work()
    assert set(technician.get(twin)["latest_analysis"]["error"]) == {"detail", "errors"}
    (reason,) = RecordingAnalysis.objects.get(status="failed").failure_reasons
    assert reason == failure(technician, twin)["/run"]
    assert "schon Lauf 1" in Reader("de").text(reason)
