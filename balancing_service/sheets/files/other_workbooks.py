"""Reads xls, xlsb and ods in a process of its own.

Calamine allocates whatever a file asks for, and aborts its process if that fails. No exception handler survives that.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from balancing_service.engine.core.errors import InputError

from .cells import DAMAGED, CellCount, Row, Table, require_worksheets, tidy
from .workbooks import cell_text

PASSWORD = "The workbook has a password. Save a copy without one."
_TOO_LARGE = "The workbook has too many cells, counting the empty ones between. Save it as xlsx or CSV."
_REFUSALS = {3: PASSWORD, 4: DAMAGED}
_LONGEST_S = 300


def read_other_workbook(raw: bytes, file_format: str) -> list[Table]:
    # By its path, so that the child loads neither this package nor the engine.
    command = [sys.executable, "-P", str(Path(__file__).with_name("calamine_child.py")), file_format]
    try:
        child = subprocess.run(command, input=raw, capture_output=True, timeout=_LONGEST_S, check=False)
    except subprocess.TimeoutExpired:
        raise InputError(_TOO_LARGE) from None
    if child.returncode:
        raise InputError(_REFUSALS.get(child.returncode, _TOO_LARGE))
    sheets, count = child.stdout.splitlines(), CellCount()
    require_worksheets(len(sheets))
    return [_table(json.loads(sheet), count) for sheet in sheets]


def _table(sheet: dict[str, Any], count: CellCount) -> Table:
    rows = []
    for number, values in sheet["rows"]:
        if cells := {column: text for column, value in values if (text := count.add_text(cell_text(value)))}:
            count.add_row(number, len(cells), max(cells))
            rows.append(Row(number, cells))
    filled = dict(rows)
    return Table(
        tidy(sheet["name"]),
        rows,
        frozenset((row, column) for row, column in sheet["struck"] if column in filled.get(row, ())),
        frozenset(filled.keys() & sheet["hidden_rows"]),
        frozenset(sheet["hidden_columns"]),
        sheet["is_hidden"],
        {(row, column): tidy(text) for row, column, text in sheet["comments"]},
    )
