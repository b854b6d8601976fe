"""Reads a run sheet into jobs, what was understood, and open questions."""

import gc
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from pydantic import computed_field

from balancing_service.engine.balancing import BalanceInput
from balancing_service.engine.core.errors import InputError, Path, Problem
from balancing_service.engine.core.models import ResultModel

from ..answers import IGNORE, SheetAnswers
from ..details import JobDetails
from ..files.cells import Row, Table, TableFile, quoted
from ..files.source import Source
from ..files.tables import read_tables
from ..findings import Cell, Findings, Question, Understanding
from ..headings import fold
from ..labels import COEFFICIENT
from ..lines import NOTES, Line, LineReader, Stated, joined
from ..numerals import Numerals, looks_numeric
from ..vocabulary import phrase
from .blocks import Block, find_blocks
from .column_headings import Column, parse_heading
from .columns import Arranger, Layout
from .dates import Dates
from .drafting import Draft, Drafter
from .fingerprints import fingerprint
from .grouping import Grouper, JobRows
from .limits import ask_about_names
from .notes import ask_about_notes, may_matter
from .run_cells import RunReader
from .run_names import parse_run_name
from .run_rows import RunSorter, ask_about_order

MAX_JOBS = 50_000
_DATE = ("details", "date")


class SheetJob(ResultModel):
    """One job, whole and valid."""

    key: str
    """Names the job in `answers.jobs`: its reference, else its machine, else its worksheet. Unique in the file."""
    details: JobDetails
    input: BalanceInput
    worksheet: str
    """Empty in a text file."""
    rows: list[int]
    """The rows of its runs."""
    assumptions: list[str]
    """Those made for this job, worth keeping with it."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def fingerprint(self) -> str:
        """The same for every spelling of the job."""
        return fingerprint(self.input, self.details)


class RunSheet(Understanding):
    """A run sheet as it was read. It is read in full only if `questions` is empty."""

    jobs: list[SheetJob]
    """The jobs that no question holds up, in the file's order."""
    held_up: list[str]
    """The keys of the others."""
    before_pass: dict[str, list[Question]] = {}
    """With `to_store=False`: by job, the guesses that must be confirmed before a pass is believed."""


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The cycle collector would walk all that was read so far, again and again, and find nothing to free."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def read_run_sheet(
    raw: bytes,
    answers: SheetAnswers | None = None,
    *,
    to_store: bool = True,
    progress: Callable[[int, int], object] | None = None,
    each_job: Callable[[SheetJob], object] | None = None,
) -> RunSheet:
    """Reads a run sheet, as text or a workbook. Raises `InputError` only if the file is no table, or past the limits.

    With `to_store=False`, what only a record needs (the machine, the date, rms or peak) or has a usual meaning
    (the angle conventions, a number without its unit) is an assumption instead of a question.
    `progress` is called now and then with the rows done and the rows in all.
    `each_job` takes the jobs one by one instead of `jobs`, which saves memory on a long file.
    """
    answers = answers or SheetAnswers()
    jobs: list[SheetJob] = []
    keys, held_up, done = set(), [], 0
    with _collector_paused():
        file = read_tables(raw, encoding=answers.encoding, separator=answers.separator)
        reader = SheetReader(file, answers, to_store)
    total = sum(len(block.rows) for block in reader.blocks)
    with nullcontext() if each_job else _collector_paused():
        for count, draft in enumerate(reader.drafts(), 1):
            if count > MAX_JOBS:
                raise InputError(f"The file has more than {MAX_JOBS:,} jobs. Split it into parts.")
            keys.add(draft.key)
            if job := None if draft.is_held_up else _validated(draft, reader.findings):
                (each_job or jobs.append)(job)
            else:
                held_up.append(draft.key)
            done += draft.size
            if progress and (count % 100 == 0 or done == total):
                progress(done, total)
    for key in answers.jobs.keys() - keys:
        reader.findings.assume("answer_not_used", None, f"There is no job {quoted(key)}, so its answers are not used.")
    before_pass = {key: list(asked.values()) for key, asked in reader.findings.before_pass.items()}
    return RunSheet(jobs=jobs, held_up=held_up, before_pass=before_pass, **reader.source.understanding())


