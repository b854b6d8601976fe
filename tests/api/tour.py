"""A simulated job that visits the API's operations. What it sends and gets becomes their examples in OpenAPI."""

import re
from datetime import timedelta

from django.utils import timezone

from balancing_service.accounts.models import Grant, User
from balancing_service.accounts.services.tokens import issue_token
from balancing_service.engine import KINDS
from tests import simulated_fan as fan
from tests.api import tour_batches
from tests.api_client import Api, openapi_document, template_of
from tests.certificates.issued import logo
from tests.exchange import files as run_sheets
from tests.recordings import recorded_fan

PASSWORD = "the signer's own password"
_LONGEST_LIST = 8


class Recorder:
    """Keeps the first request and reply of each operation."""

    def __init__(self):
        self.examples = {}

    def user(self, role):
        user = User.objects.create(username=f"{role}-north")
        user.set_password(PASSWORD)
        user.save()
        Grant.objects.create(user=user, role=role)
        return _RecordedApi(self.examples, issue_token(user)[1], user)


class _RecordedApi(Api):
    def __init__(self, examples, token, user):
        super().__init__(token, user)
        self.examples = examples

    def send(self, method, path, body=None, **options):
        response = super().send(method, path, body, **options)
        operation = openapi_document()["paths"][template_of(response.request["PATH_INFO"])][method.lower()]
        files = {name: getattr(part, "name", part) for name, part in (options.get("files") or {}).items()}
        parts = {"request": (body or {}) | files} if body is not None or files else {}
        if response.get("Content-Type") == "application/json":
            parts["reply"] = _for_reading(response.json())
        self.examples.setdefault(operation["operationId"], parts)
        return response


def _for_reading(value):
    """Long lists are cut, long fractions rounded, and secrets made plainly unreal."""
    if isinstance(value, dict):
        return {name: _for_reading(part) for name, part in value.items()}
    if isinstance(value, list):
        return [_for_reading(part) for part in (value if len(value) <= _LONGEST_LIST else value[:3])]
    if isinstance(value, str):
        return re.sub(r"\b(whsec_|bal_|key=)[\w+/=-]{20,}", r"\1EXAMPLE", value)
    return float(f"{value:.6g}") if isinstance(value, float) else value


def example_of(model, **changes):
    return openapi_document()["components"]["schemas"][model]["examples"][0] | changes


def as_displayed(run):
    """With the digits that an instrument shows."""
    readings = [
        reading | {"amplitude": round(reading["amplitude"], 2), "phase_deg": round(reading["phase_deg"])}
        for reading in run["readings"]
    ]
    return run | {"readings": readings}


def tour(recorder, work, receiver_url):
    admin, technician, approver = map(recorder.user, ("admin", "technician", "quality"))
    site, machine, rotor = _assets(admin)
    instrument = _instruments(approver)
    subscription = {"url": receiver_url, "name": "Maintenance system", "event_types": ["verdict.reached"]}
    webhook = admin.post("webhooks/", subscription | {"site": site["id"]})
    session = _job(technician, rotor, instrument, work)
    _approval(technician, approver, session, work)
    _hand_over(technician, session)
    _certificate(admin, session, work)
    _next_job(technician, rotor, work)
    _stages(technician, rotor, work)
    _recording(technician, rotor, work)
    _calculations(technician, machine, work)
    _webhooks(admin, f"webhooks/{webhook['id']}/")
    _reports(approver, instrument, session)
    _proof(approver, f"machines/{machine['id']}/")
    _imports(admin, site, work)
    _users(admin, site)
    tour_batches.visit(technician, approver, site, work, PASSWORD)
    admin.get("search/?q=fan")


def _assets(admin):
    site = admin.post("sites/", {"code": "NORTH", "name": "North plant (simulated)", "time_zone": "Europe/Paris"})
    machine = admin.post("machines/", {"site": site["id"], "tag": "FAN-101", "name": "Boiler fan"})
    rotor = admin.post("rotors/", {"machine": machine["id"], "name": "Impeller", **fan.ROTOR})
    grade = admin.post("grades/", {"name": "Works 4", "value_mm_s": 4})
    admin.patch(f"sites/{site['id']}/", {"decision_rule": "simple"})
    admin.patch(f"sites/{site['id']}/", {"name": "North works (simulated)"})
    admin.patch(f"machines/{machine['id']}/", {"external_id": "000417"})
    admin.patch(f"rotors/{rotor['id']}/", {"mass_kg": "330 lb", "serial_number": "IM-2207"})
    admin.patch(f"grades/{grade['id']}/", {"description": "For fans beside offices."})
    return site, machine, rotor


