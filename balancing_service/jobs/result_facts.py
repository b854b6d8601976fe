"""What the rule for a rotor's status has to know of one archived result, so that it seldom opens the entry."""

import hashlib
import json
from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Any
from uuid import UUID

from pydantic import Field

from ..archive.records import ResultRecord, RunRecord, SessionWithRuns
from ..assets.policy import Policy
from ..engine.balancing import Rotor
from ..engine.core.models import ResultModel

_PLANE_LIMITS = ("name", "position_mm", "radius_mm", "permissible_gmm")
_DEFAULTS = {name: field.default for name, field in Rotor.model_fields.items() if name != "criterion"}
SCALE_FIELDS = ("method", "unit", "phase", "weight_angles", "coefficients", "points", "tooling_index")
"""The parts of a set-up that turn readings into unbalance."""
ERROR_FIELDS = ("uncertainty_percent", "reading_errors")
_ADDED_LATER = Field(exclude_if=lambda value: not value)


class ResultFacts(ResultModel):
    amends: UUID | None
    queued_at: datetime
    performed_at: datetime
    serial_number: str = ""
    planned: Annotated[bool, _ADDED_LATER] = False

    run_count: int = 1
    run: int = 1
    """The number of the run that shows the rotor's state; 0 if none does."""
    run_entered_at: datetime
    run_added_later: bool = False
    run_measured_at: datetime | None = None
    ratio: float = 0.0
    """The worst of that run against its limit, if it is a check run."""

    limit: str = ""
    """A digest of the rotor's `limit_fields`."""
    scale: str = ""
    """A digest of the set-up's `SCALE_FIELDS`."""
    tooling: Annotated[str, _ADDED_LATER] = ""
    """A digest of the tooling index, if there is one."""
    rule: str = "simple"
    site_rule: str = "simple"
    errors: dict[str, Any] = {}
    site_makes_demands: bool = False

    corrections: int = 0
    voided: list[int] = []
    edited_checks: list[int] = []
    """The runs that test the rotor, and no longer count as they were first entered."""
    left_instrument: str | None = None
    """The instrument that was out of calibration, until this revision changed it or the job's date."""

    @property
    def requirement(self) -> str:
        return _digest([self.limit, self.rule, self.site_rule])


def facts_of(entry: ResultRecord, policy: Policy) -> ResultFacts:
    session, setup, result = entry.session, entry.input["session"], entry.result
    kinds = ("check",) if result["verdict"] in ("pass", "fail") else ("initial", "check")
    counted = entry.runs_by_number
    run = next((run for run in reversed(session.counted_runs) if counted[run.number]["kind"] in kinds), None)
    return ResultFacts(
        amends=session.amends.id if session.amends else None,
        queued_at=session.queued_at or entry.created_at,
        performed_at=session.performed_at,
        serial_number=entry.rotor.serial_number,
        planned=session.planned,
        run_count=len(session.runs),
        run=run.number if run else 0,
        run_entered_at=run.recorded_at if run else session.performed_at,
        # Release 1.0.0 did not say so, but dated a result by such a run.
        run_added_later=bool(
            run and (run.added_later or (not session.queued_at and run.recorded_at == session.measured_at))
        ),
        run_measured_at=run.measured_at if run else None,
        ratio=worst_ratio(result),
        limit=_digest(limit_fields(entry.input["rotor"])),
        # Without an index, the digest is the one that earlier releases stored.
        scale=_digest([setup.get(name) for name in SCALE_FIELDS if name in setup or name != "tooling_index"]),
        tooling=_digest(setup["tooling_index"]) if "tooling_index" in setup else "",
        rule=result["decision_rule"],
        site_rule=policy.floor,
        errors={name: setup[name] for name in ERROR_FIELDS if setup.get(name) is not None},
        site_makes_demands=policy != Policy(decision_rule=policy.decision_rule),
        corrections=sum(len(each.corrections) for each in session.runs),
        voided=[each.number for each in session.runs if each.voided],
        edited_checks=_edited_checks(session.runs, counted),
        left_instrument=session.left_instrument,
    )


def facts_without_entry(amends: UUID | None, measured_at: datetime, archived_at: datetime) -> ResultFacts:
    """For an old row whose entry is damaged: as little as keeps its finding in its place."""
    return ResultFacts(amends=amends, queued_at=archived_at, performed_at=measured_at, run_entered_at=archived_at)


def limit_fields(rotor: Mapping[str, Any]) -> dict[str, Any]:
    """The engine's rotor, without its grade's label and without how weights are fitted to it.

    Defaults are left out, so that a field which a release adds does not read as a change.
    """
    planes = [{name: plane[name] for name in _PLANE_LIMITS if name in plane} for plane in rotor.get("planes", [])]
    return {name: value for name, value in rotor.items() if name != "grade_name" and value != _DEFAULTS.get(name)} | {
        "planes": planes
    }


def worst_ratio(result: Mapping[str, Any]) -> float:
    """The last check run against the limit that it does worst by, of unbalance or of vibration. 0 without one."""
    ratios = [check["ratio"] or 0.0 for check in unbalance_checks(result)]
    return max([*ratios, (result.get("vibration") or {}).get("worst_ratio") or 0.0])


def unbalance_checks(result: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Of the last check run: at each bearing or plane, and for a flexible rotor in each mode."""
    left = result.get("as_left") or {}
    return [*left.get("checks", []), *left.get("modes", [])]


def last_check_time(session: SessionWithRuns, given: Mapping[str, Any]) -> datetime | None:
    """None if the engine's input has no check run."""
    runs = zip(session.counted_runs, given["session"]["runs"], strict=True)
    checks = [run for run, measurement in runs if measurement["kind"] == "check"]
    if not checks:
        return None
    return checks[-1].recorded_at if checks[-1].added_later else session.measured_at


def first_entered(run: RunRecord) -> dict[str, Any]:
    """A corrected run as the engine first took it."""
    return {name: value for name, value in run.corrections[0].old_values.items() if name not in ("notes", "voided")}


def _edited_checks(runs: list[RunRecord], counted: Mapping[int, dict[str, Any]]) -> list[int]:
    edited, tests = [], {"check", "verification"}
    for run in runs:
        now = counted.get(run.number)
        first = first_entered(run) if run.corrections else now
        kinds = {each["kind"] for each in (first, now) if each}
        if first != now and kinds & tests:
            edited.append(run.number)
        if "check" in kinds:
            # From here on, an initial run too shows a rotor that has been worked on.
            tests.add("initial")
    return edited


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:32]
