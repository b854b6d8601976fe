"""A sheet's own limits, and the doubts about whatever sets a limit."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import Any

from balancing_service.engine.balancing import Plane, normalise_grade
from balancing_service.engine.core.errors import InputError

from ..answers import ALL_NOTES, IGNORE, SheetAnswers
from ..files.cells import quoted
from ..findings import Cell, Findings
from ..headings import converts, fold, parse_unit, parse_wording
from ..labels import EACH_PLANE, SOME_SPEED, VIBRATION_LIMITS
from ..lines import Given, Stated
from ..numerals import Numerals
from ..vocabulary import LABELS, LISTS, phrase
from .notes import note_key, remark_keys

_GRADE_WORDS = "|".join(filter(str.isalpha, LABELS["rotor.grade"]))
_GRADE = re.compile(
    rf"(?<![^\W_])(?:(?i:[gq]|{_GRADE_WORDS})[ -]?(?!0[.,]0)(?=\d[.,])"
    r"|(?<!-)G[ -]?(?=(?:1|16|40)(?![.,]?\d)))(\d[.,]\d\d?|\d\d?)(?![\w-]|[.,]\d)"
)
_BESIDE_GRADE = re.compile(rf"(?i)\b(?:iso|{_GRADE_WORDS})\b")
_NAMES = ("reference", "work_order", "site", "machine", "machine_name", "rotor_name", "serial_number", "technician")
_SPEED = re.compile(r"(?<![\d.,])(\d\d?[ .,]?\d{3}|\d{3})(?=(?:/\d{3,5}){0,3} ?([^\s,;)]+))")
_FASTER = 1.1
_STATED_LIMITS = ("drawing", "vibration")
"""The criteria whose limit does not follow from the rotor's mass and speed."""


def about_limits(cells: list[Cell]) -> list[Cell]:
    """Of text that is left out, what names a grade, a speed or two planes."""
    return [each for each in cells if _GRADE.search(text := each.text[:999]) or _rpm_in(text) or _says_two_planes(text)]


def _rpm_in(text: str) -> int:
    return max([0, *(int(re.sub(r"\D", "", n)) for n, unit in _SPEED.findall(text[:999]) if converts(unit, "rpm"))])


def _says_two_planes(text: str) -> bool:
    return any(each in fold(text) for each in LISTS["two_planes"])


def vibration_limit(findings: Findings, numerals: Numerals, stated: Stated) -> Given | None:
    found = [(of, stated.values[field.path]) for of, field in VIBRATION_LIMITS.items() if field.path in stated.values]
    if not found or not (number := numerals.split(found[0][1].cell, "The vibration limit")):
        return None
    of, given = found[0]
    unit = number[1] or given.unit
    if len(found) > 1:
        findings.ask_row("conflict", found[1][1].cell, "A job has one vibration limit. Keep one.")
    elif not of:
        message = f"{quoted(given.label)} could limit the overall level or the 1× reading."
        choices = [field.label() + f" ({unit})" * bool(unit) for field in VIBRATION_LIMITS.values()][:2]
        findings.ask("which_level", given.cell, message, [given.answer, given.label], choices)
    unit = " ".join(parse_unit(unit) or [unit]).strip()
    return Given({"amplitude": number[0], "unit": unit, "of": of}, given.cell)


def settle_speed_and_mass(
    findings: Findings, stated: Stated, unread: list[Cell], rotor: dict[str, Any], *, in_shop: bool
) -> None:
    """A bare "Speed" may be a shop's, and a bare "Weight" the whole machine's. Either would loosen the limit."""
    sets_limit = rotor.get("criterion") not in _STATED_LIMITS
    ask = findings.ask_before_pass if sets_limit else findings.ask_to_store
    if (speed := stated.values.get(SOME_SPEED.path)) and "service_speed_rpm" in rotor:
        stated.values.setdefault(("sheet", "run_speed_rpm"), speed)
    elif speed:
        message = f"{speed.cell.quoted} could be the service speed, which sets the limit, or the balancing speed."
        choices = [f"{each} speed ({speed.unit or 'rpm'})" for each in ("Service", "Balancing")]
        ask_speed = ask if in_shop else findings.ask_to_store  # In its own machine a rotor mostly runs as in service.
        ask_speed("which_speed", speed.cell, message, ["lines", speed.label], choices, "It is taken as the first.")
        rotor["service_speed_rpm"] = speed.value
    if (mass := stated.values.get(("rotor", "mass_kg"))) and parse_wording(mass.label).key in ("mass", "weight"):
        message = "This could be the mass of the rotor, which sets the limit, or of the whole machine."
        choices = [f"Rotor mass ({mass.unit})", IGNORE]
        ask("which_mass", mass.cell, message, [mass.answer, mass.label], choices, "It is taken as the first.")
    for cell in unread if sets_limit else ():
        if isinstance(rpm := rotor.get("service_speed_rpm"), float) and _rpm_in(cell.text) > _FASTER * rpm:
            message = f"{cell.quoted} is faster than the service speed. Correct that, or empty this cell."
            ask("conflict", cell, message, ["cells", cell.address], [""], "")


def settle_grade(findings: Findings, stated: Stated, unread: list[Cell], rotor: dict[str, Any]) -> None:
    """A title may name a grade that the job lacks or contradicts. Each plane's tolerance may derive from it."""
    own = stated.values.get(("rotor", "grade"))
    for cell in unread if rotor.get("criterion", "iso") == "iso" else ():
        for grade in map(normalise_grade, _GRADE.findall(cell.text[:999])):
            message = f"{cell.quoted} names the grade {grade}, but "
            if "grade" not in rotor and ("criterion" in rotor or not _tolerances(stated)):
                message, answer = message + "no line says that it is required.", findings.for_job("rotor", "grade")
                findings.ask_before_pass("grade", cell, message, answer, [grade], "It is taken as the limit.")
                rotor["grade"], own = grade, Given(grade, cell)
            with suppress(ValueError):  # The whole job is validated later.
                if own and normalise_grade(own.value) != grade:
                    message += f"the job has {own.cell.quoted}. Correct the grade, or empty this cell."
                    findings.ask_cell("conflict", cell, message, [""])


