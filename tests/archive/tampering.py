"""What the owner of the database can do with raw SQL, on SQLite and on PostgreSQL."""

import hashlib
import io
import json
from uuid import UUID, uuid4

from django.core.management import CommandError, call_command
from django.db import connection

from balancing_service.archive.services import append
from balancing_service.assets.models import Machine


def grow(machine, count):
    person = {"id": str(uuid4()), "username": "technician", "full_name": "技术员\u2028"}
    for _ in range(count):
        append(machine, "note", source_id=uuid4(), given={}, result={"verdict": "fail"}, by=person)
    return machine


def new_machine(like, tag):
    return Machine.objects.create(site=like.site, tag=tag)


def sql(statement, *values):
    stored = [value.hex if isinstance(value, UUID) else value for value in values]
    with connection.cursor() as cursor:
        cursor.execute(statement, stored)
        return cursor.fetchall() if cursor.description else None


def drop_triggers(*tables):
    for table in tables or ("archive_entry", "archive_checkpoint"):
        if connection.vendor == "postgresql":
            sql("SET CONSTRAINTS ALL IMMEDIATE")
            sql(f"DROP TRIGGER IF EXISTS {table}_append_only ON {table}")
        else:
            for change in ("update", "delete", "replace"):
                sql(f"DROP TRIGGER IF EXISTS {table}_no_{change}")


def cut_off(machine, length):
    """Leaves no trace in the database."""
    drop_triggers()
    sql("DELETE FROM archive_entry WHERE machine_id = %s AND sequence > %s", machine.pk, length)
    _cover_tracks(machine)


def rebuild(machine, first_changed):
    """Turns a fail into a pass, and hashes the chain again as the service would have."""
    drop_triggers()
    previous_hash = "0" * 64
    rows = sql("SELECT sequence, text FROM archive_entry WHERE machine_id = %s ORDER BY sequence", machine.pk)
    for sequence, text in rows:
        content = json.loads(text) | {"previous_hash": previous_hash}
        if sequence == first_changed:
            content["result"]["verdict"] = "pass"
        text = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
        previous_hash = hashlib.sha256(text.encode()).hexdigest()
        sql(
            "UPDATE archive_entry SET text = %s, hash = %s, previous_hash = %s, verdict = %s"
            " WHERE machine_id = %s AND sequence = %s",
            *(text, previous_hash, content["previous_hash"], content["result"].get("verdict", "")),
            *(machine.pk, sequence),
        )
    _cover_tracks(machine)


def _cover_tracks(machine):
    last = sql("SELECT sequence, hash FROM archive_entry WHERE machine_id = %s ORDER BY sequence DESC", machine.pk)
    end = last[0] if last else (0, "0" * 64)
    sql(
        "UPDATE archive_chain SET length = %s, last_hash = %s, signed_length = 0 WHERE machine_id = %s",
        *end,
        machine.pk,
    )
    sql("DELETE FROM archive_checkpoint WHERE machine_id = %s", machine.pk)


def verify_archive(*arguments):
    """Whether the command succeeded, and all that it printed."""
    output = io.StringIO()
    try:
        call_command("verify_archive", *arguments, stdout=output, stderr=output)
    except CommandError as error:
        return False, f"{output.getvalue()}{error}"
    return True, output.getvalue()


def faults(*arguments):
    is_whole, output = verify_archive(*arguments)
    assert not is_whole, output
    return output
