"""What the columns of a table of runs mean, from their headings, their neighbours and their cells."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from ..answers import IGNORE
from ..files.cells import Row, column_letters, quoted
from ..files.source import Source
from ..findings import Cell
from ..headings import READING_UNITS, converts, fold, words
from ..labels import Labelled, all_fields
from ..numerals import CLOCK, is_blank, looks_numeric, split_vector
from ..planes import is_plane_name
from ..vocabulary import HEADINGS, LISTS, choice_for, phrase, plane_key
from .blocks import Block
from .column_headings import Column, parse_heading, spare_in_point
from .dates import is_time_heading
from .notes import A_DIAMETER, is_harmless_column, is_harmless_value
from .run_names import kind_in_report
from .weight_phrases import parse_weight

DIRECTIONS = ("horizontal", "vertical", "axial")

_EXAMPLES = (
    IGNORE, "Notes", "Run", "Plane", "Mass (g)", "Angle (deg)", "Weight action", "Quantity", "Trial weight kept", "Load"
)  # fmt: skip
_WEIGHT_CHOICES = {
    "mass": ("Mass (g)", "Mass removed (g)", "Mass each (g)", "Total mass (g)", IGNORE),
    "angle": ("Angle (deg)", "Blade no", "Clock position", IGNORE),
}
_SINGLE = {*HEADINGS.values(), "count", "kept"}
_OF_A_WEIGHT = {"mass", "trial", "test", "correction", "added", "removed", "blade"}

Pair = tuple[Column, Column | None]


@dataclass(slots=True)
class Layout:
    """A block, with what its columns mean."""

    block: Block
    columns: dict[int, Column] = field(default_factory=dict)
    single: dict[str, Column] = field(default_factory=dict)
    """The roles that a table has once."""
    readings: list[Pair] = field(default_factory=list)
    """Amplitude and phase."""
    weights: list[Pair] = field(default_factory=list)
    """Mass and angle."""
    beside: dict[tuple[int, str], Column] = field(default_factory=dict)
    """A reading's `overall` and `uncertainty`, by its amplitude's column."""
    fields: list[Column] = field(default_factory=list)

    @property
    def has_row_per_point(self) -> bool:
        return "point" in self.single or "direction" in self.single

    @property
    def has_row_per_plane(self) -> bool:
        """As in a shop's report, whose points are its planes."""
        return "point" in self.single and parse_heading(self.block.headings[self.single["point"].index]).role == "plane"

    def cell(self, row: Row, *roles: str) -> Cell:
        """In the first of these columns that the table has."""
        column = next(filter(None, map(self.single.get, roles)), None)
        return self.block.sheet.cell(row, column.index if column else 0)

    def heading(self, column: Column) -> Cell:
        return self.block.sheet.cell(self.block.header, column.index)


