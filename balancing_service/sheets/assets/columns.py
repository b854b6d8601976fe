"""What an asset list holds, and which of its columns gives which field."""

import re

from balancing_service.sheets.answers import IGNORE
from balancing_service.sheets.files.cells import Row, column_letters, quoted
from balancing_service.sheets.files.source import Source
from balancing_service.sheets.findings import Cell
from balancing_service.sheets.headings import fold, parse_wording, words
from balancing_service.sheets.labels import PLANES, SOME_SPEED, Labelled, all_fields, find_label
from balancing_service.sheets.vocabulary import ASSET_WORDS, TELLING_WORDS

from .items import HEADINGS, ITEMS, MORE_FIELDS, AssetKind

Meaning = str | Labelled
"""An item's own field, `MORE_FIELDS`, or a field of the rotor."""

NUMBERS, LOCATIONS = ("equipment", "number"), ("functional_location", "location")
_SITE = ("maintenance_plant", "site", "other_site")
# The roles that can fill a field, best first. Two columns of one rank are asked about.
_RANKS: dict[AssetKind, dict[str, tuple[str, ...]]] = {
    "sites": {"code": ("code", *_SITE), "name": ("site_name", "name", "description"), "time_zone": ("time_zone",)},
    "machines": {
        "site": _SITE,
        "tag": ("tag machine", *NUMBERS, "code", *LOCATIONS),
        "name": ("machine_name", "name", "description", "location_name"),
        "external_id": ("external_id", "number", "equipment"),
    },
    "rotors": {
        "site": _SITE,
        "machine": ("tag machine", "equipment"),
        "name": ("rotor_name", "name", "description"),
        "serial_number": ("serial_number",),
        "model": ("model",),
        "external_id": ("external_id", "number"),
    },
}
_USED = {role for ranks in _RANKS.values() for field in ranks.values() for role in " ".join(field).split()}
_NO_HEADINGS = ("_words", "_values")
_TABLE_PREFIX = re.compile(r"^(?:V_)?(?:EQUI|EQKT|EQUZ|ILOA|ITOB|IFLOTX?|ASSET|AS)[-._~]|\s\([A-Z]{4,}\)$")
_ID = re.compile(r"(?=.*\d)\S+")
_ROLES = {key: role for role, keys in reversed(ASSET_WORDS.items()) for key in keys if not role.endswith(_NO_HEADINGS)}


def role_of(heading: str) -> str | None:
    return _ROLES.get(fold(heading)) or _ROLES.get(fold(_TABLE_PREFIX.sub("", heading)))


def is_footer(row: Row) -> bool:
    first = next(iter(row.cells.values()))
    is_remark = first.startswith(("#", "```")) or ASSET_WORDS["footer_words"].intersection(words(first))
    is_drawn = not first.strip("*") or not "".join(row.cells.values()).strip("-=_[]()")
    return is_drawn or (len(row.cells) == 1 and bool(is_remark))


def _holds_ids(at: int, rows: list[Row]) -> bool:
    return all(_ID.fullmatch(row.cells[at]) for row in rows if at in row.cells and not is_footer(row))


def _rotor_field(heading: str) -> Meaning | None:
    if fold(heading) == fold(MORE_FIELDS):
        return MORE_FIELDS
    found = find_label(heading)
    if found and found.field is SOME_SPEED:
        return found._replace(field=all_fields()["rotor.service_speed_rpm"])
    return found if found and (found.field.path[0] in ("rotor", "plane") or found.field is PLANES) else None


