"""Writes jobs in the template's form, so that they read back unchanged."""

from collections.abc import Iterable, Iterator
from itertools import islice, pairwise, zip_longest
from typing import Any

from balancing_service.engine.balancing import BalanceInput

from ..answers import SheetAnswers
from ..details import JobDetails
from ..files.cells import Row, Table, TableFile, tidy
from ..files.table_writer import FileFormat, Value, as_text, write_table
from ..headings import READING_UNITS, parse_unit, unit_in
from ..labels import COEFFICIENT, PLANES, Field, all_fields, cells_of, find_label, speed_cell
from ..pointers import missing_from, to_json
from .column_headings import Column, parse_heading
from .drafting import Draft
from .limits import without_doubtful_names
from .notes import is_harmless, says_stayed_on
from .reader import SheetReader
from .run_names import VERIFICATION_RUN, WEIGHTED_RUNS

Rows = list[list[Value]]

_NO_ANSWERS = SheetAnswers()
_OF_WEIGHTS = {"plane": "Plane", "mass_g": "Mass (g)", "angle_deg": "Angle (deg)"}
_OF_WEIGHTS |= {"radius_mm": "Weight radius (mm)", "action": "Weight action"}
_OF_READINGS = {"amplitude": "amplitude{unit}", "phase_deg": "phase (deg)"}
_OF_READINGS |= {"overall_mm_s_rms": "overall (mm/s rms)", "uncertainty": "amplitude uncertainty"}


def write_run_sheet(job: BalanceInput, details: JobDetails | None = None, file_format: FileFormat = "csv") -> bytes:
    """One job as a run sheet. `read_run_sheet` gives back an equal job and equal details."""
    return b"".join(write_run_sheets([(job, details or JobDetails())], file_format))


def write_run_sheets(jobs: Iterable[tuple[BalanceInput, JobDetails]], file_format: FileFormat) -> Iterator[bytes]:
    """Any number of jobs, one below the other, in chunks of bytes and in flat memory."""
    rows = (row for job, details in jobs for row in ([], *_job_rows(job, details)))
    return write_table(islice(rows, 1, None), file_format, title="Run sheet")


def _job_rows(job: BalanceInput, details: JobDetails) -> Rows:
    """The plainest form that reads back. Whatever that leaves out or changes is set right by general lines."""
    data = job.model_dump(mode="json", exclude_defaults=True)
    data["details"] = without_doubtful_names(details.model_dump(exclude_defaults=True), data.get("rotor", {}))
    planes = [plane.name for plane in job.rotor.planes]
    for lists_planes, renames in ((False, False), (True, False), (True, True)):
        given = _with_plain_names(data) if renames else data
        lines, table = list(_lines(given, lists_planes)), _table(given["session"])
        read = _read_back([*lines, [], *table])
        if read and (lists_planes or [plane["name"] for plane in read.data["rotor"]["planes"]] == planes):
            break
    found = read.data if read else {"details": {}, "rotor": {}, "session": {}}
    for name, model in (("details", details), ("rotor", job.rotor), ("session", job.session)):
        lines += [[pointer, to_json(value)] for pointer, value in missing_from(found[name], model, name)]
    return [*lines, [], *table]


def _read_back(rows: Rows) -> Draft | None:
    cells = ({at: text for at, value in enumerate(row, 1) if (text := tidy(as_text(value)))} for row in rows)
    table = Table("", [Row(number, each) for number, each in enumerate(cells, 1) if each])
    reader = SheetReader(TableFile([table], "csv", "utf-8", ","), _NO_ANSWERS, to_store=False)
    drafts = list(reader.drafts())
    return drafts[0] if len(drafts) == 1 and not (reader.findings.questions or reader.findings.before_pass) else None


def _with_plain_names(data: dict[str, Any]) -> dict[str, Any]:
    """For names that a table cannot tell apart, such as the points "a" and "A"."""
    planes = {plane["name"]: f"P{number}" for number, plane in enumerate(data["rotor"]["planes"], 1)}
    points = dict(planes) if data["session"].get("method") == "machine" else {}

    def renamed(value: Any, name: str, holder: str) -> Any:
        if isinstance(value, dict):
            return {key: renamed(item, key, name) for key, item in value.items() if key not in ("unit", "details")}
        if isinstance(value, list):
            return [renamed(item, name, holder) for item in value]
        if name == "plane" or (name, holder) == ("name", "planes"):
            return planes[value]
        if name == "point" or (name, holder) == ("name", "points"):
            unused = f"P{len(points) + len(planes) + 1}" if points.keys() & planes else f"S{len(points) + 1}"
            return points.setdefault(value, unused)
        return value if isinstance(value, int | float) or name in ("kind", "method", "action") else None

    return renamed(data, "", "")


def _lines(data: dict[str, Any], lists_planes: bool) -> Iterator[list[Value]]:
    session, rotor = _stated_session(data["session"]), _stated_rotor(data["rotor"])
    planes = [plane["name"] for plane in rotor["planes"]] if lists_planes else None
    whole = data | {"rotor": rotor, "session": session, "sheet": _steering(data, session) | {"planes": planes}}
    for field in all_fields().values():
        if field.path[0] in ("plane", "point"):
            yield from _named_lines(field, rotor["planes"] if field.path[0] == "plane" else session.get("points", []))
        elif field is COEFFICIENT:
            for each in session.get("coefficients", []):
                yield [field.label(), each["point"], each["plane"], each["amplitude"], each["phase_deg"]]
        elif (value := _value_at(whole, field)) is not None:
            yield [field.label(), *(value if field is PLANES else cells_of(field, value))]


