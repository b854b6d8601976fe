"""The labels under which a sheet can give a field. They derive from the models, so a new plain field gets its own."""

from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

from balancing_service.engine.balancing import Plane, Point, ReadingErrors, Rotor, Setup, Wheel
from balancing_service.engine.balancing.vibration_limit import VibrationLimit
from balancing_service.engine.core.fields import Unit
from balancing_service.engine.core.units import spellings_of
from balancing_service.engine.words.display_units import stem_and_unit

from .answers import RepeatedInitial, TrialWeights
from .details import JobDetails
from .files.table_writer import Value
from .headings import Wording, converts, fold, on_label, parse_wording, words
from .vocabulary import LABELS, LISTS, PLANE_WORDS, phrase


class Field(NamedTuple):
    path: tuple[str, ...]
    """Starts with `details`, `rotor`, `session`, `plane`, `point`, or `sheet` for what only steers the reading."""
    kind: Literal["number", "count", "choice", "flag", "text"]
    unit: str = ""
    choices: tuple[str, ...] = ()
    is_list: bool = False

    @property
    def spellings(self) -> list[str]:
        return _spellings(self.path)

    @property
    def is_named(self) -> bool:
        """Whether it belongs to one plane or point."""
        return self.path[0] in ("plane", "point") or self.path[-1].startswith("trial_at")

    def label(self, name: str = "") -> str:
        unit = f"({'deg' if self.unit == '°' else self.unit})" if self.unit else ""
        return " ".join(filter(None, [self.spellings[0], name, unit]))


@cache
def _spellings(path: tuple[str, ...]) -> list[str]:
    own = stem_and_unit(" ".join(path[1:]))[0].replace("_", " ").capitalize()
    return LABELS.get(".".join(path), [own])


class Labelled(NamedTuple):
    field: Field
    name: str
    """Of the plane or point; empty for all."""
    unit: str


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from _parts(part)


def fields_of(model: type[BaseModel], *prefix: str) -> Iterator[Field]:
    """The model's fields that hold a plain value or a list of numbers."""
    for name, info in model.model_fields.items():
        parts = [*_parts(info.annotation), *info.metadata]
        is_nested = any(isinstance(part, type) and issubclass(part, BaseModel | dict) for part in map(_origin, parts))
        if not is_nested and (field := _field((*prefix, name), parts)):
            yield field


def _field(path: tuple[str, ...], parts: list[Any]) -> Field | None:
    origins = list(map(_origin, parts))
    is_list = list in origins or tuple in origins
    if unit := next((part for part in parts if isinstance(part, Unit)), None):
        return Field(path, "number", unit.symbol, is_list=is_list)
    if int in origins:
        return Field(path, "count", is_list=is_list)
    if is_list:
        return None
    if Literal in origins:
        extra = ("unknown",) if path[-1] in ("phase", "weight_angles") else ()
        return Field(path, "choice", choices=get_args(parts[origins.index(Literal)]) + extra)
    return Field(path, "flag") if bool in origins else Field(path, "text") if str in origins else None


def _origin(part: Any) -> Any:
    return get_origin(part) or part


EACH_PLANE = "per plane"
"""In place of a plane's name: the sheet says that each plane has the whole value."""
PLANES = Field(("sheet", "planes"), "text", is_list=True)
COEFFICIENT = Field(("sheet", "coefficient"), "text", is_list=True)
SOME_SPEED = Field(("sheet", "speed_rpm"), "number", "rpm")
PIECE_MASS = Field(("sheet", "piece_mass_g"), "number", "g")
# By what they limit. Their unit is the sheet's own, so they are text until it is known.
VIBRATION_LIMITS = {of: Field(("sheet", f"vibration_limit_{of}".rstrip("_")), "text") for of in ("overall", "1x", "")}
_OF_A_CLASS = ("standard", "category", "support", "power_kw", "zone")
_STEERING = (
    PLANES,
    COEFFICIENT,
    SOME_SPEED,
    PIECE_MASS,
    *VIBRATION_LIMITS.values(),
    Field(("sheet", "notes"), "choice", choices=("remarks",)),
    Field(("sheet", "run_speed_rpm"), "number", "rpm"),
    Field(("sheet", "measure"), "choice", choices=("rms", "pk", "pk-pk", "unknown")),
    Field(("sheet", "trial_weights"), "choice", choices=get_args(TrialWeights)),
    Field(("sheet", "repeated_initial"), "choice", choices=get_args(RepeatedInitial)),
    Field(("sheet", "trial_at_mass_g"), "number", "g"),
    Field(("sheet", "trial_at_angle_deg"), "number", "°"),
    Field(("sheet", "bearing_a_mm"), "number", "mm"),
    Field(("sheet", "bearing_b_mm"), "number", "mm"),
)


