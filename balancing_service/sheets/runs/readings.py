"""Gives a job's readings one unit, and finds the gaps in them."""

from contextlib import suppress
from itertools import pairwise

from balancing_service.engine.core.errors import InputError
from balancing_service.engine.core.units import factor
from balancing_service.engine.site_tools.vibration_units import parse_vibration_unit, vibration_factor

from ..answers import JobAnswers
from ..files.cells import quoted
from ..findings import Cell, Findings
from ..headings import parse_unit, parse_wording
from ..lines import Stated
from .columns import Layout
from .layouts import ask_about_repeat
from .run_cells import ReadingCells, RunCells, Unit

_MEASURES = ("rms", "pk", "pk-pk", "unknown")
_UNITS = ("mm/s rms", "mm/s pk", "in/s pk", "µm pk-pk", "mil pk-pk", "unknown")


def settle_unit(
    findings: Findings, answers: JobAnswers, stated: Stated, readings: list[ReadingCells], is_machine: bool
) -> str | None:
    """The unit of the first reading, to which the others are converted in place."""
    general = _general_unit(findings, answers, stated)
    if not readings:
        return None if general in ("", "unknown") else general
    measure = stated.get("sheet", "measure") or answers.measure or ""
    names = _UnitNames(findings, general, measure, is_machine)
    unit = names.of(readings[0].unit, readings[0])
    for reading in readings:
        if (own := names.of(reading.unit, reading)) != unit and reading.amplitude is not None:
            reading.amplitude *= names.ratio(own, unit, reading.amplitude_at)
        for role, (value, written, at) in reading.beside.items():
            names.add_beside(reading, role, value, names.of(written, reading), unit, at)
    return unit or None


def _general_unit(findings: Findings, answers: JobAnswers, stated: Stated) -> str:
    general = str(stated.get("session", "unit") or answers.unit or answers.session.get("unit") or "")
    if (given := stated.values.get(("session", "unit"))) and not parse_unit(general) and parse_wording(general).unit:
        findings.ask_cell("wrong_unit", given.cell, f"{quoted(general)} holds more than a unit.", _UNITS)
    return general


class _UnitNames:
    """Completes the units that readings give in part, or not at all."""

    def __init__(self, findings: Findings, general: str, measure: str, is_machine: bool) -> None:
        self.findings, self.general, self.is_machine = findings, general, is_machine
        self.base, self.own_measure = ("", "") if general == "unknown" else parse_unit(general) or (general, "")
        self.measure = self.own_measure or measure
        self.names: dict[Unit, str] = {}

    def of(self, unit: Unit, reading: ReadingCells) -> str:
        if unit not in self.names:
            base, measure = unit[0] or self.base, unit[1] or self.measure
            self._ask_for_gaps(base, measure, reading)
            shown = "" if self.is_machine or measure == "unknown" or not base else measure
            is_general = unit == ("", "") and self.base and (not shown or self.own_measure)
            self.names[unit] = self.general if is_general else f"{base} {shown}".strip()
        return self.names[unit]

    def _ask_for_gaps(self, base: str, measure: str, reading: ReadingCells) -> None:
        at, otherwise = reading.amplitude_at, "Corrections do not depend on it."
        if not base and self.general != "unknown":
            message = f"The reading at {reading.point} has no unit."
            self.findings.ask_to_store("unit", at, message, ["unit"], _UNITS, otherwise)
        elif not measure and not self.is_machine and _is_vibration(base):
            message = f"The reading at {reading.point} is in {base}, which could be rms or peak."
            self.findings.ask_to_store("measure", at, message, ["measure"], _MEASURES, otherwise)

    def ratio(self, own: str, unit: str, at: Cell) -> float:
        if ratio := _ratio(own, unit, self.is_machine):
            self.findings.assume("unit_converted", at, f"Readings in {own} are converted to {unit}.")
        else:
            message = f"This reading is in {quoted(own)}, but the first is in {quoted(unit)}. Give both one unit."
            self.findings.ask_cell("mixed_units", at, message)
        return ratio or 1.0

    def add_beside(self, reading: ReadingCells, role: str, value: float, own: str, unit: str, at: Cell) -> None:
        if role == "uncertainty":
            reading.more[role] = value if own == unit else value * self.ratio(own, unit, at)
        elif ratio := 1.0 if own == "mm/s rms" else _ratio(own, "mm/s rms", False):
            reading.more["overall_mm_s_rms"] = value * ratio
        else:
            message = f"Overall levels in {quoted(own)} are left out. Only a velocity with rms or pk can be judged."
            self.findings.ignore("column", at, message)


def _is_vibration(unit: str) -> bool:
    with suppress(InputError):
        return parse_vibration_unit(unit).measure is None
    return False


def _ratio(unit: str, to: str, is_machine: bool) -> float | None:
    with suppress(ValueError):
        return factor(unit, to) if is_machine else vibration_factor(unit, to).real
    return None


def ask_for_gaps(findings: Findings, layout: Layout, runs: list[RunCells], needs_phase: bool) -> None:
    """Names the cell of each reading that is missing."""
    points = list(dict.fromkeys(point for run in runs for point in run.readings))
    for before, run in (pair for pair in pairwise(runs[:1] + runs) if pair[1].kind):
        if not run.readings:
            message = f"This {run.kind} run has no readings. Fill them in, or ignore the row."
            findings.ask_row("missing_readings", run.at, message)
        elif not layout.has_row_per_point:
            _ask_for_points(findings, run, points)
        elif run.readings.keys() < before.readings.keys() and run.written in ("", before.written):
            again = next(iter(run.readings.values()))
            ask_about_repeat(
                findings, again.amplitude_at.saying(again.point), before.readings[again.point].amplitude_at.row
            )
        for reading in run.readings.values():
            if needs_phase and reading.amplitude and not reading.phase_at.text:
                at = reading.phase_at if reading.phase_at.column else reading.amplitude_at
                findings.ask_cell("missing_phase", at, f"The phase at {reading.point} is missing.")


def _ask_for_points(findings: Findings, run: RunCells, points: list[str]) -> None:
    for point in (each for each in points if each not in run.readings):
        message = f"The reading at {point} is missing."
        if at := run.empty_cells.get(point):
            findings.ask_cell("missing_amplitude", at, message)
        else:
            findings.ask("missing_amplitude", run.at, f"{message} Add a row for it.", [])
