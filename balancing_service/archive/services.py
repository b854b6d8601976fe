"""Appends entries to the archive. Nothing else writes them."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from ..assets.models import Machine
from ..engine import ENGINE_VERSION
from ..proof.entries import FIRST_PREVIOUS_HASH, FORMAT_VERSION, hash_of, searchable
from ..statements import Prepared, WithText, insert, new, quick_entry_text, update
from .models import Chain, Entry
from .records import entry_time_text


@transaction.atomic(savepoint=False)
def append(
    machine: Machine,
    kind: str,
    *,
    source_id: UUID,
    given: Mapping[str, Any],
    result: Mapping[str, Any],
    by: Mapping[str, str],
    rotor: Mapping[str, Any] | None = None,
    session: Mapping[str, Any] | None = None,
) -> Entry:
    """Adds an entry to the machine's chain. `by`, `rotor` and `session` are the JSON data of their `records`.

    The chain stays locked until the caller's transaction ends. Lock a session before its chain, never after.
    """
    length, last_hash = _locked_end(machine)
    now = timezone.now()
    content = {
        "format_version": FORMAT_VERSION,
        "id": str(uuid4()),
        "machine": machine_record(machine),
        "sequence": length + 1,
        "previous_hash": last_hash,
        "created_at": entry_time_text(now),
        "created_by": by,
        "kind": kind,
        "source_id": str(source_id),
        "engine_version": ENGINE_VERSION,
        "rotor": rotor,
        "session": session,
    }
    given, result = (each if isinstance(each, WithText) else WithText(each) for each in (given, result))
    text = f'{quick_entry_text(content)[:-1]},"input":{given.text},"result":{result.text}}}'
    content |= {"input": given, "result": result}
    columns = {
        name: UUID(value) if value and name.endswith("id") else value for name, value in searchable(content).items()
    }
    entry = new(Entry, **columns, created_at=now, text=text, hash=hash_of(text))
    entry.content = content
    insert(entry)
    update(Chain, {"machine": machine.pk}, length=entry.sequence, last_hash=entry.hash)
    return entry


def machine_record(machine: Machine) -> dict[str, Any]:
    """The machine as an entry of today names it."""
    named = {"id": str(machine.pk), "site": machine.site.code, "tag": machine.tag, "name": machine.name}
    return named | ({"is_workshop": True} if machine.is_workshop else {})


def _locked_end(machine: Machine) -> list[Any]:
    """The length and the last hash of the machine's chain."""
    if found := _end_of_chain.rows(machine.pk):
        return found[0]
    # Another transaction may be starting the same chain.
    Chain.objects.bulk_create([Chain(machine_id=machine.pk, last_hash=FIRST_PREVIOUS_HASH)], ignore_conflicts=True)
    return _end_of_chain.first(machine.pk)


@Prepared
def _end_of_chain(machine_id: UUID) -> QuerySet[Any, Any]:
    return Chain.objects.select_for_update().filter(machine=machine_id).values_list("length", "last_hash")
