"""Filling the rows of `critical-speeds` from a file."""

import math
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.forms import BoundField

from balancing_service.engine import InputError
from balancing_service.exchange.reading import is_short
from balancing_service.isolation.large_reads import about_to_read
from balancing_service.sheets.files.cells import MAX_FILE_BYTES
from balancing_service.sheets.sweep_table import read_sweep_table

from .form import CalculatorForm

MOST_ROWS = 300
"""Two such tables stay within a page's `MAX_FIELDS`."""


def with_table(typed: CalculatorForm, file: UploadedFile | None, into: str) -> dict[str, Any]:
    """The page's context: the form as typed, with the file's rows in the list `into`, and what was read."""
    draft = typed.root.read(BoundField.value, whole=True)
    try:
        if file is None:
            raise InputError("Choose a file first.")
        if not is_short(raw := file.read(MAX_FILE_BYTES + 1)):
            about_to_read(MAX_FILE_BYTES)
        table = read_sweep_table(raw, draft.get("sensor") or "")
    except InputError as error:
        return {"form": typed.edited(), "table_problems": [problem.detail for problem in error.problems[:10]]}
    rows, remarks = sorted(table.given["readings"], key=lambda row: row["speed_rpm"]), table.remarks
    if (every := math.ceil(len(rows) / MOST_ROWS)) > 1:
        remarks.append(f"One in {every} of its {len(rows)} rows is used. The command line and the API take them all.")
    terms = {name: value for name, value in table.given.items() if name != "readings"}
    if into == "readings":
        draft |= terms
    elif differing := [name for name, value in terms.items() if value != draft.get(name)]:
        problem = f"The file's {differing[0]} is {terms[differing[0]]}. Both sweeps must have the same."
        return {"form": typed.edited(), "table_problems": [problem]}
    form = CalculatorForm(typed.kind, user=typed.user, values=draft | {into: rows[:: every or 1]})
    return {"form": form, "table_remarks": [*remarks, "Check the other fields, then press Calculate."]}