@cache
def all_fields() -> dict[str, Field]:
    """By dotted path, in the order in which they are written."""
    found = (
        *fields_of(JobDetails, "details"),
        *fields_of(Rotor, "rotor"),
        *fields_of(Wheel, "rotor", "wheel"),
        *(each for each in fields_of(VibrationLimit, "rotor", "vibration_limit") if each.path[-1] in _OF_A_CLASS),
        *fields_of(Plane, "plane"),
        *fields_of(Setup, "session"),
        *fields_of(ReadingErrors, "session", "reading_errors"),
        *fields_of(Point, "point"),
        *_STEERING,
    )
    return {".".join(field.path): field for field in found if field.path[1:] != ("name",)}


@cache
def _by_spelling() -> dict[str, Field]:
    fields = all_fields().values()
    by_own_name = {parse_wording(" ".join(field.path[1:])).key: field for field in fields if not field.is_named}
    return by_own_name | {fold(each): field for field in fields for each in field.spellings}


@on_label
def find_label(text: str) -> Labelled | None:
    """
    >>> find_label("PLANE 2 radius [in]")[1:], find_label("rotor_weight_lb").field.path
    (('PLANE 2', 'in'), ('rotor', 'mass_kg'))
    """
    wording, known = parse_wording(text), _by_spelling()
    if wording.aside and (field := known.get(wording.key + fold(wording.aside))):
        return _labelled(field, wording._replace(aside=""))
    if field := known.get(wording.key + "rpm" * (fold(wording.unit) == "rpm")) or known.get(wording.key):
        return _labelled(field, wording)
    parts = words(wording.text)
    for size in range(min(4, len(parts) - 1), 0, -1):
        for label, rest in ((parts[:size], parts[size:]), (parts[-size:], parts[:-size])):
            field = known.get("".join(label))
            if field and field.is_named and len(rest) <= 4 and LISTS["no_plane"].isdisjoint(rest):
                return _named(field, wording, label)
    return None


def says_each_plane(field: Field, text: str) -> bool:
    return field.path[0] == "plane" and fold(text) in LISTS["each_plane"]


def _named(field: Field, wording: Wording, label: tuple[str, ...]) -> Labelled:
    name = wording.without({*label, *LISTS["before_name"]})
    name = EACH_PLANE if says_each_plane(field, name) else "" if fold(name) in PLANE_WORDS else name
    if wording.unit:
        return Labelled(field, f"{name} {wording.aside}".strip(), wording.unit)
    return Labelled(field, name, wording.aside)


def _labelled(field: Field, wording: Wording) -> Labelled | None:
    """None if what stands in brackets may make it another field."""
    if field.path == ("rotor", "mass_kg") and wording.key in ("mass", "weight") and not _is_heavy(wording.unit):
        return None
    if field.is_named and wording.aside:
        return Labelled(field, EACH_PLANE if says_each_plane(field, wording.aside) else wording.aside, wording.unit)
    if field.kind == "number" and not wording.unit:
        return Labelled(field, "", wording.aside)
    if field.path[0] != "details" and set(phrase(wording.aside).spare("filler", "number")) - {"G", "lag", "lead"}:
        return None
    return Labelled(field, "", f"{wording.unit} {wording.measure}".strip() if field.kind == "text" else wording.unit)


def _is_heavy(unit: str) -> bool:
    return converts(unit, "kg") and not {"g", "oz"} & set(spellings_of(unit))


def cells_of(field: Field, value: Any) -> list[Value]:
    if field.is_list:
        return list(value)
    if field.kind == "choice":
        return [value.replace("_", " ")]
    return [speed_cell(value) if field.unit == "rpm" else value]


def speed_cell(speed_rpm: float | None) -> Value:
    """A speed of 1.485 rpm would be questioned on reading; 1.4850 is not."""
    return f"{speed_rpm}0" if speed_rpm and 1 <= speed_rpm < 1000 and repr(speed_rpm)[-4:-3] == "." else speed_rpm
