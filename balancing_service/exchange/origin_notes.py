"""What an imported session's notes say about where it came from."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from ..sheets import JobAnswers
from .answers import ImportAnswers
from .models import Import
from .planning import Plan
from .rotor_data import shown

_LONGEST_NOTES = 10_000
_HOW_TO_READ = {"lines", "columns", "runs", "cells", "rows", "notes", "worksheets"}


def row_ranges(rows: Sequence[int]) -> str:
    """
    >>> row_ranges([2, 3, 4, 7])
    '2–4, 7'
    """
    runs = ([row for _, row in run] for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _flat(answers: Mapping[str, Any]) -> Iterator[str]:
    """
    >>> list(_flat({"rotor": {"grade": "G2.5"}, "cells": {"A1": ""}}))
    ['rotor grade: G2.5', 'cells A1: empty']
    """
    for name, value in answers.items():
        if isinstance(value, dict):
            yield from (f"{name} {each}" for each in _flat(value))
        else:
            yield f"{name}: {shown(value)}"


def origin_notes(plan: Plan, source: Import, answers: ImportAnswers) -> str:
    """The archive keeps a session's notes, so these lead from each entry back to the file."""
    job = plan.job
    given = answers.for_job(job.key).model_dump(
        mode="json", exclude_defaults=True, include=set(JobAnswers.model_fields)
    )
    of_file = answers.model_dump(mode="json", exclude_defaults=True, include=_HOW_TO_READ)
    supplied, read_as = (", ".join(_flat(each))[:1000] for each in (given, of_file))
    place = [f"worksheet {job.worksheet}"] * bool(job.worksheet) + [f"rows {row_ranges(job.rows)}"] * bool(job.rows)
    lines = [
        f"Imported from {', '.join([source.file_name, *place])[:1000]} (SHA-256 {source.sha256}, import {source.pk}).",
        f"The sheet calls this job {job.details.reference}." if job.details.reference else "",
        f"The sheet names {job.details.technician} as its technician." if job.details.technician else "",
        f"Given at the import, for what the sheet lacks: {supplied}." if supplied else "",
        f"Answers about the file: {read_as}." if read_as else "",
        *plan.remarks,
        *job.assumptions,
    ]
    origin = "\n".join(filter(None, lines))[: _LONGEST_NOTES // 2]
    room, own = _LONGEST_NOTES - len(origin) - 2, job.details.notes
    if len(own) > room:
        cut = "… (the rest is in the original file)"
        own = own[: room - len(cut)] + cut
    return "\n\n".join(filter(None, [own, origin]))