class Arranger:
    """Gives every column of a block its meaning, and asks about the rest.

    A long file repeats one header for each job. What the headings alone have settled is taken from the table above.
    """

    def __init__(self, source: Source, block: Block, above: "Arranger | None") -> None:
        self.source, self.findings, self.block = source, source.findings, block
        self.filled: dict[int, list[str]] = defaultdict(list)
        for row in block.rows:
            for index, text in row.cells.items():
                self.filled[index].append(text)
        self.in_use = {index for index, texts in self.filled.items() if not all(map(is_blank, texts[:200]))}
        headings = {index: source.renamed("", index) for index in self.filled.keys() - block.headings} | block.headings
        source.spend(len(block.rows) + 10, len(headings))
        written, answers = block.header.cells, source.answers.columns
        self.answered = {at for at, text in headings.items() if text != written.get(at, "") or text in answers}
        self.shape = (headings, written, self.filled.keys(), self.in_use, block.is_turned)
        self.alike = above if above and above.shape == self.shape else None
        self.is_reusable = not block.is_turned
        """False once the text of a cell has counted, or a question was asked."""
        self.layout: Layout | None = None
        if self.alike and self.alike.is_reusable:
            self.columns: list[Column] = self.alike.columns
        else:
            self.columns = self._in_context(
                [replace(parse_heading(headings[at]), index=at, heading=written.get(at, "")) for at in sorted(headings)]
            )

    def lay_out(self) -> Layout:
        asked, settled = self.findings.times_asked, self.alike and self.alike.is_reusable and self.alike.layout
        self.layout = replace(settled, block=self.block) if settled else self._new_layout()
        self.is_reusable &= self.findings.times_asked == asked
        return self.layout

    def _new_layout(self) -> Layout:
        layout = Layout(self.block, readings=self._paired("amplitude", "phase"), weights=self._paired("mass", "angle"))
        for role in ("overall", "uncertainty"):
            pairs = self._paired("amplitude", role) if _having(self.columns, role) else []
            layout.beside |= {(first.index, role): second for first, second in pairs if second}
        paired = [each for pair in layout.readings + layout.weights for each in pair if each and each.index]
        layout.columns = {column.index: column for column in self.columns + paired}
        for column in layout.columns.values():
            self._place(column, layout)
        self._check_count(layout)
        if not layout.readings:
            self._ask_for_readings()
        return layout

    def note_columns(self) -> list[int]:
        """Those whose text is to be read as notes."""
        unknown = (each for each in self.columns if each.role == "unknown" and self._holds_remarks(each))
        return sorted(each.index for each in (*_having(self.columns, "notes"), *unknown))

    def ask(self, code: str, column: Column, message: str, choices: tuple[str, ...] = _EXAMPLES) -> None:
        at = self.block.sheet.cell(self.block.header, column.index)
        if 0 < len(column.heading) < 200 and [*self.block.header.cells.values()].count(column.heading) == 1:
            answer = ["columns", column.heading]
        elif self.block.is_turned:
            answer = ["cells", at.address]
        else:
            answer = ["columns", column_letters(column.index)]
        self.findings.ask(code, at, message, answer, choices)

    def _cells(self, column: Column) -> list[str]:
        self.is_reusable = False
        return [text for text in self.filled.get(column.index, [])[:200] if not is_blank(text)]

    def _in_context(self, columns: list[Column]) -> list[Column]:
        columns = [self._by_cells(each, before) for before, each in pairwise(columns[:1] + columns)]
        columns = self._with_bare_grams(self._with_runs(columns))
        columns = _with_full_names(_with_phases(self._with_bare_points(columns)))
        columns = self._with_plane_radius(columns)
        roles = {each.role for each in columns}
        turned = {}
        if not roles & {"run", "kind"}:
            turned["load"] = "run"
        if not roles & {"mass", "angle", "count", "point"} and not any(_names(columns, "amplitude")):
            turned["plane"] = "point"
        if "harmonic" in roles and any(re.search("[12]y", fold(each.heading)) for each in columns):
            turned["harmonic"] = "unknown"  # 2X beside 2Y is a probe.
        return [replace(each, role=turned[each.role]) if each.role in turned else each for each in columns]

    def _with_runs(self, columns: list[Column]) -> list[Column]:
        """Where no heading names the runs, the first column after their numbers may, as "Description" does."""
        counts = columns[0].role in ("run", "run_no", "unknown") and len(columns) > 1
        at = int(counts and all(text.isdecimal() for text in self.filled.get(columns[0].index, ())))
        first = next((each for each in columns[at:] if each.role != "run_no"), columns[0])
        is_free = first.role == "notes" or (first.role == "unknown" and self._is_harmless(first))
        if not is_free or first.index in self.answered or _having(columns[at:], "run", "kind"):
            return columns
        kinds = {kind_in_report(text) for text in self._cells(first)} - {None}
        if "initial" not in kinds or len(kinds) < 2:
            return columns
        roles = {first.index: "run"} | {each.index: "run_no" for each in _having(columns, "run")}
        return [replace(each, role=roles.get(each.index, each.role)) for each in columns]

    def _with_bare_grams(self, columns: list[Column]) -> list[Column]:
        """ "P1 (g)" heads weights beside readings in a unit of their own, and unbalance in a shop's report."""
        units = {each.unit for each in columns if each.role == "amplitude"}
        is_report = not units and self._is_report(columns)

        def in_grams(column: Column) -> Column:
            if column.role not in ("unknown", "mass") or column.terms or not converts(column.unit, "g"):
                return column
            if is_report and (not column.name or is_plane_name(column.name)):
                return replace(column, role="amplitude")
            is_weight = units & set(READING_UNITS) and plane_key(column.name).isdecimal()
            return replace(column, role="mass") if is_weight else column

        return list(map(in_grams, columns))

    def _with_plane_radius(self, columns: list[Column]) -> list[Column]:
        """A shop's report has no weights, so a radius in it is the plane's."""
        if not _having(columns, "radius") or _having(columns, "mass", "angle", "count") or not self._is_report(columns):
            return columns
        radius = all_fields()["plane.radius_mm"]
        return [
            replace(each, role="field", labelled=Labelled(radius, "", each.unit)) if each.role == "radius" else each
            for each in columns
        ]

    def _is_report(self, columns: list[Column]) -> bool:
        """Whether the runs are only those before and after, as in a shop."""
        names = (text[:200] for each in _having(columns, "run", "kind") for text in self._cells(each))
        return {"initial"} <= set(map(kind_in_report, names)) <= {"initial", "check"}

    def _by_cells(self, column: Column, before: Column) -> Column:
        if column.role in ("mass", "action") and self._says_kept(column):
            return replace(column, role="kept", spare=" ".join(phrase(column.spare).spare("after", "run", "filler")))
        if (
            column.role == "run"
            and fold(column.heading) in LISTS["run_or_weight"]
            and _are_weights(self._cells(column))
        ):
            return replace(column, role="mass", terms=frozenset({"mass"}))
        if column.role == "direction" and not all(map(_is_direction, self._cells(column))):
            return replace(column, role="unknown")
        if column.role == "point" and before.role == "mass" and fold(column.heading) == "location":
            is_point = self._is_in_initial_run(column) and _are_points(self._cells(column))
            return column if is_point else replace(column, role="angle", unit="position", terms=frozenset({"mass"}))
        if (
            column.role == "angle"
            and is_time_heading(column.heading)
            and before.role != "mass"
            and self._is_in_initial_run(column)
        ):
            return Column("unknown", index=column.index, heading=column.heading)
        if column.unit == "position" and not column.terms & _OF_A_WEIGHT and _are_points(self._cells(column)):
            return replace(column, role="point", unit="")
        if (before.role, column.role) == ("mass", "unknown") and self._may_be_clock(column, before):
            return replace(column, role="angle", name="", unit="clock", spare=column.heading)
        return column

    def _is_in_initial_run(self, column: Column) -> bool:
        """That run has no weight, so the column is no weight's place."""
        self.is_reusable = False
        cells = self.block.rows[0].cells if self.block.rows else {}
        is_initial = any(kind_in_report(text[:200]) == "initial" for text in cells.values())
        return is_initial and bool(cells.get(column.index, "").strip("0:h ")) and not is_blank(cells[column.index])

    def _says_kept(self, column: Column) -> bool:
        if column.role == "action":
            return any(choice_for(text, ("left_on",)) for text in self._cells(column))
        choices = ("left_on", "as_listed", *(("true", "false") if "removed" in column.terms else ()))
        cells = self._cells(column) if column.terms & {"trial", "test"} else []
        return bool(cells) and all(choice_for(text, choices) and not text.isdigit() for text in cells)

    def _may_be_clock(self, column: Column, mass: Column) -> bool:
        """A "time" that only the weights have may be their place on a clock's face."""
        cells = self._cells(column)
        return 0 < len(cells) <= len(self._cells(mass)) < len(self.block.rows) and all(map(CLOCK.fullmatch, cells))

    def _with_bare_points(self, columns: list[Column]) -> list[Column]:
        """A point's name alone heads its amplitudes, if a phase belongs to it or its cells hold one."""
        roles = [each.role for each in columns]
        phased = set(map(fold, _names(columns, "phase")))
        step = -1 if next((role for role in roles if role in ("phase", "unknown")), "") == "phase" else 1
        bare_phases = {at - step for at, each in enumerate(columns) if each.role == "phase" and not each.name}

        def is_point(at: int, column: Column) -> bool:
            if column.role != "unknown" or not column.name:
                return False
            has_phase = fold(column.name) in phased or (at in bare_phases and "amplitude" not in roles)
            return any(has_phase or split_vector(text) for text in filter(looks_numeric, self._cells(column)[:20]))

        return [replace(each, role="amplitude") if is_point(at, each) else each for at, each in enumerate(columns)]

    def _paired(self, first: str, second: str) -> list[Pair]:
        """Pairs by name; seconds without a name go in order to the firsts that are left, if there are as many."""
        key = fold if first == "amplitude" else plane_key
        firsts, seconds = _having(self.columns, first), _having(self.columns, second)
        if first == "mass" and seconds and not firsts:
            firsts = [Column("mass", seconds[0].name)]
        by_name = {key(each.name): each for each in reversed(firsts)}
        partners = {key(each.name): each for each in reversed(seconds) if each.name}
        pairs = [(each, partners.get(key(each.name))) for each in firsts if by_name[key(each.name)] is each]
        pairs = _in_order(pairs, seconds)
        self._ask_about_strays(firsts + seconds, pairs, "point" if first == "amplitude" else "weight")
        return pairs

    def _ask_about_strays(self, columns: list[Column], pairs: list[Pair], what: str) -> None:
        used = {each.index for pair in pairs for each in pair if each}
        for stray in (each for each in columns if each.index not in used and each.index in self.in_use):
            message = f"It is unclear which {what} {quoted(stray.heading)} belongs to."
            if stray.role == "overall":
                message = f"{quoted(stray.heading)} is an overall level, and no 1× amplitude stands beside it."
            self.ask("unclear_column", stray, f"{message} Give it a heading of its own, or ignore it.")

    def _place(self, column: Column, layout: Layout) -> None:
        at = layout.heading(column)
        self.findings.explain(at, column.meaning)
        if column.role == "field":
            layout.fields.append(column)
        elif column.role in _SINGLE and layout.single.setdefault(column.role, column) is not column:
            if column.role != "notes":
                self.ask("repeated_column", column, f"Two columns hold the {column.meaning}. Ignore one of them.")
        elif column.role == "unknown" and not self._is_harmless(column):
            self._ask_about_unknown(column)
        elif column.role in ("unknown", "harmonic", IGNORE):
            if column.index in self.filled:
                self.findings.leave_out("column", at)
        elif column.index in self.in_use:
            self.source.check_encoding(at.saying(column.name))
            self._check_words(column)

    def _ask_about_unknown(self, column: Column) -> None:
        what = f"The column {quoted(column.heading)}" if column.heading else "This column has no heading, and"
        first = quoted(self._cells(column)[0])
        if phrase(column.heading).has("diameter"):
            self.ask("unknown_column", column, f"{what}, which holds {first}, {A_DIAMETER}", (IGNORE,))
        else:
            message = f"{what} is not understood. It holds {first}. Say what that is, or ignore it."
            self.ask("unknown_column", column, message, (*_EXAMPLES, f"{column.name or 'DE'} amplitude (mm/s rms)"))

    def _is_harmless(self, column: Column) -> bool:
        cells = self._cells(column)
        if column.heading and cells:
            says_no = any(choice_for(text, ("false",)) and text != "0" for text in cells)
            return is_harmless_column(column.heading) and not says_no
        return not any(map(looks_numeric, cells))

    def _holds_remarks(self, column: Column) -> bool:
        """Text that is the same in every row, as a customer's name is, says nothing of one run."""
        cells = self.filled.get(column.index, [])
        texts = {"" if text[0].isdigit() else text for text in cells}
        is_constant = len(texts) == 1 and column.heading and len(cells) == len(self.block.rows)
        is_name = is_constant and is_harmless_value(column.heading, cells[0])
        return self._is_harmless(column) and any(texts) and not is_name

    def _check_words(self, column: Column) -> None:
        is_weight = column.role in _WEIGHT_CHOICES
        names_plane_twice = is_weight and column.name and _having(self.columns, "plane")
        spare = column.name if names_plane_twice else "" if column.index in self.answered else column.spare
        if spare and not (column.role == "phase" and fold(column.name) in map(fold, _names(self.columns, "amplitude"))):
            message = f"{quoted(spare)} in the heading {quoted(column.heading)} is not understood. "
            message += "Say what the column holds." if is_weight else "If it is part of a name, confirm the heading."
            self.ask("unknown_word", column, message, _WEIGHT_CHOICES.get(column.role, (IGNORE, column.heading)))
        elif column.unit == "position" and any(text.replace(".", "").isdigit() for text in self._cells(column)):
            message = f"{quoted(column.heading)} could hold degrees, blade or hole numbers, or hours on the clock."
            choices = tuple(f"{column.name} {each}".strip() for each in _WEIGHT_CHOICES["angle"][:3])
            self.ask("unknown_word", column, message, choices)

    def _check_count(self, layout: Layout) -> None:
        """With a number of pieces, a mass must say whether it is that of one or of all."""
        count = next(filter(self._cells, _having(self.columns, "count")[:1]), None)
        for mass in (each for each, _ in layout.weights if each.index in self.in_use):
            if count:
                message = f"{quoted(mass.heading)} could be the mass of one of {quoted(count.heading)}, or of all."
                if len(layout.weights) > 1:
                    self.ask("unknown_word", count, message, (IGNORE,))
                elif not mass.terms & {"each", "piece", "total"}:
                    unit = mass.unit or "g"
                    self.ask("unknown_word", mass, message, (f"Mass each ({unit})", f"Total mass ({unit})"))
            elif "each" in mass.terms:
                message = f"{quoted(mass.heading)} is the mass of one piece, but no column says how many there are."
                self.ask("unknown_word", mass, message, _WEIGHT_CHOICES["mass"][:2])

    def _ask_for_readings(self) -> None:
        lack, masses = "The table has no 1× readings.", _having(self.columns, "mass") * self._is_report(self.columns)
        for mass in masses:
            message = f"{lack} Say so if {quoted(mass.heading)} is a machine's reading."
            self.ask("no_readings", mass, message, (f"{mass.name} unbalance ({mass.unit or 'g'})".strip(),))
        if not masses:
            message = f"{lack} Add a column such as “DE amplitude (mm/s rms)”, or say which holds them."
            self.findings.ask("no_readings", self.block.sheet.cell(self.block.header), message, [])


