"""Importing takes time in proportion to the jobs, and exports stream in flat memory.

`python -m benchmarks.imports [JOBS]` imports JOBS (10,000) and a tenth as many, each into a fresh embedded service.
The time runs from the upload until the last job's analysis has ended.
"""

import argparse
import gc
import os
import time
import tracemalloc
from collections.abc import Iterable
from typing import Any

import django
import psutil

from balancing_service.sheets import FileFormat, run_sheet_template
from tests.servers import Deployment, wait_for

from .timing import duration, report

_JOBS_PER_MACHINE = 5
# Fewer would not fill the export's buffers, so that any longer export would seem to grow.
_FEWEST_EXPORTED = 250


def _file(count: int) -> bytes:
    template = run_sheet_template().decode("utf-8-sig")
    jobs = (divmod(number, _JOBS_PER_MACHINE) for number in range(count))
    return "\n".join(
        f"Date,{2015 + year}-03-18\n" + template.replace("SIMULATED-FAN", f"SIMULATED-{machine}")
        for machine, year in jobs
    ).encode()


def _cpu_s(server: psutil.Process) -> float:
    """With its children, living or ended: heavy work runs in one."""
    return sum(sum(each.cpu_times()[:4]) for each in (server, *server.children(recursive=True)))


def _import(service: Any, count: int) -> tuple[float, float, float]:
    """The seconds that it took, the server's CPU seconds, and the longest that another write took meanwhile."""
    site = service.call("POST", "sites/", {"code": f"SIMULATED-{count}"})
    fields = {"file": ("simulated.csv", _file(count)), "site": site["id"], "confirm": "true"}
    headers, server = {"Authorization": f"Bearer {service.token}"}, psutil.Process(service.processes["server"].pid)
    start, cpu_start, waits = time.perf_counter(), _cpu_s(server), [0.0]
    source = service.http.request("POST", f"{service.url}/api/v1/imports/", fields=fields, headers=headers).json()

    def ended() -> Any:
        before = time.perf_counter()
        service.call("PATCH", f"sites/{site['id']}/", {"name": str(len(waits))})
        waits.append(time.perf_counter() - before)
        now = service.call("GET", f"imports/{source['id']}/")
        return now["stage"] not in ("reading", "storing") and now

    def is_analysed() -> bool:
        status = service.call("GET", "analyses/?page_size=1")["results"][0]["status"]
        if status == "failed":
            raise SystemExit("An imported job's analysis failed.")
        return status == "succeeded"

    done = wait_for(ended, seconds=7200, what="the import", pause=0.5)
    if done["counts"]["created"] != count or done["stage"] != "imported":
        raise SystemExit(f"The import ended as {done['stage']}, with {done['counts']}.")
    wait_for(is_analysed, seconds=600, what="the analyses", pause=0.25)
    return time.perf_counter() - start, _cpu_s(server) - cpu_start, max(waits)


def _export_peak_bytes(count: int, file_format: FileFormat) -> int:
    from balancing_service.exchange.exports import sessions_file
    from balancing_service.jobs.models import Session

    last = Session.objects.order_by("created_at")[count - 1].created_at
    gc.collect()
    tracemalloc.start()
    chunks: Iterable[bytes] = sessions_file(Session.objects.filter(created_at__lte=last), file_format)
    sum(map(len, chunks))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _exports_are_flat(service: Any, jobs: int) -> bool:
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    os.environ.update(service.env, DJANGO_SETTINGS_MODULE="balancing_service.settings")
    django.setup()
    fewer, met = min(jobs, max(jobs // 10, _FEWEST_EXPORTED)), []
    formats: tuple[FileFormat, ...] = ("csv", "xlsx")
    for file_format in formats:
        _, few, many = (_export_peak_bytes(count, file_format) for count in (1, fewer, jobs))
        label = f"Export memory, {jobs:,} ÷ {fewer:,}, {file_format}"
        met.append(report(label, many / few, at_most=1.5, note=f"{many >> 10} kB"))
    return all(met)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="?", default=10_000)
    jobs, timings = max(parser.parse_args().jobs, 20), []
    for count in (jobs // 10, jobs):
        with Deployment() as service:
            _import(service, 1)  # Loads the code.
            timings.append(_import(service, count))
            if count == jobs:
                (few, few_cpu, _), (many, many_cpu, wait) = timings
                label, note = f"Import {jobs:,} jobs ÷ {jobs // 10:,}", f"another write took {duration(wait)} at most"
                met = report(label, many / few, at_most=12, note=f"{duration(many)}; {note}")
                met &= report(f"{label}, CPU", many_cpu / few_cpu, at_most=12, note=duration(many_cpu))
                met &= _exports_are_flat(service, jobs)
    raise SystemExit(not met)


if __name__ == "__main__":
    main()
