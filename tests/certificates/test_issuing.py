import hashlib
import io
import zipfile
from uuid import UUID

import pytest
from django.core.files.storage import default_storage

from balancing_service.archive.models import Checkpoint, Entry
from balancing_service.archive.signing_key import trusted_keys
from balancing_service.certificates.files import pdf_name
from balancing_service.certificates.models import Certificate
from balancing_service.certificates.services import issuing
from balancing_service.cli import verify_bundle
from balancing_service.events.models import Event
from balancing_service.queueing.lifecycle import perform
from tests import simulated_fan
from tests.archive.tampering import drop_triggers, faults, rebuild, sql, verify_archive
from tests.certificates.issued import logo, pdf_of
from tests.quality.instruments import calibrate
from tests.quality.signing import sign_off

pytestmark = pytest.mark.usefixtures("plain_pdfs")


@pytest.fixture
def standing(technician):
    return lambda certificate, query="": technician.get(f"certificates/{certificate['id']}/authenticity/{query}")


@pytest.fixture
def amend(technician, approver, work):
    def approve_amendment(session):
        opened = technician.post(f"sessions/{session['id']}/amend/", {"reason": "Wrong work order."})
        work()
        sign_off(technician, approver, amendment := {"id": opened["related_session"]})
        return amendment

    return approve_amendment


def test_a_certificate_is_stored_once_archived_signed_and_announced(
    approved, certify, technician, admin, rotor, standing
):
    certificate = certify(session := approved())
    pdf = pdf_of(technician, certificate)
    entry = Entry.objects.get(kind="certificate")
    assert (str(entry.source_id), str(entry.session_id), entry.verdict) == (certificate["id"], session["id"], "")
    assert entry.content["result"]["number"] == certificate["number"] == "BC-000001"
    assert entry.content["result"]["file"]["sha256"] == certificate["sha256"] == hashlib.sha256(pdf).hexdigest()
    assert Checkpoint.objects.latest("length").length == entry.sequence == certificate["sequence"]
    assert Event.objects.get(type="certificate.issued").data["number"] == "BC-000001"

    admin.patch(f"rotors/{rotor['id']}/", {"name": "Renamed", "mass_kg": 1})
    admin.patch("issuer/", {"name": "Another laboratory"})
    perform(Certificate, certificate["id"])
    assert "BC-000001" in technician.refusal("POST", "certificates/", {"session": session["id"]}, status=409)[""]
    assert pdf_of(technician, certificate) == pdf
    assert standing(certificate, f"?sha256={certificate['sha256']}")["status"] == "genuine"
    assert standing(certificate, f"?sha256={'0' * 64}")["status"] == "not_genuine"
    assert verify_archive("--recompute")[0]


def test_it_prints_what_was_approved_not_what_the_rows_say_now(approved, certify, technician, admin, rotor):
    session = approved(simulated_fan.FAILING, {"concession": "Until May."})
    admin.patch(f"rotors/{rotor['id']}/", {"name": "Renamed"})
    sql("UPDATE jobs_session SET verdict = 'pass', concession = false")
    sql("""UPDATE jobs_analysis SET result = '{"verdict":"pass"}'""")
    document = pdf_of(technician, certify(session)).decode()
    assert "FAIL: ACCEPTED BY CONCESSION" in document
    assert "Renamed" not in document
    assert "disagree on whether it was accepted by concession" in faults()


def test_only_an_approval_in_the_archive_earns_a_certificate(start_job, technician):
    session = start_job()
    sql("UPDATE jobs_session SET state = 'approved'")
    assert "Only an approved" in technician.refusal("POST", "certificates/", {"session": session["id"]}, status=409)[""]
    assert "disagree on whether it was approved" in faults()


def test_viewers_read_and_foreign_sites_see_nothing(approved, certify, api_as, admin, site):
    session, viewer = approved(), api_as("viewer", site)
    stranger = api_as("admin", admin.post("sites/", {"code": "FAR"}))
    viewer.refusal("POST", "certificates/", {"session": session["id"]}, status=403)
    assert "/session" in stranger.refusal("POST", "certificates/", {"session": session["id"]})
    path = f"certificates/{certify(session)['id']}/"
    for route in (path, f"{path}pdf/", f"{path}authenticity/", f"sessions/{session['id']}/draft-report/"):
        assert (viewer.send("GET", route).status_code, stranger.send("GET", route).status_code) == (200, 404)
    assert stranger.get("certificates/")["results"] == []
    stranger.refusal("PATCH", "issuer/", {"name": "Mine"}, status=403)
    stranger.refusal("POST", "issuer/logo/", files={"file": logo()}, status=403)


def test_a_failure_uses_no_number_and_can_be_tried_again(approved, certify, technician, monkeypatch):
    first, second = approved(), approved()
    with monkeypatch.context() as patched:
        patched.setattr(Certificate, "max_attempts", 1)
        patched.setattr(issuing, "keep", lambda name, data: 1 / 0)
        failed = certify(first)
    assert (failed["status"], failed["number"]) == ("failed", None)
    assert not Entry.objects.filter(kind="certificate").exists()
    technician.refusal("GET", f"certificates/{failed['id']}/pdf/", status=409)
    assert [certify(second)["number"], certify(first)["number"]] == ["BC-000001", "BC-000002"]


