"""What one heading of a table of runs means by itself. A word that it cannot place is kept, to be asked about."""

import re
from dataclasses import dataclass, replace

from ..answers import IGNORE
from ..headings import READING_UNITS, Wording, converts, fold, on_label, parse_wording, unit_in
from ..labels import EACH_PLANE, PIECE_MASS, Labelled, find_label
from ..planes import is_plane_name
from ..vocabulary import HEADINGS, LISTS, PLANE_WORDS, Phrase, choice_for, phrase
from .weight_phrases import parse_weight

NUMERIC_ROLES = ("mass", "angle", "radius", "count", "amplitude", "phase", "overall", "uncertainty", "speed")
CONVENTIONS = ("lag", "lead", "with_rotation", "against_rotation")

_ONCE_PER_TURN = re.compile(r"(?<![^\W_])1[x×](?:n|rpm)?(?![^\W_])", re.IGNORECASE)
_HARMONIC = re.compile(r"(?<![^\W_])[2-9][x×](?![^\W_])", re.IGNORECASE)
_MASS_SYMBOL = re.compile(r"^m(?= ?(?:[(\[/]|in )k?g\b)")
_THEN_ITS_ANGLE = re.compile(r"[/@∠&] ?\w+$")
_OTHER_UNIT = re.compile(r"mV|counts|\w+/\w+")
# Such as B, DE or MOH, which is motor outboard horizontal.
_POINT_CODE = re.compile(r"[^\W\d_]{1,2}|[bcfgmpt][io]b?[hvaxy]|(?:n?[do]e|[io]b)[hvaxy]", re.IGNORECASE)
_PLACES = ("side", "holder", "place", "load", "plane", "number", "numbered", "filler")
_OF_READINGS = ("amplitude", "velocity", "phase", "angle", "clock", "measured", "overall", "total", "uncertainty")
_OF_TRIALS = ("trial", "test", "correction", "balancing", "added", "removed", "mass")
_OF_PLACES = ("angle", "position", "blade", "clock", "numbered")
_OF_WEIGHTS = (*_OF_TRIALS, *_OF_PLACES, "each", "total", "piece", "count", "measured")
_UNITS_IN_WORDS = {"clock": ", on the clock", "blade": ", by blade or hole", "position": "", "": ""}


@dataclass(frozen=True)
class Column:
    role: str
    """One of the vocabulary's headings or of `NUMERIC_ROLES`; `kept`, `harmonic`, `field`, `unknown` or `ignore`."""
    name: str = ""
    """Of the point or plane."""
    unit: str = ""
    """An angle's may be `clock`, `blade`, or `position` for any of these. A count's is the mass of each piece."""
    measure: str = ""
    sense: str = ""
    spare: str = ""
    """The words that are not understood."""
    labelled: Labelled | None = None
    index: int = 0
    heading: str = ""
    """As the file has it."""
    terms: frozenset[str] = frozenset()
    """What the words of a weight's heading mean."""

    @property
    def holds_numbers(self) -> bool:
        if self.labelled:
            return self.labelled.field.kind == "number"
        return self.role in NUMERIC_ROLES or self.role == "unknown"

    @property
    def meaning(self) -> str:
        if self.labelled:
            return self.labelled.field.label(self.labelled.name).lower()
        if self.role in ("unknown", "harmonic", IGNORE):
            return "ignored"
        what = {"run_no": "run number", "kind": "run", "kept": "whether the trial weight stayed on"}.get(self.role)
        role = self.role + " removed" * ("removed" in self.terms)
        unit = f"{self.unit} {self.measure}".strip()
        return what or f"{role}{f' at {self.name}' * bool(self.name)}{_UNITS_IN_WORDS.get(unit, f', in {unit}')}"


@on_label
def parse_heading(text: str) -> Column:
    """
    >>> [parse_heading(each).meaning for each in ("Phase NDE [°]", "DE 1X (ips pk)", "Weight removed, oz")]
    ['phase at NDE, in °', 'amplitude at DE, in in/s pk', 'mass removed, in oz']
    >>> parse_heading("Planned weight (g)").spare
    'Planned'
    """
    if text == IGNORE or _HARMONIC.search(text):
        return Column(IGNORE if text == IGNORE else "harmonic")
    if column := _unit_alone(text):
        return column
    wording = _wording(_MASS_SYMBOL.sub("mass", _ONCE_PER_TURN.sub(" amplitude ", text)))
    is_reading = wording.unit in READING_UNITS or bool(wording.measure)
    if (role := HEADINGS.get(wording.key)) and not is_reading and (column := _whole(role, wording)):
        return column
    if (labelled := find_label(text)) and _describes_job(labelled, wording.key, is_reading):
        return Column("field", labelled=labelled)
    found = phrase(f"{wording.text} {wording.aside}".strip())
    if role := _role_in_reading(found, wording, is_reading):
        return _reading(role, found, wording)
    return _about_weights(found, wording) or _reading("unknown", found, wording)


def _unit_alone(text: str) -> Column | None:
    unit = unit_in(text) if text != "g" else ""  # A lone g may be an acceleration.
    role = "mass" if converts(unit, "g") else "angle" if converts(unit, "°") else ""
    return Column(role, unit=unit) if role else None


