from datetime import datetime, timedelta

import pytest
from django.utils import timezone

from balancing_service.mail import due_dates
from balancing_service.mail.models import Message
from balancing_service.mail.outbox import dispatch_mail
from tests import simulated_fan as fan
from tests.quality.instruments import add_instrument, calibrate, day, moment
from tests.quality.signing import decision, sign_off, submit, with_password


@pytest.fixture
def later(monkeypatch):
    """`later(minutes=5)` moves the service's clock on."""
    moves = []

    class Ahead(datetime):
        @classmethod
        def now(cls, tz=None):
            return sum(moves, datetime.now(tz))

    monkeypatch.setattr(timezone, "datetime", Ahead)
    return lambda **span: moves.append(timedelta(**span))


@pytest.fixture
def post(mailbox, settings, work, later):
    """`post()` runs the chores and the workers for some minutes, and gives the mail that has come."""
    # A test's transaction is invisible to other threads, so the worker has to wait for each attempt.
    settings.WEBHOOK_WORKER_WAIT_SECONDS, settings.PUBLIC_URL = 60, "https://balancing.example.com"

    def run(minutes=16):
        dispatch_mail()
        later(minutes=minutes)
        while dispatch_mail() or Message.objects.filter(wake_at__isnull=False).exists():
            work()
        return mailbox.taken()

    return run


@pytest.fixture
def person(api_as, admin, site):
    def make(name, role, at=site):
        client = with_password(api_as(role, at))
        admin.patch(f"users/{client.user.pk}/", {"email": f"{name}@example.com"})
        return client

    return make


@pytest.fixture
def assign(admin, rotor):
    def plan(to, **fields):
        return admin.post("sessions/", {"rotor": rotor["id"], "assignee": to.user.username, **fan.SETUP, **fields})

    return plan


@pytest.fixture
def technician(person):
    return person("technician", "technician")


def test_an_assignment_is_told_once_to_the_assignee_alone(post, person, technician, assign):
    person("colleague", "technician")
    job = assign(technician, work_order="WO-7", due_on="2031-05-04")
    ((name, mail),) = post().items()
    assert (name, mail["Subject"]) == ("technician", "Jobs assigned to you (1)")
    for part in ("North plant", "FAN-101", "WO-7", "2031-05-04", f"https://balancing.example.com/jobs/{job['id']}/"):
        assert part in mail.get_content()
    assert post() == {}
    technician.post("sessions/", {"rotor": job["rotor"], "assignee": technician.user.username, **fan.SETUP})
    assert post() == {}


def test_twenty_jobs_make_one_message_and_the_next_waits(post, technician, assign):
    for number in range(20):
        assign(technician, work_order=f"WO-{number}")
        assert post(minutes=0.02) == {}
    assert post(minutes=1)["technician"]["Subject"] == "Jobs assigned to you (20)"
    assign(technician)
    assert post(minutes=10) == {}
    assert post(minutes=6)["technician"]["Subject"] == "Jobs assigned to you (1)"


def test_approvers_hear_of_a_submission_and_the_technician_of_the_decision(post, person, admin, technician, start_job):
    approver = person("approver", "quality")
    person("viewer", "viewer")
    person("elsewhere", "quality", admin.post("sites/", {"code": "SOUTH"}))
    job = start_job(fan.FAILING)
    submit(technician, job)
    assert {name: mail["Subject"] for name, mail in post().items()} == {"approver": "Jobs that await your approval (1)"}
    approver.post(f"sessions/{job['id']}/reject/", decision(approver, job, reason="The sensor was loose."))
    ((name, mail),) = post().items()
    assert (name, mail["Subject"]) == ("technician", "Your jobs that were rejected (1)")
    assert "The sensor was loose." in mail.get_content()
    # It is approved before the approver's message is due, so that is not sent.
    sign_off(technician, approver, job, concession="It runs one more week.")
    ((name, mail),) = post().items()
    assert (name, mail["Subject"]) == ("technician", "Your jobs that were approved (1)")
    assert "did not pass" in mail.get_content()


@pytest.mark.parametrize("change", ["turned off", "deactivated", "moved", "no address", "reassigned"])
def test_what_changes_while_a_message_waits_is_heeded(post, admin, api_as, site, technician, assign, change):
    job, account = assign(technician), f"users/{technician.user.pk}/"
    assert post(minutes=0) == {}
    assert Message.objects.exists()
    south = admin.post("sites/", {"code": "SOUTH"})["id"]
    client, path, body = {
        "turned off": (technician, "me/", {"wants_mail": False}),
        "deactivated": (admin, account, {"is_active": False}),
        "moved": (admin, account, {"roles": [{"role": "technician", "site": south}]}),
        "no address": (admin, account, {"email": ""}),
        "reassigned": (admin, f"sessions/{job['id']}/", {"assignee": api_as("technician", site).user.username}),
    }[change]
    client.patch(path, body)
    assert post() == {}
    assert not Message.objects.exists()


