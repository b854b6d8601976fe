"""Keeps a short row for each archived result of a session, from which a rotor's status is decided."""

import json
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

from ..archive.models import Entry
from ..archive.records import ResultRecord
from ..assets.models import Site
from ..assets.policy import Policy
from ..statements import insert, new
from .models import IndexedResult
from .result_facts import facts_of

_Finding = IndexedResult.Finding

listeners: list[Callable[[IndexedResult], Mapping[str, Any]]] = []
"""Each is told of a new row while its rotor is locked, and returns what the result's events should add."""


def index_result(entry: Entry, site_id: UUID) -> dict[str, Any]:
    """Adds the row for a new entry, in the transaction that archives it. Returns what the listeners say."""

    def was_judged() -> bool:
        return IndexedResult.objects.filter(session_id=entry.session_id).exclude(finding="").exists()  # type: ignore[misc]

    row = index_row(entry, site_id, was_judged=was_judged)
    insert(row)
    return {name: value for listener in listeners for name, value in listener(row).items()}


def index_row(entry: Entry, site_id: UUID, *, was_judged: Callable[[], bool]) -> IndexedResult:
    """The unsaved row of an entry. `was_judged` tells whether an earlier entry of its session has a finding."""
    record = ResultRecord.of(entry)
    session, result, rotor = record.session, record.result, record.input["rotor"]
    state = result.get("as_left") or result.get("as_found") or {}
    judged = [each for each in (*state.get("checks", []), *state.get("modes", [])) if each["ratio"] is not None]
    worst: dict[str, Any] = max(judged, key=lambda check: check["ratio"], default={})
    instrument = session.instrument
    summary = {
        "session": str(session.id),
        "site": str(site_id),
        "archive_machine": str(entry.machine_id),
        "sequence": entry.sequence,
        "hash": entry.hash,
        "measured_at": session.measured_at.isoformat(),
        "entered_late": session.entered_late,
        "judged_by": limit_label(rotor),
        "decision_rule": result["decision_rule"],
        "unbalance_gmm": worst.get("unbalance_gmm"),
        "permissible_gmm": worst.get("permissible_gmm"),
        "instrument_id": str(instrument.id) if instrument else None,
        "instrument": instrument.name if instrument else None,
        "in_calibration": instrument.calibration.in_calibration if instrument else None,
        "limit_basis": limit_basis(rotor),
    }
    facts = facts_of(record, session.policy or policy_of_old_entry(Site.history, site_id, entry.created_at))
    return new(
        IndexedResult,
        entry=entry,
        session_id=session.id,
        rotor_id=record.rotor.id,
        revision=session.revision,
        archived_at=entry.created_at,
        measured_at=session.measured_at,
        finding=_finding(record, was_judged),
        is_amendment=bool(session.amends),
        summary=json.dumps(summary),
        requirement=facts.requirement,
        facts=facts.model_dump_json(),
    )


def policy_of_old_entry(site_history: Any, site_id: UUID, archived_at: datetime) -> Policy:
    """Release 1.0.0 did not archive the site's rule, so it comes from the site's history."""
    then = site_history.filter(id=site_id, history_date__lte=archived_at).order_by("-history_id")
    return Policy(decision_rule=then.values_list("decision_rule", flat=True).first() or "simple")


def limit_label(rotor: dict[str, Any]) -> str:
    """What the rotor is judged by, for lists: its grade's name, or else its criterion. `rotor` is engine input."""
    criterion = rotor.get("criterion", "iso")
    return (rotor.get("grade_name") or rotor.get("grade") or "") if criterion == "iso" else criterion


def limit_basis(rotor: dict[str, Any]) -> list[object]:
    """The figures that set the size of a rotor's limit."""
    vibration = [limit] if (limit := rotor.get("vibration_limit")) else []
    if rotor.get("criterion") == "vibration":
        return ["vibration", rotor.get("service_speed_rpm"), *vibration]
    drawing = [plane.get("permissible_gmm") for plane in rotor.get("planes", [])]
    modal = [rotor[name] for name in ("modal_limits_gmm", "critical_speeds_rpm") if rotor.get(name)]
    whole = [rotor.get(name) for name in ("criterion", "grade", "mass_kg", "service_speed_rpm")]
    return [*whole, *drawing, *vibration, *modal]


def found_verdicts(result: Mapping[str, Any]) -> set[str | None]:
    """What the initial run showed, by unbalance and by vibration."""
    return {(result.get("as_found") or {}).get("verdict"), (result.get("vibration") or {}).get("found_verdict")}


def _finding(record: ResultRecord, was_judged: Callable[[], bool]) -> str:
    """What the result says about the rotor: its verdict or, without one, what the runs so far show."""
    if record.result["verdict"] != "not_assessed":
        return record.result["verdict"]
    found = found_verdicts(record.result)
    if "fail" in found:
        return _Finding.FOUND_BAD
    # Taking away what a verdict needs, such as the rotor's mass, must not bring an older job's pass back.
    is_measured = any(run["kind"] in ("initial", "check") for run in record.input["session"]["runs"])
    if "inconclusive" in found or (is_measured and "pass" not in found and was_judged()):
        return _Finding.INCONCLUSIVE
    return ""
