"""`balance` on a run sheet: its answers, its questions and its jobs."""

import argparse
import shlex
import sys
from typing import Any

from ..engine import InputError, Kind
from ..engine.balancing import BalanceResult
from ..engine.core.json_text import parse_json
from ..engine.core.models import Result
from ..engine.words import Reader
from ..sheets import Question, RunSheet, SheetAnswers, SheetJob, read_run_sheet
from ..sheets.answers import ALL_NOTES
from .console import answer_lines, print_json, print_result, read_file, worded
from .sheet_options import PAIRS, SINGLE

_FOR_ALL_PLANES = {"trial_masses_g": "trial_mass_g", "trial_angles_deg": "trial_angle_deg"}
_WORDS_JOINED = ("weight_angles", "trial_weights", "trim_weights", "date_order", "repeated_initial")
_QUESTIONS_SHOWN = 20


def solve_sheet(kind: Kind, raw: bytes, options: argparse.Namespace, reader: Reader) -> None:
    sheet = read_run_sheet(raw, _answers(options), to_store=False)
    jobs = _chosen_jobs(sheet, options.job)
    if len(jobs) == 1:
        print_result(kind, jobs[0].input, _solve(kind, sheet, jobs[0]), reader, as_json=options.json)
    else:
        _print_several(kind, sheet, jobs, reader, as_json=options.json)


def _solve(kind: Kind, sheet: RunSheet, job: SheetJob) -> Result:
    """A guess may give corrections or a failure, but never a pass."""
    result = kind.solve(job.input)
    if isinstance(result, BalanceResult) and result.verdict == "pass" and job.key in sheet.before_pass:
        raise _refusal(sheet.before_pass[job.key], "The verdict depends on a guess.")
    return result


def _refusal(questions: list[Question], *opening: str) -> InputError:
    lines = list(dict.fromkeys(map(_with_flag, questions)))
    more = [f"And {len(lines) - _QUESTIONS_SHOWN} more."] * (len(lines) > _QUESTIONS_SHOWN)
    return InputError("\n".join([*opening, *lines[:_QUESTIONS_SHOWN], *more]))


def _answers(options: argparse.Namespace) -> SheetAnswers:
    answers = SheetAnswers.parse(parse_json(read_file(options.answers)) if options.answers else {})
    for field in SINGLE:
        if (value := getattr(options, field)) is not None:
            answers = answers.answered([field, ALL_NOTES] if field == "notes" else [field], _single_value(field, value))
    for field, (flag, metavar, _) in PAIRS.items():
        for text in getattr(options, field):
            key, has_key, value = text.rpartition("=")
            if not has_key and field not in _FOR_ALL_PLANES:
                raise InputError(f"Write {flag} as {metavar}, not {text!r}.")
            path = [field, key] if has_key else [_FOR_ALL_PLANES[field]]
            answers = answers.answered(path, _field_value(value) if field in ("rotor", "session") else value)
    return _with_radii(answers, options.radius) if options.radius else answers


def _single_value(field: str, text: str) -> str | int:
    if field in _WORDS_JOINED:
        return text.replace("-", "_").replace(" ", "_")
    if field == "positions" and text.isdecimal() and len(text) < 10:
        return int(text)
    return "\t" if (field, text) == ("separator", "tab") else text


def _with_radii(answers: SheetAnswers, given: list[str]) -> SheetAnswers:
    pairs = [text.rpartition("=") for text in given]
    if not all(name for name, _, _ in pairs):
        raise InputError("Write --radius as PLANE=RADIUS, such as P1=250.")
    known = answers.rotor.get("planes")
    planes = [{"name": name, "radius_mm": radius} for name, _, radius in pairs]
    return answers.answered(["rotor", "planes"], [*planes, *(known if isinstance(known, list) else [])])


def _field_value(text: str) -> Any:
    return parse_json(text.encode()) if text.startswith(("[", "{")) or text in ("true", "false") else text


def _chosen_jobs(sheet: RunSheet, only: str | None) -> list[SheetJob]:
    """Refuses while a question is open. What was assumed goes to standard error, so that JSON stays JSON."""
    jobs = [job for job in sheet.jobs if only in (None, job.key)]
    if only and not jobs and only not in sheet.held_up and not sheet.questions:
        raise InputError(f"There is no job {only!r}. The sheet has: {', '.join(job.key for job in sheet.jobs[:20])}.")
    if sheet.questions and not (only and jobs):
        raise _refusal(sorted(sheet.questions, key=lambda question: question.job not in (None, only)))
    _print_remarks(sheet, jobs)
    return jobs


def _print_remarks(sheet: RunSheet, jobs: list[SheetJob]) -> None:
    made = {text for job in sheet.jobs for text in job.assumptions}
    for_others = tuple(made.difference(*(job.assumptions for job in jobs)))
    for remark in (*sheet.assumptions, *sheet.ignored):
        # That a run has the weights it lists is the sheet's plain meaning, and not worth a line here.
        if remark.code != "weights_as_listed" and not remark.message.endswith(for_others):
            print(f"Note: {remark.message}", file=sys.stderr)


def _with_flag(question: Question) -> str:
    field, *keys = question.field[2 if question.field[:1] == ["jobs"] else 0 :] or [""]
    if field not in SINGLE and field not in PAIRS:
        return question.message
    flag, metavar, _ = (SINGLE | PAIRS)[field]
    if field in SINGLE:
        return f"{question.message} Use {flag} {'|'.join(question.choices[:5]).replace('_', '-') or metavar}."
    value = question.choices[0] if len(question.choices) == 1 else metavar.replace("]", "").rpartition("=")[2]
    choices = f", where {value} may be: {'; '.join(question.choices)}" if len(question.choices) > 1 else ""
    return f"{question.message} Correct the file, or use {flag} {shlex.quote('='.join([*keys, value]))}{choices}."


def _print_several(kind: Kind, sheet: RunSheet, jobs: list[SheetJob], reader: Reader, *, as_json: bool) -> None:
    """A job that cannot be solved does not hide the others, but the command then fails."""
    printed, failures = [], []
    for job in jobs:
        result, error = None, None
        try:
            result = _solve(kind, sheet, job)
        except InputError as refusal:
            error = str(worded(refusal, reader))
            failures.append(f"{reader.say('Job {title}', title=job.key)}: {error}")
        if as_json:
            solved = result.model_dump(mode="json") if result else None
            printed.append({"key": job.key, "details": job.details.stored(), "result": solved, "error": error})
        elif result:
            title = ", ".join(dict.fromkeys(filter(None, [job.key, job.details.machine, job.details.date])))
            print(reader.say("Job {title}", title=title), *answer_lines(kind, job.input, result, reader), "", sep="\n")
    if as_json:
        print_json(printed)
    if failures:
        raise InputError("\n".join(failures))