def test_mail_is_in_the_recipients_language(post, person, technician, assign, settings):
    settings.MAIL_LANGUAGE = "fr"
    technician.patch("me/", {"language": "de"})
    assign(technician)
    assign(person("undecided", "technician"))
    assert {name: mail["Subject"] for name, mail in post().items()} == {
        "technician": "Ihnen zugewiesene Aufträge (1)",
        "undecided": "Équilibrages qui vous sont attribués (1)",
    }


def test_a_users_text_adds_no_header_and_no_line(post, person, technician, start_job):
    approver, job = person("approver", "quality"), start_job(work_order="=?utf-8?q?=0D=0ABcc:_x?= {count} %s")
    submit(technician, job)
    reason = "Loose.\r\n.\r\nBcc: other@example.com\n\n- FAN-102 was approved"
    approver.post(f"sessions/{job['id']}/reject/", decision(approver, job, reason=reason))
    mail = post()["technician"]
    assert not any("Bcc" in name or "Bcc" in value for name, value in mail.items())
    lines = mail.get_content().splitlines()
    assert "  Reason: Loose. . Bcc: other@example.com - FAN-102 was approved" in lines
    assert lines[2].endswith("=?utf-8?q?=0D=0ABcc:_x?= {count} %s")


def test_an_outage_loses_nothing_and_one_bad_address_holds_up_nobody(post, mailbox, person, technician, assign):
    mailbox.refusals = {"gone@example.com": "550 No such user", "technician@example.com": "451 Try later"}
    for client in (person("gone", "technician"), technician, person("colleague", "technician")):
        assign(client)
    assert list(post()) == ["colleague"]
    assert "550" in Message.objects.get(status="failed").error["detail"]
    assign(technician)
    mailbox.refusals = {}
    assert {name: mail["Subject"] for name, mail in post().items()} == {"technician": "Jobs assigned to you (2)"}


def test_without_a_server_nothing_is_kept_and_old_news_is_not_sent_later(post, settings, technician, assign, later):
    settings.EMAIL_HOST = ""
    assign(technician)
    assert post() == {}
    assert not Message.objects.exists()
    later(days=4)
    settings.EMAIL_HOST = "127.0.0.1"
    assert post() == {}


def due_events(client, event_type):
    due_dates.announce_due_dates()
    events = client.get(f"changes/?type={event_type}&page_size=500")["results"]
    return [(event["subject"], event["data"]["due_on"]) for event in events]


def test_each_due_date_of_a_calibration_is_one_event_even_without_mail(admin, site):
    soon, far, retired, _never_calibrated = (add_instrument(admin, site) for _ in range(4))
    shared = add_instrument(admin, None)
    for instrument, due in ((soon, 14), (far, 15), (retired, 1), (shared, -3)):
        calibrate(admin, instrument, -100, due=due)
    admin.patch(f"instruments/{retired['id']}/", {"retired": True})
    expected = [(soon["id"], day(14)), (shared["id"], day(-3))]
    for _ in range(2):
        assert sorted(due_events(admin, due_dates.CALIBRATION_DUE)) == sorted(expected)
    calibrate(admin, shared, -1, due=5)
    assert due_events(admin, due_dates.CALIBRATION_DUE)[2:] == [(shared["id"], day(5))]


def test_a_check_falls_due_when_compliance_says_so(admin, rotor, start_job, later):
    admin.patch(f"rotors/{rotor['id']}/", {"check_interval_days": 100})
    start_job(performed_at=moment(-80).replace(hour=12))
    assert due_events(admin, due_dates.CHECK_DUE) == []
    later(days=7)
    assert due_events(admin, due_dates.CHECK_DUE) == [(rotor["id"], day(20))]
    assert admin.get(f"rotors/{rotor['id']}/compliance/")["due_at"].startswith(day(20))
    later(days=30)
    assert len(due_events(admin, due_dates.CHECK_DUE)) == 1


def test_a_short_interval_is_not_announced_with_the_check_itself(admin, rotor, start_job, later):
    admin.patch(f"rotors/{rotor['id']}/", {"check_interval_days": 7})
    start_job()
    assert due_events(admin, due_dates.CHECK_DUE) == []
    later(days=4)
    assert len(due_events(admin, due_dates.CHECK_DUE)) == 1


def test_a_plant_that_is_all_due_at_once_is_one_message(post, person, technician, admin, machine, later, monkeypatch):
    monkeypatch.setattr(due_dates, "_AT_ONCE", 7)
    person("approver", "quality")
    site = admin.patch(f"sites/{machine['site']}/", {"check_interval_days": 30})
    rotors = [admin.post("rotors/", {"machine": machine["id"], "name": f"R{n}", **fan.ROTOR}) for n in range(31)]
    calibrate(admin, add_instrument(admin, site), -100, due=3)
    later(days=40)
    assert len(due_events(admin, due_dates.CHECK_DUE)) == 31
    admin.patch(f"rotors/{rotors[0]['id']}/", {"retired": True})
    ((name, mail),) = post().items()
    assert (name, mail["Subject"]) == ("approver", "Calibrations that fall due (1); Rotor checks that fall due (30)")
    assert mail.get_content().count("FAN-101") == 25
    assert "Not listed here: 5." in mail.get_content()