class SheetReader:
    """Takes a file as far as unvalidated jobs."""

    def __init__(self, file: TableFile, answers: SheetAnswers, to_store: bool) -> None:
        self.answers, self.source = answers, Source(file, answers, to_store=to_store)
        self.findings = self.source.findings
        self.is_held_up = bool(self.findings.questions)
        self.blocks = find_blocks(self.source)
        self.numerals = Numerals(self.source, lambda: self._texts(dates=False))
        self.dates = Dates(self.findings, answers.date_order, lambda: self._texts(dates=True))
        self.lines = LineReader(self.source, self.numerals)
        self.renames = {fold(name): meant for name, meant in answers.runs.items()}
        self.keys: Counter[str] = Counter()

    def drafts(self) -> Iterator[Draft]:
        if not self.blocks:
            self._ask_for_header()
        arrangers: list[Arranger] = []
        for block in self.blocks:
            arrangers.append(Arranger(self.source, block, arrangers[-1] if arrangers else None))
        notes = [list(_notes(each)) for each in arrangers]
        doubtful = ask_about_notes(self.findings, self.answers, (cell for cells in notes for cell in cells))
        for arranger, cells in zip(arrangers, notes, strict=True):
            rows, block = {cell.row for cell in cells if cell.text in doubtful}, arranger.block
            # A note beside a run holds up its own job; any other holds up all the jobs of its table.
            block.is_held_up |= self.is_held_up or not rows <= {row.number for row in block.rows}
            for draft in self._drafts_of(block, arranger):
                draft.is_held_up |= not rows.isdisjoint(draft.rows)
                yield draft

    def _drafts_of(self, block: Block, arranger: Arranger) -> Iterator[Draft]:
        self.findings.job, self.findings.job_assumptions = None, {}
        asked = self.findings.times_asked
        layout = arranger.lay_out()
        is_readable = self.findings.times_asked == asked
        stated = Stated()
        for line in block.lines:
            self.lines.read(line, stated)
        block.is_held_up |= self.findings.times_asked > asked
        repeated_initial = stated.get("sheet", "repeated_initial") or self.answers.repeated_initial
        jobs = Grouper(self.findings, self.renames, layout).jobs(repeated_initial)
        if not jobs and not stated.get("sheet", "planes"):
            message = "There are no runs below this header. Add a row for each run."
            self.findings.ask("no_runs", block.sheet.cell(block.header), message, [])
            return
        self.source.spend(len(jobs) * (len(block.lines) + len(block.remarks + block.unread) + len(layout.columns)), 1)
        for job in jobs or [JobRows()]:
            yield self._draft(layout, job, stated.copy() if len(jobs) > 1 else stated, is_readable)

    def _draft(self, layout: Layout, job: JobRows, stated: Stated, is_readable: bool) -> Draft:
        findings, block, sheet = self.findings, layout.block, layout.block.sheet
        findings.job, findings.job_assumptions, asked = None, {}, findings.times_asked
        self._read_fields(layout, job, stated)
        findings.job = key = self._key(stated, block)
        rows = list(dict.fromkeys(sheet.cell(entry.row).row for entry in job.entries))
        draft = Draft(key, sheet.cell(job.entries[0].row if rows else block.header), rows)
        # Questions about cells would only mislead while the columns themselves are in doubt.
        if is_readable:
            reader = RunReader(self.source, self.numerals, layout, stated)
            sorted_rows = RunSorter(self.source, layout).runs(job.entries, not stated.get("sheet", "repeated_initial"))
            runs = list(map(reader.read, sorted_rows))
            reader.ask_about_radii(job.entries, runs)
            drafter = Drafter(findings, self.dates, self.answers.for_job(key), draft, stated)
            drafter.describe(self.numerals, block.unread)
            drafter.fill(layout, runs, reader.point_fields)
            ask_about_names(findings, self.answers, stated, drafter.rotor)
            ask_about_order(findings, self.dates, layout, sorted_rows)
        draft.is_held_up = block.is_held_up or job.is_held_up or findings.times_asked > asked
        draft.assumptions, draft.size = list(findings.job_assumptions), len(job.entries)
        return draft

    def _read_fields(self, layout: Layout, job: JobRows, stated: Stated) -> None:
        for column in layout.fields:
            labelled = column.labelled
            assert labelled
            is_of_row = labelled.field.path[0] == "plane" and not labelled.name and layout.has_row_per_plane
            cells = {(cell.text, ""): cell for cell in [job.carried.get(column.index)] if cell}
            for entry in job.entries:
                plane = entry.point if is_of_row else ""
                if (text := entry.row.cells.get(column.index)) and (text, plane) not in cells:
                    cells[text, plane] = layout.block.sheet.cell(entry.row, column.index)
            for (_, plane), cell in cells.items():
                named = labelled._replace(name=plane) if plane else labelled
                self.lines.read(Line(layout.heading(column), [cell], named), stated, "columns")

    def _key(self, stated: Stated, block: Block) -> str:
        name = stated.get("details", "reference") or stated.get("details", "machine") or block.sheet.name or "1"
        key = name = name[:200]
        while self.keys[key]:
            self.keys[name] += 1
            key = f"{name} ({self.keys[name]})"
        self.keys[key] += 1
        return key

    def _texts(self, dates: bool) -> Iterator[str]:
        """The cells that hold dates, or those that hold numbers."""
        for block in self.blocks:
            yield from _in_lines(block.lines, dates)
            wanted = {at for at, text in block.headings.items() if _holds(parse_heading(text), dates)}
            for row in block.rows:
                yield from (text for at, text in row.cells.items() if at in wanted and (dates or looks_numeric(text)))

    def _ask_for_header(self) -> None:
        """Offers the likeliest header's columns for mapping."""
        choices = [IGNORE, "Run", "Plane", "Mass (g)", "Angle (deg)", "DE amplitude", "DE phase"]
        message = "The file has no table of runs."
        for table in self.source.tables:
            header = _likeliest_header(table)
            roles = {at: parse_heading(self.source.renamed(text, at)).role for at, text in header.cells.items()}
            for at in (at for at, role in roles.items() if role == "unknown"):
                cell = Cell(header.cells[at], table.name, header.number, at)
                asked = f"No table of runs was found. Say what the column {cell.quoted} holds."
                self.findings.ask("unknown_column", cell, asked, ["columns", cell.text[:200]], choices)
            if roles:
                message = f"Row {header.number} looks like a header, but names no runs with their readings."
        needs = "It needs a header row such as: Run, Plane, Mass (g), Angle (deg), DE amplitude (mm/s rms), DE phase."
        self.findings.ask("no_table", None, f"{message} {needs}", [])


