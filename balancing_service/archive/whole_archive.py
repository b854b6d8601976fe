"""Verifying many machines, on several cores where that pays."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from uuid import UUID

import django
import psutil
from django.db.models import Sum

from . import dependants
from .dependants import Difference
from .models import Chain
from .register.verification import verify_register
from .reports import ChainReport, RegisterReport
from .scope import Scope
from .signing_key import trusted_keys
from .verification import concerning, every_machine, verify_chain

Finding = tuple[UUID, ChainReport] | Difference | RegisterReport

_ENTRIES_FOR_A_PROCESS = 2000
"""Checking these takes about as long as starting one."""
_PARTS_FOR_A_PROCESS = 4


def useful_processes() -> int:
    entries = Chain.objects.aggregate(all=Sum("length"))["all"] or 0
    this = psutil.Process()
    cores = len(this.cpu_affinity()) if hasattr(this, "cpu_affinity") else psutil.cpu_count() or 1
    return max(1, min(cores, entries // _ENTRIES_FOR_A_PROCESS))


def findings(scope: Scope, *, recomputing: bool, processes: int) -> Iterator[Finding]:
    """A report on each chain, each record that differs from its entry, and last the register's report."""
    if processes == 1 or scope.machine_id:
        owners = {str(scope.machine_id)} if scope.machine_id else None
        yield from _in_part(scope, recomputing, owners)
        yield verify_register(trusted_keys(), owners)
        return
    # A forked process would share this one's connection to the database.
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), initializer=django.setup)
    try:
        register = pool.submit(_whole_register)
        parts = scope.in_parts(processes * _PARTS_FOR_A_PROCESS)
        for found in pool.map(_all_in_part, parts, [recomputing] * len(parts)):
            yield from found
        yield register.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _in_part(scope: Scope, recomputing: bool, owners: set[str] | None = None) -> Iterator[Finding]:
    """Adds to `owners` the ids by which rows of the register concern these machines."""
    keys = trusted_keys()
    for machine_id, machine in every_machine(scope):
        report = verify_chain(machine_id, machine, keys, recomputing=recomputing, since=scope.since)
        if owners and machine:
            owners |= concerning(machine, report.ids_named)
        report.ids_named.clear()
        yield machine_id, report
    yield from dependants.differences(scope)


def _all_in_part(scope: Scope, recomputing: bool) -> list[Finding]:
    return list(_in_part(scope, recomputing))


def _whole_register() -> RegisterReport:
    return verify_register(trusted_keys())