def _calibration(days_ago):
    day = timezone.now().date() - timedelta(days=days_ago)
    return example_of("CalibrationInput", calibrated_on=str(day), due_on=str(day + timedelta(days=365)))


def _instruments(approver):
    instrument = approver.post("instruments/", example_of("InstrumentInput"))
    approver.post(f"instruments/{instrument['id']}/calibrations/", _calibration(100))
    return approver.patch(f"instruments/{instrument['id']}/", {"phase_error_deg": 1.5})


def _job(technician, rotor, instrument, work):
    first, *others = map(as_displayed, fan.VERIFIED)
    start = {"rotor": rotor["id"], **fan.SETUP, "instrument": instrument["id"], "runs": [first]}
    path = f"sessions/{technician.post('sessions/', start)['id']}/"
    trial, *_ = [technician.post(f"{path}runs/", run) for run in others]
    technician.patch(f"{path}runs/{trial['id']}/", {"speed_rpm": 1478, "reason": "The speed was misread."})
    technician.patch(path, {"work_order": "WO-20931"})
    technician.post(f"{path}analyse/")
    work()
    session = technician.get(path)
    technician.get(f"machines/{session['machine']}/archive/{session['revision']}/")
    technician.get("changes/?type=verdict.reached")
    return session


def _approval(technician, approver, session, work):
    path = f"sessions/{session['id']}/"
    signed = {"result_hash": technician.get(f"{path}review/")["result"]["hash"]}
    technician.post(f"{path}submit/", signed)
    technician.post(f"{path}withdraw/", example_of("WithdrawalInput"))
    technician.post(f"{path}submit/", signed)
    approver.post(f"{path}reject/", example_of("RejectionRequest", **signed))
    technician.post(f"{path}submit/", signed)
    approver.post(f"{path}approve/", example_of("ApprovalRequest", **signed))
    amendment = technician.post(f"{path}amend/", example_of("AmendmentInput"))
    work()
    technician.post(f"sessions/{amendment['related_session']}/discard/", example_of("DiscardInput"))


def _hand_over(technician, session):
    photo = technician.post("attachments/", files={"file": logo(), "session": session["id"], "caption": "Name plate"})
    technician.get("attachments/"), technician.get(f"attachments/{photo['id']}/")
    technician.post(f"attachments/{photo['id']}/remove/", example_of("AttachmentRemoval"))
    technician.post("service-reports/", example_of("ServiceReportRequest", session=session["id"]))


def _certificate(admin, session, work):
    admin.patch("issuer/", {"name": "Example Balancing Laboratory"})
    admin.post("issuer/logo/", files={"file": logo()})
    assert admin.send("DELETE", "issuer/logo/").status_code == 200
    certificate = admin.post("certificates/", example_of("CertificateRequest", session=session["id"]))
    work()
    admin.get(f"certificates/{certificate['id']}/"), admin.get("certificates/")
    admin.get(f"certificates/{certificate['id']}/authenticity/")
    admin.get(f"service-reports/{admin.get('service-reports/')['results'][0]['id']}/")
    admin.post(f"certificates/{certificate['id']}/reissue/", example_of("ReissueRequest"))
    admin.post(f"certificates/{certificate['id']}/withdraw/", example_of("WithdrawalRequest"))


def _next_job(technician, rotor, work):
    session = technician.post("sessions/", {"rotor": rotor["id"], **fan.SETUP, "runs": [as_displayed(fan.TRIALS[0])]})
    path = f"sessions/{session['id']}/"
    source = technician.get(f"{path}coefficient-sources/")["sources"][0]
    technician.post(f"{path}coefficients/", {"entry": source["job"]["entry"]})
    assert technician.send("DELETE", f"{path}coefficients/").status_code == 200
    for run in fan.PASSING[1:]:
        technician.post(f"{path}runs/", as_displayed(run))
    work()
    technician.get(f"rotors/{rotor['id']}/coefficient-drift/")