def _likeliest_header(table: Table) -> Row:
    for header, below in zip(table.rows[:200], table.rows[1:201], strict=False):
        texts = header.cells.values()
        if len(texts) > 2 and not any(map(looks_numeric, texts)) and any(map(looks_numeric, below.cells.values())):
            return header
    return Row(0, {})


def _holds(column: Column, dates: bool) -> bool:
    return bool(column.labelled and column.labelled.field.path == _DATE) if dates else column.holds_numbers


def _in_lines(lines: list[Line], dates: bool) -> Iterator[str]:
    for line in lines:
        field = line.labelled.field if line.labelled else None
        if field and (field.path == _DATE if dates else field.kind == "number" or field is COEFFICIENT):
            yield from (cell.text for cell in line.values[2 if field is COEFFICIENT else 0 :])


def _notes(arranger: Arranger) -> Iterator[Cell]:
    """What may matter of the text around a table; and of its notes, unless the sheet says that they are remarks."""
    block = arranger.block
    between = range(block.rows[0].number + 1, block.rows[-1].number) if block.rows else ()
    yield from block.qualifiers
    taken = {cell[1:] for cell in block.qualifiers}
    valued = {line.values[0].row for line in block.lines if block.is_turned and line.values and line.bears_on_result}
    for cell in block.remarks:
        is_empty_plane = block.is_turned and cell.text.isdecimal() and len(cell.text) == 1
        if cell[1:] not in taken and (is_empty_plane or may_matter(cell.text, cell.row in between, cell.row in valued)):
            yield cell
    if any(line.values for line in block.states("sheet", "notes")):
        return
    lines = (joined(line.values) for line in block.states(*NOTES) if line.values)
    yield from (cell for cell in lines if may_matter(cell.text, cell.row in between))
    if columns := arranger.note_columns():
        yield from _beside_runs(block, columns, arranger.columns)


