"""Writes this release's data folder, its backup and the replies that it must give, as release-VERSION.zip.

    .venv/bin/python -m tests.compatibility.make_fixture

Run it once for each release, when its migrations are final. Never rewrite the file of a release that is out.
"""

import json
import re
import sqlite3
import zipfile
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path

from balancing_service import __version__
from balancing_service.engine import KINDS
from tests import simulated_fan as fan
from tests.certificates.issued import logo
from tests.compatibility.releases import FOLDER, reply_of
from tests.exchange.files import sheet
from tests.recordings import recorded_fan
from tests.servers import ROOT, Deployment, wait_for
from tests.webhooks.receivers import Receiver

_PASSWORD = "throw-away-test-passphrase"
_NOTICE = """\
TEST DATA. Every record here is simulated. The keys, tokens, password and webhook secret are throw-away values
that anyone can read. Never run a real service on this folder, and never trust its signing key.
"""
# What reading, or the passing of time, changes.
_FLEETING = ("last_used_at", "calibration_status", "next", "previous")


def main():
    settings = {"BALANCING_WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1"}
    with Receiver() as receiver, Deployment(settings=settings) as service:
        paths = _fill(service, receiver)
        replies = {path: _lasting(reply_of(service, path)) for path in paths}
        service.processes["server"].terminate()
        service.processes.pop("server").wait()
        service.manage("backup", service.folder / "backup.tar.gz")
        target = _pack(service, {"token": service.token, "replies": replies})
    print(f"{target.relative_to(ROOT)}: {len(replies)} replies, {target.stat().st_size // 1024} kB")


def _fill(service, receiver):
    """Returns the paths whose replies are kept."""
    rotor = service.new_fan()
    machine = service.call("GET", f"machines/{rotor['machine']}/")
    webhook = service.call("POST", "webhooks/", {"url": receiver.url, "event_types": ["verdict.reached"]})
    instrument = _calibrated_instrument(service, machine["site"])
    job = _corrected_job(service, rotor, instrument)
    _approve(service, job)
    certificate = f"certificates/{service.call('POST', 'certificates/', {'session': job['id']})['id']}/"
    _succeeds(service, certificate)
    reissue = service.call(
        "POST", f"{certificate}reissue/", {"reason": "The customer was left out.", "customer": "Test"}
    )
    _succeeds(service, f"certificates/{reissue['id']}/")
    photo = _upload(service, "attachments/", file=("simulated.png", logo().read()), session=job["id"])
    report = f"service-reports/{service.call('POST', 'service-reports/', {'session': job['id']})['id']}/"
    _succeeds(service, report)
    for name, kind in KINDS.items():
        analysis = service.call("POST", "analyses/", {"kind": name, "machine": machine["id"], "input": kind.example})
        _succeeds(service, f"analyses/{analysis['id']}/")
    recording = _recording(service, rotor)
    imported = _import(service, machine["site"])
    batch = _batch(service, machine["site"])
    plan = {"rotor": rotor["id"], "external_id": "PLAN-1", "due_on": "2031-05-06", "customer": "Test", "planned": True}
    service.analysed(service.call("POST", "sessions/", plan))
    deliveries = f"webhooks/{webhook['id']}/deliveries/"
    wait_for(lambda: {each["status"] for each in service.everything(deliveries)} == {"succeeded"}, what="deliveries")
    service.call("PATCH", f"webhooks/{webhook['id']}/", {"paused": True})
    service.call("POST", f"machines/{machine['id']}/checkpoints/")
    assert service.send("POST", "register/checkpoints/").status == 200
    return [
        *("sites/", "machines/", "rotors/", "sessions/", "users/", "signatures/", "webhooks/", "archive-keys/"),
        *(f"machines/{machine['id']}/{part}/" for part in ("archive", "checkpoints")),
        f"instruments/{instrument['id']}/calibrations/",
        f"sessions/{job['id']}/",
        *(certificate, f"{certificate}pdf/", recording, f"{recording}file/", imported, f"{imported}file/"),
        *("certificates/", photo, f"{photo}file/", report, f"{report}pdf/"),
        *("rotor-types/", batch, f"{batch}report/"),
        "changes/?cursor=start",
    ]


def _succeeds(service, path):
    record = service.finished(path, seconds=300)
    assert record["status"] == "succeeded", record


def _calibrated_instrument(service, site_id):
    given = {"site": site_id, "kind": "analyser", "name": "Simulated analyser", "serial_number": "TEST-1"}
    instrument = service.call("POST", "instruments/", given)
    today = datetime.now(UTC).date()
    days = {"calibrated_on": str(today - timedelta(days=30)), "due_on": str(today + timedelta(days=335))}
    service.call("POST", f"instruments/{instrument['id']}/calibrations/", {**days, "outcome": "passed"})
    return instrument