def _stages(technician, rotor, work):
    slipped = [fan.TRIALS[0], fan.misread(fan.TRIALS[1], 10, "DE"), *fan.PASSING[2:]]
    stages = {
        "Weights to fit": (fan.TRIALS, {}),
        "A suspect reading": (slipped, {}),
        "A verification run is required": (fan.PASSING, {"verification_required": True}),
    }
    for title, (runs, setup) in stages.items():
        start = {"rotor": rotor["id"], **fan.SETUP, **setup, "runs": [*map(as_displayed, runs)]}
        session = technician.post("sessions/", start)
        work()
        reply = _for_reading(technician.get(f"sessions/{session['id']}/"))
        technician.examples["sessions_retrieve"].setdefault("other_replies", {})[title] = reply


def _recording(technician, rotor, work):
    path = f"sessions/{technician.post('sessions/', {'rotor': rotor['id'], **fan.SETUP})['id']}/recordings/"
    upload = recorded_fan.parts(recorded_fan.csv_of(fan.TRIALS[0]), options=recorded_fan.OPTIONS)
    path += technician.post(path, files=upload)["id"]
    work()
    technician.get(f"{path}/")
    technician.post(f"{path}/analyse/", {"options": recorded_fan.OPTIONS, "run": recorded_fan.wanted(fan.TRIALS[0])})


def _calculations(technician, machine, work):
    technician.get("calculations/")
    for name, kind in KINDS.items():
        technician.post(f"calculations/{name}/", dict(kind.example))
    wanted = {"kind": "tolerance", "machine": machine["id"], "input": dict(KINDS["tolerance"].example)}
    analysis = technician.post("analyses/", wanted)
    work()
    technician.get(f"analyses/{analysis['id']}/")


def _webhooks(admin, path):
    delivery = admin.get(f"{path}deliveries/?page_size=1")["results"][0]
    admin.get(f"{path}deliveries/{delivery['id']}/")
    admin.post(f"{path}deliveries/{delivery['id']}/redeliver/")
    admin.post(f"{path}ping/")
    admin.post(f"{path}redeliver-failed/")
    admin.patch(path, {"event_types": ["verdict.reached", "session.approved"]})
    admin.get(path), admin.get("webhooks/")
    admin.post(f"{path}rotate-secret/", {"overlap_hours": 24})


def _reports(approver, instrument, session):
    approver.get("compliance/")
    approver.get(f"rotors/{session['rotor']}/compliance/")
    approver.get(f"machines/{session['machine']}/compliance/")
    approver.get("sessions/summaries/")
    path = f"instruments/{instrument['id']}/calibrations/"
    failed = approver.post(path, _calibration(0) | {"outcome": "failed", "due_on": None})
    approver.get(f"{path}{failed['id']}/affected/")
    recall = f"{path}{failed['id']}/recall/"
    approver.get(recall)
    decision = {"decision": "stands", "reason": "Measured again with another analyser.", "password": PASSWORD}
    approver.post(f"{recall}decisions/", decision | {"sessions": [session["id"]]})


def _proof(approver, path):
    approver.post(f"{path}checkpoints/")
    approver.get(f"{path}verification/"), approver.get("archive-keys/")
    approver.post("register/checkpoints/")
    approver.get("register/verification/")


def _imports(admin, site, work):
    sheet = run_sheets.sheet({"Machine": "FAN-102", "Phase": None}, list(map(as_displayed, fan.PASSING)))
    source = run_sheets.upload(admin, site, sheet)
    path = f"imports/{source['id']}/"
    admin.post(f"{path}answers/", {"phase": "lag"})
    admin.get(f"{path}items/")
    admin.post("import-mappings/", example_of("MappingInput", from_import=source["id"]))
    admin.post(f"{path}confirm/", {})
    work()
    admin.get(path)
    admin.post(f"imports/{run_sheets.upload(admin, site, sheet)['id']}/cancel/")
    for kind in ("sites", "machines", "rotors"):
        admin.post(f"{kind}/bulk/", example_of(f"{kind.title()}InBulk"))


def _users(admin, site):
    admin.get("me/")
    admin.patch("me/", {"unit_system": "imperial"})
    token = admin.post("tokens/", example_of("TokenInput", sites=[site["id"]]))
    admin.get(f"tokens/{token['id']}/"), admin.get("tokens/?page_size=1")
    admin.post(f"tokens/{token['id']}/revoke/")
    user = admin.post("users/", example_of("UserInput", roles=[{"role": "technician", "site": site["id"]}]))
    admin.patch(f"users/{user['id']}/", {"unit_system": "imperial"})
    admin.post(f"users/{user['id']}/password-link/")
    admin.post(f"users/{user['id']}/reset-second-factors/")
