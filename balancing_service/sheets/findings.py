"""What a reader understood, assumed, left out and has to ask, each with its place in the file."""

from collections.abc import Iterable
from typing import NamedTuple

from balancing_service.engine.core.errors import InputError, Problem
from balancing_service.engine.core.models import ResultModel

from .answers import IGNORE
from .files.cells import column_letters, quoted

MAX_LISTED = 200


class Cell(NamedTuple):
    text: str
    worksheet: str
    row: int = 0
    column: int = 0
    """0 stands for the whole row; and row 0 for the whole worksheet."""

    @property
    def address(self) -> str:
        return self._on_worksheet(f"{column_letters(self.column)}{self.row}")

    @property
    def row_address(self) -> str:
        return self._on_worksheet(str(self.row))

    @property
    def quoted(self) -> str:
        return quoted(self.text)

    def saying(self, text: str) -> "Cell":
        """The same place, with a part of its text or what that stands for."""
        return Cell(text, self.worksheet, self.row, self.column)

    def _on_worksheet(self, address: str) -> str:
        return f"{self.worksheet}!{address}" if self.worksheet else address


class Remark(ResultModel):
    """Something about one place in the file."""

    code: str
    """Stable, for programs."""
    message: str
    """Starts with the worksheet, row and column."""
    worksheet: str = ""
    """Empty in a text file."""
    row: int | None = None
    """From 1."""
    column: str | None = None
    """Its letters."""


class Question(Remark):
    """What must be settled before some or all of the file can be read."""

    field: list[str]
    """The path of the answer that settles it, such as ["cells", "H13"]. Empty if only a corrected file can."""
    choices: list[str] = []
    """The usual answers. Where `field` takes free text, others are possible."""
    job: str | None = None
    """The key of the first job that it holds up, if it arose in one."""


class ColumnMeaning(ResultModel):
    """How one column was read."""

    worksheet: str
    row: int
    """Of its heading."""
    column: str
    heading: str
    meaning: str
    """In words, such as "amplitude at DE, in mm/s rms", or "ignored"."""


class Understanding(ResultModel):
    """What to show a user before anything is stored. Each list holds at most 200 entries, and none twice."""

    format: str
    """`csv` for any text; or `xlsx`, `xls`, `xlsb` or `ods`."""
    encoding: str | None
    separator: str | None
    columns: list[ColumnMeaning]
    ignored: list[Remark]
    """Worksheets, rows, columns and cells that were left out."""
    assumptions: list[Remark]
    questions: list[Question]

    def require_answers(self) -> None:
        """Raises the open questions as an `InputError`, each at the path of its answer."""
        if self.questions:
            raise InputError.of([Problem(tuple(question.field), question.message) for question in self.questions])


def located(at: Cell | None, message: str) -> dict:
    if at is None:
        return {"message": message}
    place = [f"worksheet {at.worksheet}"] * bool(at.worksheet) + [f"row {at.row}"] * bool(at.row)
    column = column_letters(at.column) if at.column else None
    where = ", ".join(place + [f"column {column}"] * bool(column))
    return {
        "message": f"{where[:1].upper()}{where[1:]}: {message}" if where else message,
        "worksheet": at.worksheet,
        "row": at.row or None,
        "column": column,
    }


class Findings:
    """Collects remarks while a file is read. What many jobs share is listed once, at its first place."""

    def __init__(self, to_store: bool = True) -> None:
        self.to_store = to_store
        self.questions: dict[object, Question] = {}
        self.assumptions: dict[object, Remark] = {}
        self.ignored: dict[object, Remark] = {}
        self.columns: dict[object, ColumnMeaning] = {}
        self.before_pass: dict[str, dict[str, Question]] = {}
        self.times_asked = 0
        self.job: str | None = None
        self.job_assumptions: dict[str, None] = {}

    def ask(self, code: str, at: Cell | None, message: str, field: Iterable[str], choices: Iterable[str] = ()) -> None:
        self.times_asked += 1
        path = tuple(field)
        key = (code, path or (at, message))
        if key not in self.questions and len(self.questions) < MAX_LISTED:
            self.questions[key] = Question(
                code=code, field=list(path), choices=list(choices), job=self.job, **located(at, message)
            )

    def ask_cell(self, code: str, at: Cell, message: str, choices: Iterable[str] = ()) -> None:
        self.ask(code, at, message, ("cells", at.address) if at.column else (), choices)

    def ask_row(self, code: str, at: Cell, message: str, choices: Iterable[str] = (IGNORE,)) -> None:
        self.ask(code, at, message, ("rows", at.row_address), choices)

    def for_job(self, *field: str) -> tuple[str, ...]:
        """The path of an answer that holds only for the job being read."""
        return "jobs", self.job or "", *field

    def ask_to_store(
        self, code: str, at: Cell | None, message: str, field: Iterable[str], choices: Iterable[str], otherwise: str
    ) -> None:
        """A question that a record needs answered, though a job can be solved without, as `otherwise` says."""
        if self.to_store:
            self.ask(code, at, message, field, choices)
        elif otherwise:
            self.assume(code, at, f"{message} {otherwise}")

    def ask_before_pass(
        self, code: str, at: Cell | None, message: str, field: Iterable[str], choices: Iterable[str], otherwise: str
    ) -> None:
        """Likewise, where a wrong guess would loosen the limit."""
        self.ask_to_store(code, at, message, field, choices, otherwise)
        if not self.to_store and message not in (asked := self.before_pass.setdefault(self.job or "", {})):
            asked[message] = Question(code=code, field=[*field], choices=[*choices], **located(at, message))

    def assume(self, code: str, at: Cell | None, message: str) -> None:
        self.job_assumptions[message] = None
        if message not in self.assumptions and len(self.assumptions) < MAX_LISTED:
            self.assumptions[message] = Remark(code=code, **located(at, message))

    def ignore(self, code: str, at: Cell, message: str) -> None:
        if message not in self.ignored and len(self.ignored) < MAX_LISTED:
            self.ignored[message] = Remark(code=code, **located(at, message))

    def leave_out(self, code: str, at: Cell) -> None:
        """A `column` by its heading, or a `comment`."""
        self.ignore(code, at, f"The {code} {at.quoted} is left out.")

    def explain(self, at: Cell, meaning: str) -> None:
        key = (at.column, at.text, meaning)
        if key not in self.columns and len(self.columns) < MAX_LISTED:
            self.columns[key] = ColumnMeaning(
                worksheet=at.worksheet, row=at.row, column=column_letters(at.column), heading=at.text, meaning=meaning
            )