def _named_lines(field: Field, items: list[dict[str, Any]]) -> Iterator[list[Value]]:
    for item in items:
        value = item.get(field.path[1], 1.0 if field.path[1] == "importance" else None)
        label = field.label(item["name"])
        if value is not None and (found := find_label(label)) and found[:2] == (field, item["name"]):
            yield [label, *cells_of(field, value)]


def _stated_rotor(rotor: dict[str, Any]) -> dict[str, Any]:
    has_limit = rotor.get("vibration_limit") or any(plane.get("permissible_gmm") for plane in rotor["planes"])
    return rotor | {"criterion": rotor.get("criterion") or ("iso" if has_limit else None)}


def _stated_session(session: dict[str, Any]) -> dict[str, Any]:
    """With what a reader would otherwise ask for, or guess."""
    runs = session.get("runs", [])
    stated = {"phase": "unknown", "weight_angles": "unknown"} | {name: each for name, each in session.items() if each}
    stated["unit"] = None if runs and _unit_in_headings(session) else session.get("unit") or "unknown"
    unit = unit_in(session.get("unit") or "")
    if (unit and unit not in READING_UNITS) or "·" in unit or not all(map(_has_phases, runs)):
        stated.setdefault("method", "influence")
    return stated


def _steering(data: dict[str, Any], session: dict[str, Any]) -> dict[str, Any]:
    """The lines that answer a reader's questions in advance."""
    unit, notes = data["session"].get("unit"), data.get("details", {}).get("notes", "")
    kinds = [run["kind"] for run in session.get("runs", [])]
    is_restarted = any(one in WEIGHTED_RUNS and other in ("initial", "runout") for one, other in pairwise(kinds))
    lacks_measure = kinds and unit and not (parse_unit(unit) or ("", ""))[1] and session.get("method") != "machine"
    needed = {
        "measure": ("unknown", lacks_measure),
        "trial_weights": ("as_listed", says_stayed_on(notes)),
        "repeated_initial": ("same_job", is_restarted or kinds.count("initial") > 1),
        "notes": ("remarks", not is_harmless(notes)),
    }
    return {name: value for name, (value, is_needed) in needed.items() if is_needed} | _own_limit(data["rotor"])


def _own_limit(rotor: dict[str, Any]) -> dict[str, str]:
    limit = rotor.get("vibration_limit") or {}
    return {f"vibration_limit_{limit['of']}": f"{limit['amplitude']} {limit['unit']}"} if limit.get("unit") else {}


def _value_at(data: Any, field: Field) -> Any:
    for step in field.path:
        data = data.get(step) if data else None
    return data


def _has_phases(run: dict[str, Any]) -> bool:
    return all(reading.get("phase_deg") is not None for reading in run["readings"])


def _unit_in_headings(session: dict[str, Any]) -> str:
    unit = session.get("unit") or ""
    found = parse_heading(f"Amplitude ({unit})")
    return f" ({unit})" if found.unit and not found.name and f"{found.unit} {found.measure}".strip() == unit else ""


def _table(session: dict[str, Any]) -> Rows:
    runs = session.get("runs", [])
    used = {name for run in runs for each in (*run.get("weights", []), *run["readings"]) for name in each}
    used |= {"plane", "mass_g", "angle_deg", "amplitude", "" if runs else "phase_deg"}
    of_weights, of_readings = ([name for name in each if name in used] for each in (_OF_WEIGHTS, _OF_READINGS))
    speed, points = ["Speed (rpm)"] * any("speed_rpm" in run for run in runs), _points_for_headings(runs)
    rows: Rows = [_header(session, points, [*speed, *(_OF_WEIGHTS[name] for name in of_weights)], of_readings)]
    for number, run in enumerate(runs):
        name = VERIFICATION_RUN if run["kind"] == "verification" else run["kind"]
        start: list[Value] = [name, *[speed_cell(run.get("speed_rpm"))] * len(speed)]
        for index, cells in enumerate(_run_rows(run, of_weights, of_readings, bool(points))):
            rows.append([*([number, *start] if not points else [None] * len(start) if index else start), *cells])
    return rows


def _header(session: dict[str, Any], points: list[str], middle: list[str], of_readings: list[str]) -> list[Value]:
    readings = [_OF_READINGS[name].format(unit=_unit_in_headings(session)) for name in of_readings]
    if points:
        return ["Run", *middle, *(f"{point} {heading}" for point in points for heading in readings)]
    return ["Run no", "Run", *middle, "Point", *(each[0].upper() + each[1:] for each in readings)]


def _run_rows(run: dict[str, Any], of_weights: list[str], of_readings: list[str], is_one_row: bool) -> Rows:
    if is_one_row:
        readings = [[each.get(name) for each in run["readings"] for name in of_readings]]
    else:
        readings = [[each["point"], *map(each.get, of_readings)] for each in run["readings"]]
    fitted, blank = [list(map(weight.get, of_weights)) for weight in run.get("weights", [])], [None] * len(of_weights)
    # Beside readings, a weight that is listed twice would count once; so only the first stands beside one.
    fitted[1:1] = [blank] * (len(readings) - 1 if fitted else 0)
    return [[*(weight or blank), *(reading or [])] for weight, reading in zip_longest(fitted, readings)]


def _points_for_headings(runs: list[dict[str, Any]]) -> list[str]:
    """The points, if a row per run can hold these runs. Otherwise each reading gets a row."""
    orders = {tuple(reading["point"] for reading in run["readings"]) for run in runs}
    if len(orders) != 1 or any(one["readings"] == other["readings"] for one, other in pairwise(runs)):
        return []
    points = list(orders.pop())
    meant = [Column(role, point) for point in points for role in ("amplitude", "phase")]
    return points if all(parse_heading(f"{each.name} {each.role}") == each for each in meant) else []
