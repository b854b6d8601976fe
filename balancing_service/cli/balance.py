"""`balance FILE`: what to fit, and the verdict, without a server."""

import argparse
import json
from typing import get_args

from ..engine import InputError, balancing
from ..engine.core.json_text import parse_json
from ..engine.words import LANGUAGES, PROGRAM, Reader, Units
from .console import print_answer, read_file, worded
from .sheet_options import PAIRS, SINGLE


def main(argv: list[str]) -> None:
    options = _parser().parse_args(argv)
    reader = PROGRAM if options.json else Reader(options.language, options.units)
    try:
        _solve(options, reader)
    except InputError as error:
        raise worded(error, reader) from None


def _solve(options: argparse.Namespace, reader: Reader) -> None:
    raw, kind = read_file(options.file), next(each for each in balancing.KINDS if each.name == "balance")
    if not _is_json(options.file, raw):
        from .balance_sheet import solve_sheet  # Slow to import.

        solve_sheet(kind, raw, options, reader)
    elif any(getattr(options, name) not in (None, []) for name in (*SINGLE, *PAIRS, "radius", "answers", "job")):
        raise InputError("These options are for run sheets. A JSON job states everything itself.")
    else:
        print_answer(kind, kind.input_model.parse(parse_json(raw)), reader, as_json=options.json)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="balance", description="Solve a balancing job.", allow_abbrev=False)
    parser.add_argument(
        "file", metavar="FILE", help="JSON, or a run sheet as text or a workbook; - reads standard input"
    )
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON; a list for several jobs")
    parser.add_argument("--job", metavar="KEY", help="solve only this job of the sheet")
    parser.add_argument(
        "--units",
        choices=get_args(Units),
        default="metric",
        help="of the answer; they do not affect the file or --json",
    )
    parser.add_argument("--language", choices=LANGUAGES, default="en", help="of the answer; it does not affect --json")
    sheet = parser.add_argument_group("what a run sheet lacks or leaves ambiguous")
    sheet.add_argument("--answers", metavar="FILE", help="saved answers, as JSON; the options below add to them")
    for field, (flag, metavar, text) in SINGLE.items():
        sheet.add_argument(flag, dest=field, metavar=metavar, help=text)
    for field, (flag, metavar, text) in PAIRS.items():
        sheet.add_argument(flag, dest=field, metavar=metavar, help=text, action="append", default=[])
    sheet.add_argument("--radius", metavar="PLANE=RADIUS", action="append", default=[], help="a plane's radius")
    return parser


def _is_json(name: str, raw: bytes) -> bool:
    start = raw[:400].decode(json.detect_encoding(raw), "ignore").lstrip()
    return name.lower().endswith(".json") or (start.startswith("{") and not start.startswith("{\\rtf"))
