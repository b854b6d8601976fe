"""Checking one chain, a machine's or the register, against its hashes and checkpoints."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import Any
from uuid import UUID

from ..proof.chains import BrokenChain, ChainWalk
from ..proof.checkpoints import Statement
from ..proof.keys import PublicKeys
from . import checkpoint_files
from .reading import ChainRows, entries_in_order, statement_of, step_over
from .reports import ChainReport, Fault


def genuine_checkpoints(
    chain_id: UUID, keys: PublicKeys, report: ChainReport, *, newest: int | None = None, since: datetime | None = None
) -> list[Statement]:
    """Newest first. The newest alone shows any rewriting; the others locate it.

    With `since`, they go back to the last one signed by then.
    """
    in_database = set(_back_to(since, _in_database(chain_id, report, newest)))
    in_files = set(_back_to(since, islice(checkpoint_files.newest_first(chain_id), newest)))
    if max((each.length for each in in_database), default=0) > max((each.length for each in in_files), default=0):
        report.notes.append("The last checkpoint has no copy in the file storage. Sign the chain again to restore it.")
    genuine = []
    for checkpoint in sorted(in_database | in_files, key=lambda each: -each.length):
        if doubt := _doubt_about(checkpoint, chain_id, keys):
            report.add(Fault("checkpoint", checkpoint.length, f"{checkpoint} {doubt}"))
        else:
            genuine.append(checkpoint)
    report.checkpoints_checked = len(genuine)
    return genuine


def is_signed_by(moment: datetime | None, checkpoint: Statement) -> bool:
    """A checkpoint's time is cut to the second, so one of the moment's own second may be later."""
    return moment is not None and checkpoint.signed_at[:19] < f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}"


def walk_from(first: int, chain_id: UUID, checkpoints: list[Statement]) -> ChainWalk:
    """A walk whose next step is the entry `first`. It takes that entry's word for the one before."""
    if first <= 1:
        return ChainWalk(str(chain_id), checkpoints)
    previous_hash = ChainRows(chain_id).entries.filter(sequence=first).values_list("previous_hash", flat=True).first()
    return ChainWalk(str(chain_id), checkpoints, first - 1, previous_hash or "")


def sound_entries(
    chain_id: UUID, checkpoints: list[Statement], report: ChainReport, *, first: int = 1
) -> Iterator[dict[str, Any]]:
    """The content of each entry up to the first break, which goes into the report with the counts."""
    walk = walk_from(first, chain_id, checkpoints)
    report.entries_skipped = walk.length
    try:
        yield from _walk(chain_id, walk)
        report.entries_checked = walk.length
    except BrokenChain as broken:
        report.add(Fault("chain", broken.sequence, broken.detail, broken.last_sequence))
        report.entries_checked = max(0, min(walk.length, broken.sequence - 1))
    report.entries_signed = min(walk.signed_length, report.entries_checked)


def _in_database(chain_id: UUID, report: ChainReport, newest: int | None) -> Iterator[Statement]:
    for row in ChainRows(chain_id).checkpoints.order_by("-length")[:newest]:
        try:
            yield statement_of(row)
        except BrokenChain as broken:
            report.add(Fault("checkpoint", broken.sequence, broken.detail))


def _back_to(moment: datetime | None, newest_first: Iterator[Statement]) -> Iterator[Statement]:
    for checkpoint in newest_first:
        yield checkpoint
        if is_signed_by(moment, checkpoint):
            return


def _doubt_about(checkpoint: Statement, machine_id: UUID, keys: PublicKeys) -> str | None:
    if checkpoint.key not in keys:
        return f"names the key {checkpoint.key}, which is not in the keys folder"
    if not checkpoint.signed.is_by(keys[checkpoint.key]):
        return "does not match its signature"
    return None if checkpoint.machine_id == str(machine_id) else "belongs to another machine"


def _walk(chain_id: UUID, walk: ChainWalk) -> Iterator[dict[str, Any]]:
    rows = ChainRows(chain_id)
    length, last_hash = rows.last_link()
    for entry in entries_in_order(chain_id, after=walk.length or -1):
        content = step_over(entry, walk)
        if walk.length == length and entry.hash != last_hash:
            raise BrokenChain(length, "it is not the entry that the chain ended with")
        yield content
    walk.finish()
    if walk.length < length:
        raise BrokenChain(walk.length + 1, f"it is missing: the chain had {length} entries", length)
    if walk.length > length and (length := rows.last_link()[0]) < walk.length:
        raise BrokenChain(length + 1, "it was not added by the service")
