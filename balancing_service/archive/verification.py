"""Checking machines' chains and files, and the service's other records against them."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import islice
from typing import Any
from uuid import UUID

from django.core.files.storage import default_storage

from ..accounts.models import User
from ..assets.models import Machine
from ..assets.selectors import instruments_of, machines_of, rotors_of, sites_of
from ..engine import KINDS
from ..proof.chains import BrokenChain
from ..proof.keys import PublicKeys
from ..proof.named_files import file_recorded_by, files_mentioned_by
from . import checkpoint_files, dependants
from .chain_check import genuine_checkpoints, is_signed_by, sound_entries, walk_from
from .models import Chain
from .reading import entries_in_order, step_over
from .recomputing import recompute
from .register.verification import verify_register
from .reports import MOST_FAULTS, ChainReport, Fault, LostPass
from .scope import EVERYTHING, Scope
from .signing_key import trusted_keys

_UUID = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def every_machine(scope: Scope = EVERYTHING) -> Iterator[tuple[UUID, Machine | None]]:
    """Each machine to verify, with its id. The machine is None if it was deleted but left a chain or checkpoints."""
    if scope.machine_id:
        traces = {scope.machine_id}
    else:
        traces = {each for each in checkpoint_files.machines_with_checkpoints() if each.int in scope.ids}
        traces.update(Chain.objects.filter(scope.part()).values_list("pk", flat=True))
    machines = Machine.objects.filter(scope.rows("pk", time=None)).select_related("site").order_by("pk")
    batch = list(machines[:500])
    while batch:
        for machine in batch:
            traces.discard(machine.pk)
            yield machine.pk, machine
        batch = list(machines.filter(pk__gt=batch[-1].pk)[:500])
    yield from ((machine_id, None) for machine_id in sorted(traces))


def verify_machine(machine: Machine) -> ChainReport:
    """The machine's chain, the records that repeat its entries, and those in the register that concern it."""
    keys = trusted_keys()
    report = verify_chain(machine.pk, machine, keys)
    for difference in islice(dependants.differences(Scope(machine.pk)), MOST_FAULTS):
        report.add(Fault(difference.check, difference.sequence, difference.detail))
    report.register = verify_register(keys, concerning(machine, report.ids_named))
    for fault in report.register.faults:
        report.add(Fault("register", None, f"in the register, {fault}"))
    return report


def concerning(machine: Machine, ids_named: set[str]) -> set[str]:
    """The ids by which rows of the register concern a machine."""
    rotors = machine.rotors.values_list("pk", flat=True)
    return {*ids_named, *map(str, [machine.pk, machine.site_id, *rotors])}


def ids_visible_to(user: User) -> set[str] | None:
    """The ids by which rows of the register concern the user's sites. None stands for all rows."""
    if user.access.sites() is None:
        return None
    records = (sites_of(user), machines_of(user), rotors_of(user), instruments_of(user))
    return {str(pk) for each in records for pk in each.values_list("pk", flat=True)}


def verify_chain(
    machine_id: UUID,
    machine: Machine | None,
    keys: PublicKeys,
    *,
    recomputing: bool = False,
    since: datetime | None = None,
) -> ChainReport:
    """Checks a machine's entries, checkpoints and files. Entries that arrive meanwhile never cause a fault.

    With `since`, it starts at the last genuine checkpoint signed by then, and takes what that covers on trust.
    """
    report = ChainReport(f"{machine.tag} at {machine.site.code}" if machine else "of unknown name")
    checkpoints = genuine_checkpoints(machine_id, keys, report, since=since)
    start = next((each.length for each in checkpoints if is_signed_by(since, each)), 0)
    if machine is None:
        report.label = checkpoints[0].machine_label if checkpoints else report.label
        report.add(Fault("chain", None, "the machine was deleted from the database"))
    files_seen: set[str] = set()
    for content in sound_entries(machine_id, checkpoints, report, first=start):
        report.ids_named |= ids_named_by(content)
        _check_files(machine_id, content, files_seen, report)
        if recomputing:
            _recompute(content, report)
    return report


def ids_named_by(content: Mapping[str, Any]) -> set[str]:
    """Of the person, the rotor, the session and the instrument of an entry."""
    session = content["session"] or {}
    records = (content.get("created_by"), content["rotor"], session, session.get("instrument"))
    return {each["id"] for each in records if isinstance(each, dict) and _UUID.fullmatch(str(each.get("id")))}


def fault_from(machine: Machine, sequence: int) -> Fault | None:
    """The first fault in this entry or a later one, or None. It reads only that part of the chain."""
    report = ChainReport(machine.tag)
    checkpoints = genuine_checkpoints(machine.pk, trusted_keys(), report)
    walk = walk_from(sequence, machine.pk, checkpoints)
    try:
        for entry in entries_in_order(machine.pk, after=sequence - 1):
            step_over(entry, walk)
        walk.finish()
    except BrokenChain as broken:
        return Fault("chain", broken.sequence, broken.detail, broken.last_sequence)
    if walk.length < sequence:
        return Fault("chain", sequence, "it is missing")
    return next((fault for fault in report.faults if (fault.sequence or 0) >= sequence), None)


def file_matches(name: str | None, sha256: str) -> bool:
    if not name or not default_storage.exists(name):
        return False
    digest = hashlib.sha256()
    with default_storage.open(name) as file:
        for chunk in file.chunks():
            digest.update(chunk)
    return digest.hexdigest() == sha256


def _recompute(content: Mapping[str, Any], report: ChainReport) -> None:
    sequence, session = content["sequence"], content["session"]
    for lost in report.lost_passes:
        if session and lost.session and lost.session["id"] == session["id"] and not lost.replaced_by:
            is_later = content["kind"] in KINDS and session["revision"] > lost.session["revision"]
            lost.replaced_by = sequence if is_later or content["kind"] == "supersession" else None
    if content["kind"] in KINDS:
        report.entries_recomputed += 1
        found = recompute(content)
        if found.lost_pass:
            report.lost_passes.append(LostPass(sequence, session, found.lost_pass))
        if found.difference:
            report.add(Fault("recompute", sequence, found.difference))


def _check_files(machine_id: UUID, content: Mapping[str, Any], seen: set[str], report: ChainReport) -> None:
    recorded, mentioned = file_recorded_by(content), files_mentioned_by(content) - seen
    seen |= mentioned
    for sha256 in filter(None, {recorded, *mentioned}):
        name = dependants.kept_file(machine_id, sha256)
        if (name or sha256 == recorded) and not file_matches(name, sha256):
            detail = f"the file that it names ({sha256}) is missing or was changed"
            report.add(Fault("file", content["sequence"], detail))
