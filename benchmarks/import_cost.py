"""The server's CPU time for each imported job, from upload to archive, against release 1.0.0 taken from git.

`python -m benchmarks.import_cost [JOBS] [--rounds N]`. The two take turns, each in a fresh embedded service.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from .first_release import unpack_first_release
from .timing import duration, report

_ROOT = Path(__file__).parent.parent
# Each tree runs its own `benchmarks.imports`, whose file and measurement are the same in both.
_MEASURE = """
from benchmarks.imports import Deployment, _import
with Deployment() as service:
    _import(service, 1)
    print(_import(service, {jobs})[1] / {jobs})
"""


def _cpu_s_per_job(root: Path | str, jobs: int) -> float:
    command = [sys.executable, "-c", _MEASURE.format(jobs=jobs)]
    return float(subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="?", default=1000)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        unpack_first_release(folder)
        rounds = [[_cpu_s_per_job(root, options.jobs) for root in (folder, _ROOT)] for _ in range(options.rounds)]
    then, now = map(statistics.median, zip(*rounds, strict=True))
    note = f"{duration(now)} against {duration(then)}"
    raise SystemExit(not report("CPU for each imported job ÷ 1.0.0", now / then, at_most=1 / 3, note=note))


if __name__ == "__main__":
    main()
