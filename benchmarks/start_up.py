"""The CPU time of `balance` on the example job, from start to exit, against release 1.0.0.

python -m benchmarks.start_up
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from .first_release import unpack_first_release
from .timing import duration, report

_ROUNDS = 40


def cpu_seconds(checkout: Path) -> float:
    command = [sys.executable, "manage.py", "balance", "examples/fan-two-plane.json"]
    with_bytecode = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    before = os.times()
    subprocess.run(command, cwd=checkout, env=with_bytecode, stdout=subprocess.DEVNULL, check=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        unpack_first_release(folder)
        rounds = [(cpu_seconds(Path(__file__).parents[1]), cpu_seconds(Path(folder))) for _ in range(_ROUNDS + 1)]
    today, first = map(statistics.median, zip(*rounds[1:], strict=True))
    ratio = statistics.median(ours / theirs for ours, theirs in rounds[1:])
    return not report("`balance` ÷ 1.0.0", ratio, at_most=0.5, note=f"{duration(today)}, {duration(first)}")


if __name__ == "__main__":
    sys.exit(main())
