"""Pages at a million archive entries, and reports at ten times the data.

python -m benchmarks.growth [embedded|production] [--entries 1000000] [--pages] [--against CHECKOUT]

With --against, it only compares the server's CPU time for the overview and compliance with another checkout's.

A million entries with their sessions and analyses take about 15 GB of scratch space.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from tests.servers import ROOT, Deployment
from tests.web.server_users import add_users

from .history import fill
from .timing import duration, report, seconds_per_call
from .traffic import megabytes

_MACHINES, _ENTRIES = 200, 10_000
_FLAT = 1.25
_AS_IF_SAVED = """
from django.db.models.signals import post_save
from balancing_service.assets.models import Machine, Rotor
for model in (Machine, Rotor):
    for row in list(model.objects.exclude(pk__in=model.history.values("id"))):
        post_save.send(model, instance=row, created=True, update_fields=None, raw=False, using="default")
"""
# It runs in either checkout, which fills its own tables.
_SERVER_SECONDS = """
import contextlib, json, sys, psutil
from benchmarks.growth import Plant
from benchmarks.timing import seconds_per_call
machines, entries, paths = json.loads(sys.argv[1])
with contextlib.ExitStack() as stack:
    plant = Plant(stack, "embedded", machines, entries)
    servers = [psutil.Process(process.pid) for process in plant.service.processes.values()]
    clock = lambda: sum(sum(each.cpu_times()[:2]) for server in servers for each in [server, *server.children(True)])
    def get(path):
        for _ in range(5):
            url = plant.service.url + path
            assert plant.service.http.request("GET", url, headers=plant.headers, redirect=False).status == 200
    print(json.dumps([seconds_per_call(lambda: get(path), budget_s=2, clock=clock) / 5 for path in paths]))
"""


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

    def make_verifiable(self) -> None:
        """The copied rows are not in the register, and the index of results names the first job's hashes."""
        self.service.manage("shell", "--no-imports", "--command", _AS_IF_SAVED)
        self.service.manage("rebuild_tables")

    def verify(self, *arguments: str) -> tuple[float, float]:
        """The seconds of `verify_archive`, and the peak megabytes of its largest process."""
        start, peak = time.perf_counter(), 0
        command = [sys.executable, "manage.py", "verify_archive", *arguments]
        process = psutil.Popen(command, cwd=self.service.root, env=self.service.env, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, *(each.memory_info().rss for each in [process, *process.children()]))
            time.sleep(0.1)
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
    small.make_verifiable()
    large.make_verifiable()
    seconds, peaks = zip(small.verify(), large.verify(), strict=True)
    return [*met, _times("verify_archive", *seconds, 12), _memory("verify_archive's memory", *peaks)]


def pages(small: Plant, large: Plant) -> list[bool]:
    paths = {
        "site overview": "/",
        "machine's page with its archive": "/machines/{machine}/",
        "machines/{id}/archive/": "/api/v1/machines/{machine}/archive/",
    }
    return [_times(label, small.seconds_for(path), large.seconds_for(path), 1.5) for label, path in paths.items()]


def against(other: Path, machines: int, entries: int) -> list[bool]:
    print(f"{machines} machines and {entries} entries, against {other}")
    paths = {
        "site overview": "/",
        "compliance summary": "/api/v1/compliance/",
        "compliance by month": "/api/v1/compliance/?group_by=month&measured_from=2001-01-01&measured_to=2001-03-31",
        "compliance export": "/api/v1/compliance/export/",
    }
    command = [sys.executable, "-B", "-c", _SERVER_SECONDS, json.dumps([machines, entries, [*paths.values()]])]
    theirs, ours = (
        json.loads(subprocess.check_output(command, cwd=root, env=os.environ | {"PYTHONPATH": str(root)}))
        for root in (other, ROOT)
    )
    return [_times(label, *seconds, 1.5) for label, *seconds in zip(paths, theirs, ours, strict=True)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mode", nargs="?", choices=["embedded", "production"], default="embedded")
    parser.add_argument("--entries", type=int, default=1_000_000)
    parser.add_argument("--pages", action="store_true", help="leave out the reports and the verification")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    options = parser.parse_args()
    if options.against:
        return int(
            not all(
                against(options.against, _MACHINES, _ENTRIES) + against(options.against, 10 * _MACHINES, 10 * _ENTRIES)
            )
        )
    with ExitStack() as stack:
        small = Plant(stack, options.mode, _MACHINES, _ENTRIES)
        with ExitStack() as inner:
            met = [] if options.pages else reports(small, Plant(inner, options.mode, 10 * _MACHINES, 10 * _ENTRIES))
        large = Plant(stack, options.mode, _MACHINES, options.entries)
        print(f"{options.entries} entries against {_ENTRIES}, on {_MACHINES} machines")
        met += pages(small, large)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
