"""`balance FILE`: what to fit, and the verdict, without a server."""

import argparse

from ..engine import KINDS
from ..engine.core.json_text import parse_json
from .calculate import print_answer, read_file


def main(argv: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="balance", description="Solve a balancing job.")
    parser.add_argument("file", metavar="FILE", help="the job; - reads standard input")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    options = parser.parse_args(argv)
    kind = KINDS["balance"]
    print_answer(kind, kind.input_model.parse(parse_json(read_file(options.file))), as_json=options.json)
