"""`calculate KIND FILE`: any calculation, without a server."""

import argparse
import sys
from typing import Any, cast

from ..engine import KINDS
from ..engine.core.json_text import parse_json
from .console import print_answer, print_json, read_file

_SWEEP_OPTIONS = ("service_speed_rpm", "min_service_speed_rpm", "slow_roll_rpm", "phase", "unit", "sensor")


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="calculate",
        description="Run one calculation on a JSON file.",
        epilog="kinds:\n" + "\n".join(f"  {kind.name:20} {kind.title}" for kind in KINDS.values()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("kind", choices=KINDS, metavar="KIND")
    parser.add_argument("file", nargs="?", metavar="FILE", help="the input; - reads standard input")
    parser.add_argument("--example", action="store_true", help="print an input to start from")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    table = parser.add_argument_group("critical-speeds", "FILE may also be a CSV file or a workbook.")
    table.add_argument("--service-speed", dest="service_speed_rpm", metavar="RPM", help="the highest speed in service")
    table.add_argument("--min-service-speed", dest="min_service_speed_rpm", metavar="RPM", help="the lowest")
    table.add_argument("--slow-roll-speed", dest="slow_roll_rpm", metavar="RPM", help="readings up to it are runout")
    table.add_argument("--phase", choices=["lag", "lead"], help="how the table shows phase (default: lag)")
    table.add_argument("--unit", help="of the amplitudes (default: as in the heading)")
    table.add_argument("--sensor", metavar="NAME", help="a word of its headings, if the table holds several")
    options = parser.parse_intermixed_args(argv)
    kind = KINDS[options.kind]
    stated = {name: value for name in _SWEEP_OPTIONS if (value := getattr(options, name))}
    if options.example:
        print_json(kind.example)
    elif options.file is None:
        parser.error("give a FILE, or --example to see what it should hold")
    elif kind.name == "critical-speeds":
        print_answer(kind, kind.input_model.parse(_sweep(read_file(options.file), stated)), as_json=options.json)
    elif stated:
        parser.error("only critical-speeds takes speeds, a phase, a unit or a sensor as options")
    else:
        print_answer(kind, kind.input_model.parse(parse_json(read_file(options.file))), as_json=options.json)


def _sweep(raw: bytes, stated: dict[str, str]) -> object:
    if raw.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
        return cast(dict[str, Any], parse_json(raw)) | stated
    from ..sheets.sweep_table import read_sweep_table  # Slow to import, and no other kind needs it.

    table = read_sweep_table(raw, stated.get("sensor", ""))
    print(*table.remarks, sep="\n", file=sys.stderr)
    return table.given | stated
