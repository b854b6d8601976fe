"""Reading a command's input, and printing a calculation's answer."""

import json
import sys
from pathlib import Path
from typing import Any

from ..engine import InputError, Kind, Problem
from ..engine.core.json_text import MAX_JSON_BYTES
from ..engine.core.models import InputModel, Notice, Result
from ..engine.words import PROGRAM, Reader


def read_file(name: str) -> bytes:
    """Reads one byte more than any input may have, so that its reader can refuse it without loading it all."""
    with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
        return file.read(MAX_JSON_BYTES + 1)


def print_answer(kind: Kind, given: InputModel, reader: Reader = PROGRAM, *, as_json: bool) -> None:
    print_result(kind, given, kind.solve(given), reader, as_json=as_json)


def print_result(kind: Kind, given: InputModel, result: Result, reader: Reader, *, as_json: bool) -> None:
    if as_json:
        print_json(result.model_dump(mode="json"))
    else:
        print(*answer_lines(kind, given, result, reader), sep="\n")


def answer_lines(kind: Kind, given: InputModel, result: Result, reader: Reader) -> list[str]:
    lines = [*kind.describe(given, result, reader), *(_warning(each, reader) for each in result.warnings)]
    return [for_console(line) for line in lines]


def _warning(warning: Notice, reader: Reader) -> str:
    if reader.is_program:
        return f"Warning ({warning.code}): {warning.message}"
    return reader.say("Warning: {warning}", warning=warning)


def for_console(text: str) -> str:
    """A search for "175 g" must find it, and an old console would show a no-break space as "?"."""
    return text.replace("\N{NO-BREAK SPACE}", " ")


def print_json(data: Any) -> None:
    can_print_unicode = (sys.stdout.encoding or "").lower().replace("-", "") == "utf8"
    print(json.dumps(data, indent=2, ensure_ascii=not can_print_unicode))


def worded(error: InputError, reader: Reader) -> InputError:
    """Each problem keeps its path, which says where in the file to look."""
    return InputError.of([Problem(each.path, for_console(reader.text(each.detail))) for each in error.problems])
