"""A sheet's own limits: on vibration, or on each plane's unbalance."""

from typing import Any

from ..files.cells import quoted
from ..findings import Findings
from ..headings import parse_unit
from ..labels import EACH_PLANE, VIBRATION_LIMITS
from ..lines import Given, Stated
from ..numerals import Numerals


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


def ask_about_shared_tolerance(findings: Findings, stated: Stated, rotor: dict[str, Any]) -> None:
    """One for the whole rotor, if each plane took it, would pass twice the unbalance."""
    given = stated.named.get((("plane", "permissible_gmm"), ""))
    if not given or given.name or len(rotor["planes"]) < 2 or rotor.get("criterion") == "iso":
        return
    if any(plane["permissible_gmm"] == given.value for plane in rotor["planes"]):
        message = f"{quoted(given.label)} could hold for each plane, or for the whole rotor. "
        message += "If it is the rotor's, give each plane's share in a line such as “Permissible unbalance P1”."
        choice = f"Permissible unbalance {EACH_PLANE}" + f" ({given.unit})" * bool(given.unit)
        findings.ask("shared_tolerance", given.cell, message, [given.answer, given.label], [choice])


def ask_for_criterion(findings: Findings, stated: Stated, rotor: dict[str, Any], answered: str | None) -> None:
    """Without a grade, the only limit that a sheet gives is probably the one to judge by. With one, either may be."""
    planes = [given.cell for (path, _), given in stated.named.items() if path == ("plane", "permissible_gmm")]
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
