"""Checking that each machine's chain is whole."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from ..assets.models import Machine
from .format import FIRST_PREVIOUS_HASH, hash_of, searchable
from .models import Chain, Entry

_BATCH = 200


@dataclass(frozen=True)
class ChainReport:
    entries_checked: int
    fault: str | None = None
    """What is wrong with the entry that follows the checked ones."""


def verify_chain(machine: Machine) -> ChainReport:
    """Safe on a running service: entries that arrive meanwhile are checked or not, but never blamed."""
    length, last_hash = _end_of(machine)
    checked, previous_hash = 0, FIRST_PREVIOUS_HASH
    for entry in _entries(machine):
        fault = _fault(entry, checked + 1, previous_hash)
        if not fault and entry.sequence == length and entry.hash != last_hash:
            fault = "it is not the entry that the chain ended with"
        if fault:
            return ChainReport(checked, fault)
        checked, previous_hash = entry.sequence, entry.hash
    if checked < length:
        return ChainReport(checked, f"it is missing: the chain had {length} entries")
    if checked > length and (length := _end_of(machine)[0]) < checked:
        return ChainReport(length, "it was not added by the service")
    return ChainReport(checked)


def _end_of(machine: Machine) -> tuple[int, str]:
    return Chain.objects.filter(machine=machine).values_list("length", "last_hash").first() or (0, "")


def _entries(machine: Machine) -> Iterator[Entry]:
    entries, last = Entry.objects.filter(machine=machine).order_by("sequence"), -1
    while batch := list(entries.filter(sequence__gt=last)[:_BATCH]):
        yield from batch
        last = batch[-1].sequence


def _fault(entry: Entry, sequence: int, previous_hash: str) -> str | None:
    if entry.sequence != sequence:
        return f"it is missing: the next entry has the number {entry.sequence}"
    if hash_of(entry.text) != entry.hash:
        return "its text does not match its hash"
    try:
        recorded = searchable(entry.content) | {"created_at": datetime.fromisoformat(entry.content["created_at"])}
    except (ValueError, KeyError, TypeError, AttributeError):
        return "its text is not an archive entry"
    for column, value in recorded.items():
        if str(getattr(entry, column)) != str(value):
            return f"its column {column} does not match its text"
    return None if entry.previous_hash == previous_hash else "it does not follow from the entry before it"