def _beside_runs(block: Block, columns: list[int], meanings: list[Column]) -> Iterator[Cell]:
    """A figure among the remarks may be a radius or a limit. That a rotor fails is no news until it is corrected."""
    of_notes = {each.index for each in meanings if each.role == "notes"}
    valued = {each.index for each in meanings if each.labelled and each.labelled.field.kind == "number"}
    # Below runs that stand side by side, a lone verdict is the job's, though it is in the first run's column.
    is_lone = block.is_turned and sum(at in row.cells for row in block.rows for at in columns) == 1
    for row in block.rows:
        cells = [block.sheet.cell(row, at) for at in columns if at in row.cells]
        yield from (cell for cell in cells if cell.column in of_notes and looks_numeric(cell.text))
        if notes := [cell for cell in cells if not looks_numeric(cell.text)]:
            kinds = {parse_run_name(text).kind for text in row.cells.values() if text[0].isalpha()}
            is_early = not is_lone and "check" not in kinds and kinds & {"initial", "trial"}
            notes = [cell for cell in notes if not (is_early and phrase(cell.text).is_all("failure"))]
            at_value = of_notes if valued & row.cells.keys() else ()
            yield from (cell for cell in notes if may_matter(cell.text, "trial" in kinds, cell.column in at_value))


def _validated(draft: Draft, findings: Findings) -> SheetJob | None:
    data = draft.data
    try:
        try:
            details = JobDetails.parse(data["details"])
        except InputError as error:
            raise error.under("details") from None
        job = BalanceInput.parse({"rotor": data["rotor"], "session": data["session"]})
    except InputError as error:
        origins = dict(draft.origins_in_runs()) | draft.origins
        for problem in error.problems:
            _ask_about(problem, draft, origins, findings)
        return None
    return SheetJob(
        key=draft.key,
        details=details,
        input=job,
        worksheet=draft.at.worksheet,
        rows=draft.rows,
        assumptions=draft.assumptions,
    )


def _ask_about(problem: Problem, draft: Draft, origins: dict[Path, Cell], findings: Findings) -> None:
    """Turns the engine's refusal of a field into a question about the cell that it came from."""
    path = problem.path
    name = next((step for step in reversed(path) if isinstance(step, str)), "job")
    message = f"{name}: {problem.detail}"
    size = next((size for size in range(len(path), 1, -1) if path[:size] in origins), 0)
    at = origins.get(path[:size], draft.at)
    if _is_cell_at_fault(at, path, size):
        findings.ask_cell("invalid", at, message)
    elif not size and len(path) == 2 and path[0] != "details":
        findings.ask("invalid", at, message, ["jobs", draft.key, *map(str, path)])
    else:
        findings.ask("invalid", at, message, [])


def _is_cell_at_fault(at: Cell, path: Path, size: int) -> bool:
    return bool(at.column and at.text) and size >= len(path) - 1 and path[:size][-2:-1] != ("runs",)