def _having(columns: list[Column], *roles: str) -> list[Column]:
    return [each for each in columns if each.role in roles]


def _names(columns: list[Column], role: str) -> list[str]:
    return [each.name for each in columns if each.role == role]


def _are_points(cells: list[str]) -> bool:
    return bool(cells) and all(text[0].isalpha() and not spare_in_point(text) for text in cells)


def _are_weights(cells: list[str]) -> bool:
    texts = [text for text in cells if not choice_for(text, ("nothing",))]
    return bool(texts) and all(text[0].isdigit() and parse_weight(text, needs_units=True).mass for text in texts)


def _is_direction(text: str) -> bool:
    return bool(choice_for(text, DIRECTIONS)) or fold(text) in LISTS["other_directions"]


def _in_order(pairs: list[Pair], seconds: list[Column]) -> list[Pair]:
    bare = [each for each in seconds if not each.name]
    if len(bare) != sum(second is None for _, second in pairs):
        return pairs
    return [(first, second or replace(bare.pop(0), name=first.name)) for first, second in pairs]


def _with_full_names(columns: list[Column]) -> list[Column]:
    """After "Bearing 1", "Phase 1" is of that bearing."""
    points = set(map(fold, _names(columns, "amplitude")))
    return [
        replace(each, name=before.name)
        if (before.role, each.role) == ("amplitude", "phase")
        and fold(each.name) not in points
        and set() < set(words(each.name)) < set(words(before.name))
        else each
        for before, each in pairwise(columns[:1] + columns)
    ]


def _with_phases(columns: list[Column]) -> list[Column]:
    """An angle is a phase if it names a point, or follows an amplitude that has no other."""
    phases, angles = _names(columns, "phase"), _names(columns, "angle")
    points = set(map(fold, _names(columns, "amplitude"))) - set(map(fold, phases))
    planes = set(map(plane_key, _names(columns, "mass")))

    def nearest(before: Column, column: Column) -> Column:
        return before if column.role in ("field", "radius") else column

    def is_phase(column: Column, before: Column) -> bool:
        if column.role != "angle" or column.terms & _OF_A_WEIGHT:
            return False
        if column.name and fold(column.name) in points and plane_key(column.name) not in planes:
            return True
        is_own = plane_key(column.name) == plane_key(before.name) if column.name else angles.count("") > 1 or not planes
        return before.role == "amplitude" and not phases and is_own

    return [
        replace(each, role="phase", spare=spare_in_point(each.name), unit=each.unit.replace("position", ""))
        if is_phase(each, before)
        else each
        for before, each in zip(accumulate(columns[:1] + columns, nearest), columns, strict=False)
    ]
