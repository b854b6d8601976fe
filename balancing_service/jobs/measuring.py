"""When a session was measured, and its instrument's calibration and errors at that time."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from ..assets.calibration import Standing, calibration_history, standing_during
from ..assets.instrument_schemas import InstrumentUsed
from ..assets.models import Calibration, Instrument
from ..engine import InputError
from ..engine.balancing import BalanceInput
from ..engine.balancing.reading_units import machine_unit
from ..engine.balancing.session import ReadingErrors
from ..engine.core.sentence import Sentence
from ..engine.core.units import to_rad_s
from ..engine.site_tools.vibration_units import vibration_factor
from .models import Run, Session

_LATE_AFTER = timedelta(days=1)


def entered_late(session: Session, runs: Sequence[Run]) -> bool:
    """Whether the job was back-dated or imported, so that its date rests on the word of whoever entered it."""
    # An amendment's runs are older than the amendment.
    entries = [run.created_at for run in runs] + [session.created_at] * (not session.was_planned)
    return bool(entries) and min(entries) - session.performed_at > _LATE_AFTER


def measuring_times(session: Session, runs: Sequence[Run]) -> list[datetime]:
    """Every time at which the instrument may have been read. Back-dating a session does not move its later runs."""
    counted = [run for run in runs if not run.voided]
    stated = [run.measured_at for run in counted if run.measured_at]
    return [session.performed_at, *stated, *(run.created_at for run in counted if run.added_later)]


def measured_at(session: Session, runs: Sequence[Run]) -> datetime:
    """When the rotor was in the state that the result describes: the time of its last initial or check run."""
    judged = [run for run in runs if not run.voided and run.measurement["kind"] in ("initial", "check")]
    if not judged:
        return session.performed_at
    last = judged[-1]
    is_live = last.added_later and not entered_late(session, runs)
    return last.measured_at or (last.created_at if is_live else min(session.performed_at, last.created_at))


def calibration_during(session: Session, runs: Sequence[Run], history: Sequence[Calibration]) -> Standing:
    zone = ZoneInfo(session.site.time_zone)
    return standing_during(history, (moment.astimezone(zone).date() for moment in measuring_times(session, runs)))


def instrument_record(session: Session, runs: Sequence[Run]) -> InstrumentUsed | None:
    """The instrument, with what is known today about its calibration at the time of measurement."""
    if session.instrument is None:
        return None
    standing = calibration_during(session, runs, calibration_history(session.instrument))
    return InstrumentUsed.model_validate(session.instrument.identity() | {"calibration": standing.record()})


def with_instrument(job: BalanceInput, instrument: Instrument) -> BalanceInput:
    """Applies the instrument's stated errors to the job. The session's own errors count where they are larger."""
    stated = job.session.reading_errors or ReadingErrors()
    errors = ReadingErrors.parse(
        {
            "amplitude_percent": max(stated.amplitude_percent, instrument.amplitude_error_percent),
            "phase_deg": max(stated.phase_deg, instrument.phase_error_deg),
            "floor": max(stated.floor, _noise_floor(job, instrument, stated.floor)),
        }
    )
    changes = {
        "reading_errors": job.session.reading_errors if errors == stated else errors,
        "static_only": job.session.static_only or instrument.static_only,
    }
    return job.model_copy(update={"session": job.session.model_copy(update=changes)})


def _noise_floor(job: BalanceInput, instrument: Instrument, stated: float) -> float:
    """The instrument's noise floor in the job's unit."""
    if not instrument.noise_floor:
        return 0.0
    try:
        return instrument.noise_floor * _largest_factor(job, instrument.noise_floor_unit)
    except InputError:
        setup = job.session
        # Only under the guarded rule can an uncertainty that is too small turn into a pass.
        if setup.decision_rule == "guarded" and setup.uncertainty_percent is None and not stated:
            cause = Sentence(
                "The noise floor of {instrument} is in {unit}, which cannot be turned into this job's unit.",
                instrument=str(instrument),
                unit=instrument.noise_floor_unit,
            )
            detail = Sentence(
                "{cause} The guarded rule needs it: state the unit in full, or the noise floor of the readings.",
                cause=cause,
            ).for_programs(f"{cause} The guarded rule needs it: state the unit in full, or reading_errors.floor.")
            raise InputError(detail, "session", "instrument") from None
        return 0.0


def _largest_factor(job: BalanceInput, unit: str) -> float:
    """The factor from `unit` to the job's unit. It depends on speed and radius, so this is the job's largest."""
    rotor, setup = job.rotor.completed(), job.session
    speeds = {run.speed_rpm for run in setup.runs if run.speed_rpm} or {rotor.service_speed_rpm or 0}
    if setup.method != "machine":
        return max(abs(vibration_factor(unit, setup.unit or "", speed)) for speed in speeds)
    source, target = machine_unit(unit), machine_unit(setup.unit)
    if source.base == target.base:
        return source.size / target.size
    gmm_in_one = {
        "g·mm": [1.0],
        "g": [plane.radius_mm for plane in rotor.planes if plane.radius_mm],
        "N": [1e6 / to_rad_s(speed) ** 2 for speed in speeds if speed],
    }
    if not (gmm_in_one[source.base] and gmm_in_one[target.base]):
        raise InputError("The radius or the speed is not known.")
    return source.size * max(gmm_in_one[source.base]) / (target.size * min(gmm_in_one[target.base]))