class Columns:
    """A row taken as a header. `settle` fills `meanings`."""

    def __init__(self, source: Source, worksheet: str, header: Row) -> None:
        self.findings, self.place = source.findings, Cell("", worksheet, header.number)
        self.cells = {at: Cell(text, worksheet, header.number, at) for at, text in header.cells.items()}
        self.headings = {at: source.renamed(text, at) for at, text in header.cells.items()}
        self.roles = {at: role for at, text in self.headings.items() if (role := role_of(text))}
        others = (at for at in self.headings if at not in self.roles)
        self.rotor_fields = {at: found for at in others if (found := _rotor_field(self.headings[at]))}
        self.meanings: dict[int, Meaning] = {}

    def known(self) -> int:
        """How many different things its headings name that some list could use."""
        return len(_USED.intersection(self.roles.values())) + len(set(self.rotor_fields.values()))

    def having(self, *roles: str) -> list[int]:
        return [at for at, role in self.roles.items() if role in roles]

    def role_for(self, field: str) -> str | None:
        return next((self.roles[at] for at, meaning in self.meanings.items() if meaning == field), None)

    def kind(self) -> AssetKind | None:
        """None, with a question, if the headings leave a doubt."""
        if self.having("rotor_name"):
            fitting: list[AssetKind] = ["rotors"]
        elif self.having("tag", "machine", *NUMBERS, *LOCATIONS) or (self.having("code") and self.having(*_SITE)):
            fitting = self._machines_or_rotors()
        elif self.rotor_fields or self.having("serial_number", "model"):
            fitting = ["rotors"] if self.rotor_fields else ["machines", "rotors"]
        else:
            fitting = ["sites"] if self._is_plainly_sites() else list(ITEMS)
        fitting = [kind for kind in fitting if fold(self.place.worksheet) in (kind, kind[:-1])] or fitting
        if len(fitting) > 1:
            message = f"This could be a list of {' or of '.join(fitting)}."
            self.findings.ask("asset_kind", self.place, message, ["kind"], fitting)
        return fitting[0] if len(fitting) == 1 else None

    def _machines_or_rotors(self) -> list[AssetKind]:
        # A maintenance system gives a machine's mass, speed, model and serial number too, but not its grade or planes.
        general = [all_fields()[f"rotor.{name}"] for name in ("mass_kg", "service_speed_rpm")]
        is_for_balancing = any(
            isinstance(each, str) or each.field not in general or "rotor" in fold(self.headings[at])
            for at, each in self.rotor_fields.items()
        )
        if self.having(*NUMBERS, *LOCATIONS) and not self.having("machine") and not is_for_balancing:
            return ["machines"]
        if self.rotor_fields and self.having("machine") and not self.having("machine_name"):
            return ["rotors"]
        # Under the headings Machine and Name, the name could be a rotor's.
        is_open = {"machine", "name"} <= set(map(fold, self.headings.values()))
        is_open |= bool(self.rotor_fields or self.having("serial_number", "model"))
        return ["machines", "rotors"] if is_open else ["machines"]

    def _is_plainly_sites(self) -> bool:
        """Nearly every export has a site and a description, and the description is seldom the site's."""
        own = self.having("code", *_SITE, "name", "site_name", "site_detail")
        kept = [at for at, heading in self.headings.items() if heading != IGNORE]
        return len(own) == len(kept) or bool(self.having("time_zone") and len(own) + 2 >= len(kept))

    def _assign(self, kind: AssetKind) -> None:
        for field, ranks in _RANKS[kind].items():
            for rank in ranks:
                free = [at for at in self.having(*rank.split()) if at not in self.meanings]
                if free and (rank != "location_name" or self.role_for("tag") in LOCATIONS):
                    self.meanings |= dict.fromkeys(free, field)
                    break
        self.meanings |= self.rotor_fields if kind == "rotors" else {}

    def settle(self, kind: AssetKind, rows: list[Row], has_site: bool) -> None:
        self._assign(kind)
        first: dict[Meaning, int] = {}
        for at, cell in self.cells.items():
            meaning = self.meanings.get(at)
            if meaning and (other := first.setdefault(meaning, at)) != at:
                del self.meanings[at]
                if any(row.cells.get(at) != row.cells.get(other) for row in rows):
                    self._ask("repeated_column", at, "repeats another column. Ignore one of them.", kind)
            elif (doubt := self._doubt(at, kind, rows)) and self.headings[at] != IGNORE:
                self._ask("unknown_column", at, f"{doubt} Say what it holds, or ignore it.", kind)
            self._explain(cell, self.meanings.get(at))
        for name, about in ITEMS[kind].model_fields.items():
            if about.is_required() and name not in first and not (name == "site" and has_site):
                self._ask_for(name, kind)

    def _doubt(self, at: int, kind: AssetKind, rows: list[Row]) -> str | None:
        heading, role, meaning = self.headings[at], self.roles.get(at), self.meanings.get(at)
        is_as_written = heading == self.cells[at].text
        if role == "description" and meaning and is_as_written and self.having("other_record"):
            return "could describe the order in its row, and not the asset."
        if (role, meaning) == ("equipment", "external_id"):
            return None if _holds_ids(at, rows) else "could hold a name or an id."
        if role or meaning or not any(at in row.cells for row in rows):
            return None
        return "is not understood." if self._could_tell(heading, kind) else None

    def _could_tell(self, heading: str, kind: AssetKind) -> bool:
        """Whether a column that is not understood may hold something that the list lacks."""
        telling = set(TELLING_WORDS if kind == "rotors" else ())
        telling |= ASSET_WORDS["site_words"] if kind != "sites" and not self.role_for("site") else set()
        is_tagged = kind == "sites" or self.role_for("tag" if kind == "machines" else "machine") in ("tag", "machine")
        telling |= set() if is_tagged else ASSET_WORDS["tag_words"]
        return bool(telling.intersection(words(heading)) or (kind == "rotors" and parse_wording(heading).unit))

    def _ask(self, code: str, at: int, doubt: str, kind: AssetKind) -> None:
        cell = self.cells[at]
        # By its heading where that is unique, so that a saved mapping fits only the same heading.
        is_unique = [each.text for each in self.cells.values()].count(cell.text) == 1
        field = ["columns", cell.text[:200] if is_unique else column_letters(at)]
        choices = [IGNORE, *HEADINGS[kind].values()]
        self.findings.ask(code, cell, f"The column {cell.quoted} {doubt}", field, choices)

    def _ask_for(self, name: str, kind: AssetKind) -> None:
        message = f"The list has no column {quoted(HEADINGS[kind][name])}."
        advice = " Name the site." if name == "site" else " Add one, or give that heading to one of its columns."
        self.findings.ask("missing_column", self.place, message + advice, ["site"] if name == "site" else [])

    def _explain(self, cell: Cell, meaning: Meaning | None) -> None:
        if meaning is None:
            self.findings.leave_out("column", cell)
        said = meaning.field.label(meaning.name) if isinstance(meaning, Labelled) else meaning or "ignored"
        self.findings.explain(cell, said.lower().replace("_", " "))