def ask_about_names(findings: Findings, answers: SheetAnswers, stated: Stated, rotor: dict[str, Any]) -> None:
    """A name such as "Impeller G2.5" may ask for more than the job does. The answer leaves the name as it is."""
    for name in _NAMES:
        given = stated.values.get(("details", name))
        if given and (doubt := _doubt_in(given.value, name, rotor)):
            key = note_key(given.cell.text)
            if remark_keys(answers).isdisjoint((key, ALL_NOTES)):
                message = f"{given.cell.quoted} {doubt}. Correct the file, or say that this is only a remark."
                findings.ask_before_pass("conflict", given.cell, message, ["notes", key], ["remarks"], "")


def without_doubtful_names(details: dict[str, Any], rotor: dict[str, Any]) -> dict[str, Any]:
    return {name: text for name, text in details.items() if not (name in _NAMES and _doubt_in(text, name, rotor))}


def _doubt_in(text: str, name: str, rotor: dict[str, Any]) -> str:
    if name == "technician":
        return "may say that the runs do not count" * phrase(text).has("doubt", "failure")
    grade, rpm, has_two_planes = _demands(text[:999])
    if not (grade or rpm or has_two_planes) or rotor.get("criterion") in _STATED_LIMITS:
        return ""
    with suppress(KeyError, TypeError, ValueError):  # The whole job is validated later.
        if grade and "grade" in rotor and grade < float(normalise_grade(rotor["grade"])[1:]):
            return f"names a stricter grade than the job's {rotor['grade']}"
        if rpm and rpm > _FASTER * float(rotor["service_speed_rpm"]):
            return "is faster than the service speed"
    return "means more planes than the job has" * (has_two_planes and len(rotor.get("planes", ())) == 1)


@lru_cache(maxsize=1024)
def _demands(name: str) -> tuple[float, int, bool]:
    """Without a word about balancing, "G1" is a generator."""
    grades = _GRADE.findall(name)
    if grades and not (_BESIDE_GRADE.search(name) or phrase(name).has("balancing", "standard")):
        grades = [each for each in grades if not each.isdecimal()]
    strictest = min((float(each.replace(",", ".")) for each in grades), default=0)
    return strictest, _rpm_in(name), _says_two_planes(name)


def _tolerances(stated: Stated) -> list[Cell]:
    return [given.cell for (path, _), given in stated.named.items() if path == ("plane", "permissible_gmm")]


def ask_about_absent_plane(findings: Findings, stated: Stated, unread: list[Cell], names: list[str]) -> None:
    """The planes share the limit, so a job that has lost one would allow the others too much."""
    hints = [cell for cell in unread if len(names) == 1 and _says_two_planes(cell.text)]
    if (count := stated.values.get(("sheet", "planes"))) and int(count.value[0][:4]) > len(names) > 0:
        hints.append(count.cell)
    for cell in hints:
        message = f"{cell.quoted} means more planes than {', '.join(names)}. Add the others, or empty this cell."
        findings.ask_before_pass("absent_plane", cell, message, ["cells", cell.address], [""], "")


def settle_tolerance(findings: Findings, given: Given, plane: dict[str, Any], rotor: dict[str, Any]) -> None:
    """One in grams holds at the plane's radius. One for the whole rotor, if each plane took it, would be too loose."""
    if given.is_mass:
        findings.assume("tolerance_as_mass", given.cell, "A tolerance that is a mass holds at its plane's radius.")
        with suppress(InputError):
            plane["permissible_gmm"] *= Plane.parse(plane).radius_mm or 0
    if given.is_mass and not plane.get("radius_mm"):
        message = f"{quoted(given.label)} is a mass, and needs the radius of {plane['name']}. Or give it in g·mm."
        findings.ask_cell("missing_radius", given.cell, message)
    if not given.name and len(rotor["planes"]) > 1 and rotor.get("criterion") != "iso":
        message = f"{quoted(given.label)} could hold for each plane, or for the whole rotor. "
        message += "If it is the rotor's, give each plane's share in a line such as “Permissible unbalance P1”."
        choice = f"Permissible unbalance {EACH_PLANE}" + f" ({given.unit})" * bool(given.unit)
        findings.ask("shared_tolerance", given.cell, message, [given.answer, given.label], [choice])


def ask_for_criterion(findings: Findings, stated: Stated, rotor: dict[str, Any], answered: str | None) -> None:
    """Without a grade, the only limit that a sheet gives is probably the one to judge by. With one, either may be."""
    planes = _tolerances(stated)
    if "criterion" in rotor or not (planes or rotor.get("vibration_limit")):
        return
    at, criterion = (planes[0], "drawing") if planes else (None, "vibration")
    what = "each plane's permissible unbalance" if planes else "the vibration limit"
    if "grade" not in rotor:
        message = f"The sheet gives no grade. Say whether {what} decides."
        answer = findings.for_job("rotor", "criterion")
        findings.ask_to_store("criterion", at, message, answer, [criterion, "iso"], "It is taken to decide.")
        rotor["criterion"] = criterion
    elif planes and answered:
        rotor["criterion"] = answered
    elif planes:
        message = f"The job has both a grade and {what}. Say which decides, "
        message += "or add the line “Criterion, drawing” or “Criterion, iso”."
        findings.ask("criterion", at, message, ["criterion"], ["drawing", "iso"])
