"""A machine or a job, packed with all that a phone needs to work on it without signal."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django.db.models import F, QuerySet

from balancing_service.accounts.models import User
from balancing_service.assets.models import Instrument, Machine, Rotor
from balancing_service.assets.selectors import rotors_of
from balancing_service.engine import InputError
from balancing_service.engine.balancing import BalanceInput
from balancing_service.engine.balancing.job import point_names
from balancing_service.engine.words import Reader
from balancing_service.jobs.models import Run, Session
from balancing_service.jobs.schemas import SHOP_FIELDS
from balancing_service.jobs.selectors import sessions_in_full
from balancing_service.jobs.snapshot import job_input

from ..jobs.setup_defaults import SetupDefaults, awaits_setup, defaults_for, defaults_to_pick_up, stated_rotation
from ..jobs.setup_form import SetupForm, default_points
from ..readers import reader_of
from . import premises
from .rules import conversion, rotor_for_phone

# Nobody types a larger job on a phone.
_MOST_READINGS = 2000
_MOST_JOBS, _MOST_ROTORS = 10, 50
_DEFAULTS = (
    "method", "rotation", "weight_angles", "phase", "unit", "machine_unit", "instrument", "objective",
)  # fmt: skip

Pack = dict[str, Any]


def jobs_to_pack(user: User) -> QuerySet[Session]:
    return sessions_in_full(user).select_related("machine", "site", "guide", "instrument")


def machine_pack(machine: Machine, user: User) -> Pack:
    rotors = rotors_of(user).filter(machine=machine, retired=False).order_by("name", "pk")[:_MOST_ROTORS]
    still_open = jobs_to_pack(user).filter(machine=machine, state=Session.State.OPEN)
    begun = still_open.filter(planned=False).order_by("-performed_at")[:_MOST_JOBS]
    planned = still_open.filter(planned=True).order_by(F("due_on").asc(nulls_last=True), "created_at")[:_MOST_JOBS]
    jobs = [job_pack(each, user) for each in (*begun, *planned)]
    return {
        **_machine(machine),
        "rotors": [
            _rotor_pack(each, user, defaults_for(each, user)) for each in rotors if each.properties.get("planes")
        ],
        "jobs": [*filter(None, jobs)],
    }


def _machine(machine: Machine) -> Pack:
    return {"id": machine.pk, "tag": machine.tag, "name": machine.name}


def _rotor_pack(rotor: Rotor, user: User, defaults: SetupDefaults) -> Pack:
    """With what a job on it starts from."""
    form = SetupForm(None, user=user, rotor=rotor, initial=defaults.answers)
    choices = {
        name: [(value, str(label)) for value, label in form.fields[name].choices]  # type: ignore[attr-defined]
        for name in ("unit", "machine_unit", "instrument")
        if name in form.fields
    }
    units = [value for value, _ in choices["unit"]]
    instruments = Instrument.objects.filter(pk__in=[value for value, _ in choices.get("instrument", []) if value])
    last = defaults.job.setup if defaults.job and defaults.same_rotor else {}
    known = {each["name"]: each for each in last.get("points", [])}
    points = [known.get(each["name"], {}) | each for each in form.listed_points(form.places)]
    given = BalanceInput.parse({"rotor": rotor.engine_input(), "session": {}})
    return {
        "id": rotor.pk,
        "name": rotor.label,
        "premises": premises.of_rotor(rotor).model_dump(),
        "model": rotor_for_phone(given, units, reader_of(user)),
        "defaults": {name: form.initial.get(name) for name in _DEFAULTS}
        | {"points": points, "point_names": list(form.point_grid), "reading_errors": last.get("reading_errors")},
        "choices": choices,
        "instruments": {str(each.pk): _errors_of(each, units) for each in instruments},
        "site_rules": {name: getattr(rotor.site, name) for name in ("decision_rule", "verification_required")},
    }


def _errors_of(instrument: Instrument, units: Sequence[str]) -> Pack:
    floors = {unit: conversion(instrument.noise_floor_unit, unit) for unit in units if instrument.noise_floor}
    return {
        "amplitude_percent": instrument.amplitude_error_percent,
        "phase_deg": instrument.phase_error_deg,
        "floor": instrument.noise_floor,
        "floor_conversions": floors,
    }


def job_pack(session: Session, user: User) -> Pack | None:
    """None for a job that is too large for a phone, or whose rotor is not described yet.

    The session comes with its runs and their corrections.
    """
    reader, runs = reader_of(user), list(session.runs.all())
    if sum(len(run.measurement["readings"]) for run in runs) > _MOST_READINGS:
        return None
    if session.planned and not session.rotor.properties.get("planes"):
        return None
    given, guide = _engine_input(session, runs), getattr(session, "guide", None)
    return {
        "id": session.pk,
        "machine": _machine(session.machine),
        "rotor": {"id": session.rotor_id, "name": session.rotor.label},
        "is_open": session.state == Session.State.OPEN,
        "started_at": session.performed_at,
        "premises": premises.of_job(session, runs).model_dump(),
        "model": rotor_for_phone(given, [given.session.unit or ""], reader),
        "setup": given.session.model_dump(mode="json", exclude={"runs", "run_numbers"}),
        "details": session.setup
        | {"instrument": session.instrument_id, "place": session.place, "work_order": session.work_order}
        | {name: getattr(session, name) for name in SHOP_FIELDS},
        "plan": _plan(session, user) if session.planned else None,
        "rotation": stated_rotation(session) or "clockwise",
        "first_kind": "check"
        if guide and guide.is_inspection
        else "runout"
        if guide and guide.starts_with_runout
        else None,
        "first_points": point_names(given.rotor, given.session) or default_points(len(given.rotor.planes)),
        "runs": [_run(run) for run in runs],
        "advice": _advice(session, reader),
    }


def _plan(session: Session, user: User) -> Pack:
    """With what the phone needs to ask for the set-up, if the planner has left that open."""
    to_set_up = awaits_setup(session) and _rotor_pack(session.rotor, user, defaults_to_pick_up(session, user))
    assignee = session.assignee and str(session.assignee)
    return {"due_on": session.due_on, "assignee": assignee, "notes": session.notes, "to_set_up": to_set_up or None}


def _engine_input(session: Session, runs: Sequence[Run]) -> BalanceInput:
    """With today's rotor, unless that no longer fits the runs."""
    with suppress(InputError):
        return job_input(session, runs)
    assert session.latest_analysis
    return BalanceInput.parse(session.latest_analysis.input)


def _run(run: Run) -> Pack:
    measured_at = run.measured_at or (run.created_at if run.added_later else run.session.performed_at)
    return run.measurement | {"id": run.pk, "notes": run.notes, "voided": run.voided, "measured_at": measured_at}


def _advice(session: Session, reader: Reader) -> Pack | None:
    """The engine's own next step, so that a reload shows the very weights that the job's page showed."""
    result = session.latest_analysis.result if session.latest_analysis else None
    if not result or "weights" not in (step := result["next_step"]):
        return None
    return {
        **{name: step.get(name) for name in ("code", "plane", "weights", "trial_angle_deg")},
        "says": reader.notice(step | {"code": "next_step"}),
        "warnings": [reader.notice(each) for each in result["warnings"]],
    }
