"""A small simulated plant, with a few years of jobs and a rotor in each state."""

from datetime import timedelta
from typing import Any, NamedTuple

from django.utils import timezone

from ..accounts.models import User
from ..archive.models import Entry
from ..assets.instrument_schemas import CalibrationInput, InstrumentInput
from ..assets.models import Instrument, Rotor, Site
from ..assets.schemas import MachineInput, RotorInput
from ..assets.services import instruments
from ..assets.services.machines import create_machine
from ..assets.services.rotors import create_rotor
from ..certificates.schemas import CertificateRequest
from ..certificates.services.issuing import request_certificate
from ..jobs.models import Session
from ..jobs.schemas import SessionInput
from ..jobs.services.sessions import create_session
from ..quality.schemas import ApprovalInput, SubmissionInput
from ..quality.services import approvals
from ..quality.services.passwords import Signer
from .examples import example_jobs
from .simulation import SETUP, SimulatedRotor
from .workshop import fill_workshop


class Job(NamedTuple):
    days_ago: int
    found: float
    left: float
    """Like `found`, in multiples of the limit."""
    runs: int = 4
    ending: str = ""
    """`submitted`, `approved`, `concession` or `certified`."""
    decision_rule: str | None = None


class Unit(NamedTuple):
    tag: str
    name: str
    rotor: str
    build: tuple[float, float, float, float]
    """Mass in kg, speed in rpm, grade in mm/s and correction radius in mm."""


_PLANT = (
    Unit("FAN-101", "Induced draught fan", "Impeller", (420, 990, 6.3, 600)),
    Unit("FAN-102", "Kiln exhaust fan", "Impeller", (150, 1480, 6.3, 300)),
    Unit("FAN-103", "Cooling tower fan", "Hub and blades", (260, 740, 6.3, 450)),
    Unit("BLW-201", "Aeration blower", "Rotor", (85, 2950, 6.3, 160)),
    Unit("PMP-301", "Boiler feed pump", "Rotor", (120, 2970, 2.5, 110)),
    Unit("PMP-302", "Cooling water pump", "Impeller", (64, 1470, 6.3, 140)),
    Unit("MTR-401", "Conveyor motor", "Armature", (210, 1485, 2.5, 130)),
    Unit("MIL-501", "Hammer mill", "Hammer rotor", (640, 1180, 16, 380)),
    Unit("CMP-601", "Air compressor", "Rotor", (38, 2960, 2.5, 70)),
)
_JOBS = {
    "FAN-101": [
        Job(1190, 4.2, 0.5),
        Job(830, 5.1, 0.35),
        Job(520, 6.4, 0.55),
        Job(250, 7.9, 0.4),
        Job(20, 8.6, 0.3, ending="approved"),
    ],
    "FAN-102": [Job(700, 4, 0.5), Job(330, 6, 0.6), Job(3, 9, 1.8)],
    "FAN-103": [Job(400, 3.5, 0.4), Job(0, 5.5, 0.4, runs=3)],
    "BLW-201": [Job(9, 5, 1.03, decision_rule="guarded")],
    "PMP-301": [Job(480, 4, 0.6), Job(2, 4.8, 0.4, ending="submitted")],
    "PMP-302": [Job(45, 3.8, 0.4), Job(0, 4, 0.4, runs=0)],
    "MTR-401": [Job(900, 3.6, 0.45)],
    "MIL-501": [Job(60, 6, 1.3, ending="concession")],
}


def fill_plant(site: Site, by: User) -> dict[Session, str]:
    """The stored jobs, each with its ending, which `sign` gives it once it is analysed."""
    analyser, endings = _analyser(site, by), {}
    for unit in _PLANT:
        given = MachineInput(site=site.pk, tag=unit.tag, name=f"{unit.name} (simulated)")
        machine, model = create_machine(given, by=by), SimulatedRotor(unit.tag, *unit.build)
        rotor = _rotor(model, by, machine=machine.pk, name=unit.rotor, serial_number=f"SIM-{unit.tag[-3:]}")
        for job in _JOBS.get(unit.tag, []):
            details = {
                "rotor": rotor.pk,
                "instrument": analyser.pk,
                "performed_at": timezone.now() - timedelta(days=job.days_ago),
                "work_order": f"WO-{9000 - job.days_ago}",
                "decision_rule": job.decision_rule,
                "runs": model.job(job.found, job.left)[: job.runs],
            }
            endings[create_session(SessionInput.patched(SETUP, details), by=by)] = job.ending
    _rotor(SimulatedRotor("spare", *_PLANT[1].build), by, site=site.pk, name="Impeller for FAN-102 (simulated)")
    return endings | {_turbine_job(site, analyser, by): "certified"} | fill_workshop(site, by)


def _turbine_job(site: Site, analyser: Instrument, by: User) -> Session:
    job = example_jobs()["turbine-two-modes"]
    machine = create_machine(MachineInput(site=site.pk, tag="TRB-701", name="Steam turbine (simulated)"), by=by)
    named = {"machine": machine.pk, "name": "Turbine rotor", "serial_number": "SIM-701"}
    details = {
        "rotor": create_rotor(RotorInput.parse(job["rotor"] | named), by=by).pk,
        "instrument": analyser.pk,
        "performed_at": timezone.now() - timedelta(days=14),
        "work_order": "WO-8986",
    }
    return create_session(SessionInput.patched(job["session"], details), by=by)


def sign(job: Session, ending: str, *, technician: User, inspector: User, address: str) -> None:
    result = Entry.objects.get(source_id=job.latest_analysis_id)  # type: ignore[misc]
    approvals.submit(job, SubmissionInput(result_hash=result.hash), by=technician)
    if ending != "submitted":
        concession = "Runs at reduced load until new hammers arrive (simulated)." if ending == "concession" else ""
        approvals.approve(job, ApprovalInput(result_hash=result.hash, concession=concession), by=Signer(inspector))
    if ending == "certified":
        request_certificate(CertificateRequest(session=job.pk), by=technician, service_url=address)


def _rotor(model: SimulatedRotor, by: User, **details: Any) -> Rotor:
    return create_rotor(RotorInput.parse(model.fields | details), by=by)


def _analyser(site: Site, by: User) -> Instrument:
    given = InstrumentInput(
        kind="analyser",
        name="Analyser (simulated)",
        serial_number=f"SIM-{site.pk.hex[:6].upper()}",
        site=site.pk,
        amplitude_error_percent=3,
        phase_error_deg=2,
    )
    analyser = instruments.create_instrument(given, by=by)
    for years_ago in (3, 2, 1, 0):
        day = timezone.now().date() - timedelta(days=365 * years_ago + 120)
        calibration = {"calibrated_on": day, "due_on": day + timedelta(days=380), "laboratory": "Simulated laboratory"}
        instruments.record_calibration(analyser, CalibrationInput.parse(calibration | {"outcome": "passed"}), by=by)
    return analyser