def _wording(text: str) -> Wording:
    wording = parse_wording(text)
    if sense := choice_for(re.sub(r"^(°|deg|grad)", "", wording.aside, flags=re.IGNORECASE), CONVENTIONS):
        return wording._replace(aside="", sense=sense)
    if not wording.unit and _OTHER_UNIT.fullmatch(wording.aside) and phrase(wording.text).has("amplitude"):
        return wording._replace(aside="", unit=wording.aside)
    return wording


def _whole(role: str, wording: Wording) -> Column | None:
    if role in ("speed", "radius") and not wording.unit:
        return Column(role, unit=wording.aside)
    if wording.unit and role not in ("speed", "radius", "load", "unit"):
        return None  # "Location (deg)" is no point.
    is_clear = all(token.terms - {"doubt"} or len(token.text) < 3 for token in phrase(wording.aside).tokens)
    return Column(role, unit=wording.unit) if is_clear else None


def _describes_job(labelled: Labelled, key: str, is_reading: bool) -> bool:
    """Some labels describe the job as a line, but each run as a column."""
    field = labelled.field
    if field.is_list or field is PIECE_MASS or key in LISTS["of_each_run"] or field.path[-1].startswith("trial_at"):
        return False
    if field.path[-1] in ("position_mm", "bearing_a_mm", "bearing_b_mm"):
        return converts(labelled.unit, "mm")
    if labelled.name not in ("", EACH_PLANE) and field.path[0] == "plane" and not is_plane_name(labelled.name):
        return field.path[-1] == "radius_mm"
    return not is_reading or field.unit == "g·mm" or field.path[-1].startswith("vibration_limit")


def _role_in_reading(found: Phrase, wording: Wording, is_reading: bool) -> str:
    if found.has("overall", "uncertainty") or (is_reading and found.has("total")):
        return "uncertainty" if found.has("uncertainty") else "overall"
    if is_reading and _THEN_ITS_ANGLE.search(wording.text) and found.tokens[-1].terms & {"phase", "angle"}:
        return "amplitude"
    is_angle = found.has("angle", "clock") or converts(wording.unit, "°")
    if found.has("phase") or (wording.sense in ("lag", "lead") and not is_reading):
        return "phase"
    if is_angle:
        return "phase" if found.has("amplitude") else ""
    return "amplitude" if found.has("amplitude") or is_reading else ""


def _reading(role: str, found: Phrase, wording: Wording) -> Column:
    name = found.without(*_OF_READINGS)
    unit = "clock" if found.has("clock") else wording.unit
    return Column(role, name, unit, wording.measure, wording.sense, spare_in_point(name))


def spare_in_point(name: str) -> str:
    """
    >>> [spare_in_point(name) for name in ("Lado libre", "kiln side", "dryer end", "MOH", "DE predicted")]
    ['', '', '', '', 'predicted']
    """
    found = phrase(name)
    spare = [word for word in found.spare(*_PLACES) if not _POINT_CODE.fullmatch(word)]
    is_named_end = len(found.tokens) == 2 and len(spare) == 1 and found.has("holder")
    return "" if is_named_end else " ".join(spare)


def _about_weights(found: Phrase, wording: Wording) -> Column | None:
    is_mass = converts(wording.unit, "g")
    if not wording.unit and found.has("kept") and found.only("kept", "filler", "after", "run", *_OF_TRIALS):
        return Column("kept", terms=found.terms)
    if not wording.unit and {"added", "removed"} <= found.terms and found.only("added", "removed", "filler"):
        return Column("action")
    if not is_mass and _is_count(found):
        piece = parse_weight(found.text, needs_units=True)
        spare = phrase(piece.rest).spare("count", "piece", "each", "numbered", "filler", *_OF_TRIALS)
        return Column("count", unit=piece.mass, spare=" ".join(spare), terms=found.terms)
    if unit := _unit_of_angle(found, wording.unit):
        return replace(_weight("angle", found, unit.strip()), sense=wording.sense)
    if found.has("mass") or (is_mass and found.has("piece", *_OF_TRIALS)):
        return _weight("mass", found, wording.unit)
    return None


def _is_count(found: Phrase) -> bool:
    is_numbered = found.has("numbered") and not re.fullmatch(r"#.*s", found.text, re.IGNORECASE)  # "# Washers".
    is_counted = found.has("count") or (found.has("piece") and not found.has("mass") and not is_numbered)
    return is_counted and not found.has("blade", "position")


def _unit_of_angle(found: Phrase, unit: str) -> str:
    """Empty if it is no angle, and a space if it is one without a unit."""
    if converts(unit, "°"):
        return unit
    if found.has("clock", "blade") and not unit:
        return "clock" if found.has("clock") else "blade"
    if (found.has("position") or {"piece", "numbered"} <= found.terms) and not found.has("angle") and not unit:
        return "blade" if found.has("numbered", "count") else "position"
    return (unit or " ") if found.has("angle") else ""


def _weight(role: str, found: Phrase, unit: str) -> Column:
    name = found.without(*_OF_WEIGHTS)
    name = "" if fold(name) in PLANE_WORDS or (name.islower() and phrase(name).only("filler")) else name
    is_unclear = found.has("added") and found.has("removed")
    spare = found.text if is_unclear else "" if not name or is_plane_name(name) else name
    return Column(role, name, unit, spare=spare, terms=found.terms)
