"""What the server does with what a phone sends, and what a phone has to keep."""

import gzip
import re
from datetime import datetime, timedelta
from pathlib import Path
from uuid import uuid4

import pytest
from django.contrib.staticfiles import finders
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from balancing_service.api.idempotency import forget_old_keys
from balancing_service.api.models import IdempotentRequest
from balancing_service.jobs.models import Session
from balancing_service.web.field.shell import kept_addresses
from tests import simulated_fan as fan


class Sender:
    def __init__(self, client, user):
        self.client, self.headers = client, {"X-Entered-By": str(user.pk)}

    def pack(self, job):
        return self.client.get(f"/field/jobs/{job['id']}/").json()["pack"]

    def send(self, pack, values, kind="run", **change):
        change = {"key": str(uuid4()), "at": timezone.now().isoformat(), "type": kind, "values": values} | change
        parcel = {"job": pack.get("id"), "premises": pack["premises"], "change": change}
        return self.client.post("/field/send/", parcel, content_type="application/json", headers=self.headers)


@pytest.fixture
def phone(pages_of, technician):
    return Sender(pages_of(technician), technician.user)


def test_a_change_is_stored_once_however_late_it_is_repeated_and_keeps_its_time(phone, machine, rotor, work):
    [taken] = phone.client.get(f"/field/machines/{machine['id']}/").json()["rotors"]
    then, key = timezone.now() - timedelta(days=40), str(uuid4())
    start = {"values": {"rotor": rotor["id"], **fan.SETUP}, "kind": "start", "rotation": "anticlockwise", "key": key}
    first = phone.send(taken, **start, at=then.isoformat()).json()
    IdempotentRequest.objects.update(created_at=then)
    forget_old_keys()
    assert phone.send(taken, **start, at=then.isoformat()).json()["job"] == first["job"]

    second = phone.send(first["pack"], fan.TRIALS[0], at=then.isoformat()).json()
    phone.send(second["pack"], fan.TRIALS[1], at=(timezone.now() + timedelta(days=400)).isoformat())
    session = Session.objects.get()
    initial, trial = session.runs.all()
    assert (session.performed_at, initial.measured_at, session.rotation) == (then, then, "anticlockwise")
    assert trial.measured_at <= timezone.now()
    work()
    listed = phone.client.get(f"/jobs/{session.pk}/").text.split('id="runs"')[1]
    assert datetime.fromisoformat(re.search('<time datetime="(.*?)"', listed)[1]) == then.replace(microsecond=0)


def test_whatever_changed_meanwhile_is_named_and_nothing_is_stored(phone, start_job, technician, rotor, work):
    job = start_job(fan.TRIALS)
    pack = phone.pack(job)
    technician.patch(f"sessions/{job['id']}/", {"phase": "lead"})
    technician.patch(f"sessions/{job['id']}/runs/{job['runs'][0]['id']}/", {"speed_rpm": 1470, "reason": "Typo"})
    technician.patch(f"rotors/{rotor['id']}/", {"planes": [each | {"radius_mm": 250} for each in fan.ROTOR["planes"]]})
    technician.post(f"sessions/{job['id']}/runs/", fan.FAILING[-1])
    stop = phone.send(pack, fan.PASSING[-1], may_have_arrived=True).json()["stop"]
    said = " ".join(stop["message"].split())
    for part in ("radius of 250 mm, not 300 mm", "lead and against rotation", "Run 1 was changed", "recorded run 4"):
        assert part in said
    assert (stop["kind"], Session.objects.get().runs.count()) == ("outdated", 4)

    assert "stop" not in phone.send(stop["pack"], fan.PASSING[-1]).json()
    pack = phone.pack(job)
    work()
    technician.post(f"sessions/{job['id']}/discard/", {"reason": "Wrong machine"})
    assert phone.send(pack, fan.PASSING[-1]).json()["stop"]["kind"] == "closed"


def test_only_the_user_who_entered_it_and_may_record_there_can_send_it(phone, start_job, pages_of, api_as, site):
    job = start_job(fan.TRIALS)
    pack, colleague, viewer = phone.pack(job), api_as("technician", site), api_as("viewer", site)
    phone.client = pages_of(colleague)
    assert phone.send(pack, fan.PASSING[-1]).status_code == 401
    assert Sender(pages_of(viewer), viewer.user).send(pack, fan.PASSING[-1]).json()["stop"]["kind"] == "forbidden"
    assert Session.objects.get().runs.count() == 3


def test_a_refused_photo_or_run_stops_with_the_reason(phone, start_job):
    job = start_job(fan.TRIALS)
    file = SimpleUploadedFile("drawing.jpg", b"<svg xmlns='http://www.w3.org/2000/svg'/>")
    sent = {"job": job["id"], "key": uuid4(), "at": timezone.now().isoformat(), "file": file}
    stop = phone.client.post("/field/send/photo/", sent, headers=phone.headers).json()["stop"]
    assert "not a JPEG, PNG or WebP" in stop["message"]
    one_point = fan.PASSING[-1] | {"readings": fan.PASSING[-1]["readings"][:1]}
    assert "no reading at NDE" in phone.send(phone.pack(job), one_point).json()["stop"]["message"]


def test_all_that_a_phone_keeps_is_under_300_kb_compressed_and_needs_no_login(db):
    client, kept = Client(), {}
    for address in [*kept_addresses(), "/service-worker.js"]:
        reply = client.get(address)
        assert reply.status_code == 200, address
        kept[address] = reply.getvalue()
    assert sum(len(gzip.compress(each)) for each in kept.values()) < 300_000
    assert set(re.findall(r'(?:src|href)="(/static/[^"]+)"', kept["/field/"].decode())) <= kept.keys()


def test_every_sentence_that_a_script_names_is_handed_over(db):
    templates = Client().get("/field/words.json").json()["languages"]["fr"]["templates"]
    stems = {name.partition(".")[0] for name in templates}
    scripts = [finders.find(each.removeprefix("/static/")) for each in kept_addresses() if each.endswith(".js")]
    for script in scripts:
        named = set(re.findall(r'\b(?:say|fact)\("([\w.]+)"', Path(script).read_text("utf-8")))
        assert named - templates.keys() - stems == set(), script