def test_the_loser_of_a_race_for_a_number_prints_the_next(approved, technician, monkeypatch):
    slow, quick = (
        technician.post("certificates/", {"session": approved_job["id"]}) for approved_job in [approved(), approved()]
    )
    to_pdf = issuing.to_pdf

    def overtaken(document, image):
        monkeypatch.setattr(issuing, "to_pdf", to_pdf)
        perform(Certificate, quick["id"])
        return to_pdf(document, image)

    monkeypatch.setattr(issuing, "to_pdf", overtaken)
    perform(Certificate, slow["id"])
    assert dict(Certificate.objects.values_list("pk", "serial")) == {UUID(quick["id"]): 1, UUID(slow["id"]): 2}
    assert b"BC-000002" in pdf_of(technician, slow)
    assert verify_archive()[0]


def test_an_amendment_supersedes_the_certificate(approved, certify, amend, technician, standing):
    original = certify(session := approved())
    uncertified = amend(session)
    replacement = certify(amend(uncertified))
    assert b"this supersedes certificate BC-000001" in pdf_of(technician, replacement)
    assert (standing(original)["status"], standing(original)["superseded_by"]) == ("superseded", uncertified["id"])
    assert standing(replacement)["status"] == "genuine"
    assert "superseded" in technician.refusal("POST", "certificates/", {"session": uncertified["id"]}, status=409)[""]
    assert b"SUPERSEDED, formerly PASS" in technician.send("GET", f"sessions/{session['id']}/draft-report/").content
    assert verify_archive()[0]


def test_a_later_failed_calibration_puts_it_in_doubt(approved, certify, approver, analyser, technician, standing):
    certificate, waiting, late = certify(approved()), approved(), approved()
    queued = technician.post("certificates/", {"session": waiting["id"]})
    calibrate(approver, analyser, 0, outcome="failed")
    assert standing(certificate)["status"] == "instrument_in_doubt"
    assert "with a waiver" in technician.refusal("POST", "certificates/", {"session": late["id"]}, status=409)[""]
    perform(Certificate, queued["id"])
    assert "with a waiver" in technician.get(f"certificates/{queued['id']}/")["error"]["detail"]


def test_a_changed_result_is_not_certified(approved, certify):
    session = approved(simulated_fan.FAILING, {"concession": "Until May."})
    drop_triggers()
    sql("UPDATE archive_entry SET text = replace(text, 'fail', 'pass') WHERE sequence = 1")
    assert "entry 1: its text does not match" in certify(session)["error"]["detail"]


@pytest.mark.parametrize(
    ("tamper", "finding"),
    [
        (lambda row: default_storage.delete(pdf_name(row.sha256)), "entry 4: the file that it names"),
        (lambda row: sql("UPDATE certificates_certificate SET number = 'BC-7'"), "certificate BC-7 is not what"),
        (lambda row: rebuild(row.machine, 1), "the chain was rewritten"),
    ],
)
def test_tampering_makes_it_not_genuine(approved, certify, standing, tamper, finding):
    certificate = certify(approved(simulated_fan.FAILING, {"concession": "Until May."}))
    assert standing(certificate)["concession"]
    tamper(Certificate.objects.get())
    assert (standing(certificate)["status"], standing(certificate)["measured_verdict"]) == ("not_genuine", None)
    assert finding in faults()


def test_a_changed_pdf_is_never_served(approved, certify, technician, settings):
    certificate = certify(approved())
    (settings.MEDIA_ROOT / pdf_name(certificate["sha256"])).write_bytes(b"%PDF forged")
    assert "was changed" in technician.refusal("GET", f"certificates/{certificate['id']}/pdf/", status=409)[""]


def test_the_bundle_vouches_for_a_pdf_offline(approved, certify, technician, machine, tmp_path, capsys):
    certificate = certify(approved())
    (held := tmp_path / "held.pdf").write_bytes(pdf_of(technician, certificate))

    def check():
        bundle = b"".join(technician.send("GET", f"machines/{machine['id']}/bundle/").streaming_content)
        (path := tmp_path / "bundle.zip").write_bytes(bundle)
        verify_bundle.main([str(path), "--fingerprint", *trusted_keys(), "--certificate", str(held)])
        return zipfile.ZipFile(io.BytesIO(bundle))

    assert check().read(f"files/{certificate['sha256']}.pdf") == held.read_bytes()
    assert "held.pdf is certificate BC-000001, recorded in entry 4." in capsys.readouterr().out
    held.write_bytes(held.read_bytes() + b" ")
    with pytest.raises(SystemExit, match="not one of its certificates"):
        check()
    default_storage.delete(pdf_name(certificate["sha256"]))
    with pytest.raises(SystemExit, match="entry 4: the file that it names"):
        check()