def _corrected_job(service, rotor, instrument):
    """The check run is first logged with the readings of another run."""
    right = fan.PASSING[-1]
    runs = [*fan.TRIALS, right | {"readings": fan.FAILING[-1]["readings"]}]
    given = {"rotor": rotor["id"], **fan.SETUP, "runs": runs, "instrument": instrument["id"], "work_order": "Ü-1"}
    job = service.call("POST", "sessions/", given)
    service.analysed(job)
    correction = {"readings": right["readings"], "reason": "Copied from the wrong line"}
    service.call("PATCH", f"sessions/{job['id']}/runs/{job['runs'][-1]['id']}/", correction)
    assert service.analysed(job)["result"]["verdict"] == "pass"
    return job


def _approve(service, job):
    token = service.manage("create_token", "inspector", "--role", "quality").stdout.split()[-1]
    [inspector] = [user for user in service.everything("users/") if user["username"] == "inspector"]
    link = service.call("POST", f"users/{inspector['id']}/password-link/")["url"]
    cookie = service.http.request("GET", link).headers["Set-Cookie"].split(";")[0]
    form = {"password": _PASSWORD, "password_again": _PASSWORD, "csrfmiddlewaretoken": cookie.split("=")[1]}
    assert service.http.request("POST", link, fields=form, headers={"Cookie": cookie}).status == 302
    signed = {"result_hash": service.call("GET", f"sessions/{job['id']}/review/")["result"]["hash"]}
    service.call("POST", f"sessions/{job['id']}/submit/", signed)
    service.call("POST", f"sessions/{job['id']}/approve/", signed | {"password": _PASSWORD}, token=token)


def _upload(service, path, **fields):
    headers = {"Authorization": f"Bearer {service.token}"}
    reply = service.http.request("POST", f"{service.url}/api/v1/{path}", fields=fields, headers=headers)
    assert reply.status < 300, reply.data
    return f"{path}{reply.json()['id']}/"


def _recording(service, rotor):
    job, run = service.start_job(rotor, []), fan.TRIALS[0]
    path = _upload(
        service,
        f"sessions/{job['id']}/recordings/",
        file=("simulated.csv", recorded_fan.csv_of(run, seconds=0.8)),
        options=json.dumps(recorded_fan.OPTIONS),
        run=json.dumps(recorded_fan.wanted(run)),
    )
    wait_for(lambda: service.call("GET", f"sessions/{job['id']}/")["runs"], what="the recording's run")
    service.analysed(job)
    return path


def _import(service, site_id):
    path = _upload(
        service, "imports/", file=("simulated.csv", sheet({"Machine": "FAN-102"})), site=site_id, confirm="true"
    )
    wait_for(lambda: service.call("GET", path)["stage"] not in ("reading", "storing"), what="the import")
    sessions = service.everything("sessions/")
    assert len(sessions) == 3, service.call("GET", path)
    for session in sessions:
        service.analysed(session)
    return path


def _batch(service, site_id):
    models = service.call("GET", "schema/")["components"]["schemas"]

    def post(path, model, **changes):
        return service.call("POST", path, models[model]["examples"][0] | changes)

    batch = post("batches/", "BatchInput", rotor_type=post("rotor-types/", "RotorTypeInput", site=site_id)["id"])
    post(f"batches/{batch['id']}/rotors/", "BatchRotorInput")
    service.analysed(service.call("GET", "sessions/")["results"][0])
    return f"batches/{batch['id']}/"


def _lasting(reply):
    if isinstance(reply, dict):
        return {name: _lasting(value) for name, value in reply.items() if name not in _FLEETING}
    return [_lasting(value) for value in reply] if isinstance(reply, list) else reply


def _pack(service, expected):
    data = Path(service.env["BALANCING_DATA_DIR"])
    with closing(sqlite3.connect(data / "balancing.sqlite3")) as database:
        database.execute("VACUUM")
    contents = {
        "README.txt": _NOTICE.encode(),
        "data/keys/THROW-AWAY-TEST-KEYS.txt": _NOTICE.encode(),
        "expected.json": json.dumps(expected, indent=1).encode(),
        "backup.tar.gz": (service.folder / "backup.tar.gz").read_bytes(),
        **{
            f"data/{file.relative_to(data).as_posix()}": file.read_bytes() for file in data.rglob("*") if file.is_file()
        },
    }
    local_paths = re.compile(b"|".join(re.escape(bytes(path)) for path in (ROOT, service.folder)))
    target = FOLDER / f"release-{__version__}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_LZMA) as packed:
        for name, content in sorted(contents.items()):
            assert not local_paths.search(content), f"{name} names a path of this machine"
            packed.writestr(name, content)
    return target


if __name__ == "__main__":
    main()
