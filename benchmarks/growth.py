"""Pages at a million archive entries, and reports at ten times the data.

python -m benchmarks.growth [embedded|production] [--entries 1000000]

A million entries with their sessions and analyses take about 15 GB of scratch space.
"""

import argparse
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil

from tests.servers import Deployment
from tests.web.server_users import add_users

from .history import fill
from .timing import duration, report, seconds_per_call
from .traffic import megabytes

_MACHINES, _ENTRIES = 200, 10_000
_FLAT = 1.25


class Plant:
    def __init__(self, stack: ExitStack, mode: str, machines: int, entries: int) -> None:
        self.service = stack.enter_context(Deployment(mode))
        self.machine = fill(self.service, machines=machines, entries=entries)
        login = add_users(self.service, auditor={"roles": ["quality"]})["auditor"]
        self.headers = {"Cookie": f"sessionid={login}", "Authorization": f"Bearer {self.service.token}"}

    def seconds_for(self, path: str) -> float:
        def get() -> None:
            url = self.service.url + path.format(machine=self.machine)
            reply = self.service.http.request("GET", url, headers=self.headers, redirect=False)
            assert reply.status == 200, reply.data[:500]

        return seconds_per_call(get, budget_s=1.5, clock=time.perf_counter)

    def verify(self) -> tuple[float, float]:
        """The seconds and the peak megabytes of `verify_archive`."""
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "manage.py", "verify_archive"]
        process = psutil.Popen(command, cwd=self.service.root, env=self.service.env, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
        assert process.wait() == 0
        return time.perf_counter() - start, peak / 2**20


def _times(label: str, small: float, large: float, target: float) -> bool:
    return report(label, large / small, at_most=target, note=f"{duration(large)} against {duration(small)}")


def _memory(label: str, small: float, large: float) -> bool:
    return report(label, large / small, at_most=_FLAT, note=f"{large:.0f} MB against {small:.0f} MB")


def reports(small: Plant, large: Plant) -> list[bool]:
    print(f"{10 * _MACHINES} machines and {10 * _ENTRIES} entries against a tenth of that")
    paths = {"compliance summary": "/api/v1/compliance/", "compliance export": "/api/v1/compliance/export/"}
    met = [_times(label, small.seconds_for(path), large.seconds_for(path), 12) for label, path in paths.items()]
    met.append(_memory("server's memory after them", megabytes(small.service), megabytes(large.service)))
    seconds, peaks = zip(small.verify(), large.verify(), strict=True)
    return [*met, _times("verify_archive", *seconds, 12), _memory("verify_archive's memory", *peaks)]


def pages(small: Plant, large: Plant) -> list[bool]:
    paths = {
        "site overview": "/",
        "machine's page with its archive": "/machines/{machine}/",
        "machines/{id}/archive/": "/api/v1/machines/{machine}/archive/",
    }
    return [_times(label, small.seconds_for(path), large.seconds_for(path), 1.5) for label, path in paths.items()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mode", nargs="?", choices=["embedded", "production"], default="embedded")
    parser.add_argument("--entries", type=int, default=1_000_000)
    options = parser.parse_args()
    with ExitStack() as stack:
        small = Plant(stack, options.mode, _MACHINES, _ENTRIES)
        with ExitStack() as inner:
            met = reports(small, Plant(inner, options.mode, 10 * _MACHINES, 10 * _ENTRIES))
        large = Plant(stack, options.mode, _MACHINES, options.entries)
        print(f"{options.entries} entries against {_ENTRIES}, on {_MACHINES} machines")
        met += pages(small, large)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
