"""The server's CPU time for each imported job, from upload to archive, against release 1.0.0 taken from git.

`python -m benchmarks.import_cost [JOBS] [--rounds N]`. Each has an embedded service of its own. They import JOBS at a
time in turns, so that a slow minute hits both, and each round finds the jobs of the earlier ones stored.
"""

import argparse
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

from .first_release import unpack_first_release
from .timing import duration, report

_ROOT = Path(__file__).parent.parent
# Each tree runs its own `benchmarks.imports`, whose file and measurement are the same in both.
_MEASURE = """
import sys
from benchmarks.imports import Deployment, _import
with Deployment() as service:
    for line in sys.stdin:
        print(_import(service, int(line))[1], flush=True)
"""


def _cpu_s(importer: "subprocess.Popen[str]", jobs: int) -> float:
    assert importer.stdin
    assert importer.stdout
    print(jobs, file=importer.stdin, flush=True)
    return float(importer.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="?", default=1000)
    parser.add_argument("--rounds", type=int, default=10)
    options = parser.parse_args()
    sizes = [options.jobs + number for number in range(options.rounds)]  # The size names the site.
    command, pipe = [sys.executable, "-c", _MEASURE], subprocess.PIPE
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        unpack_first_release(folder)
        both = [
            stack.enter_context(subprocess.Popen(command, cwd=root, stdin=pipe, stdout=pipe, text=True))
            for root in (folder, _ROOT)
        ]
        # The first import loads the code.
        _, *rounds = ([_cpu_s(importer, size) for importer in both] for size in (1, *sizes))
    then, now = (sum(each) / sum(sizes) for each in zip(*rounds, strict=True))
    ratios = " ".join(f"{ours / theirs:.2f}" for theirs, ours in rounds)
    note = f"{duration(now)} against {duration(then)}; by round {ratios}"
    raise SystemExit(not report("CPU for each imported job ÷ 1.0.0", now / then, at_most=1 / 3, note=note))


if __name__ == "__main__":
    main()
