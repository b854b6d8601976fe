import json
from functools import cached_property
from typing import Any

from django.db import models

from ..assets.models import Machine
from ..columns import JSONText, Record
from ..isolation.large_reads import parse_stored


class Chain(models.Model):
    """The end of a machine's chain. Appending locks this row, and a chain that falls short of it was cut."""

    machine = models.OneToOneField(Machine, models.PROTECT, primary_key=True, related_name="chain")
    length = models.PositiveBigIntegerField(default=0)
    last_hash = models.CharField(max_length=64)
    signed_length = models.PositiveBigIntegerField(db_default=0)
    """With `sign_after`, this only schedules checkpoints. It proves nothing."""
    sign_after = models.DateTimeField(null=True)


class Entry(Record):
    """One link of a machine's chain. `text` is the record; the other columns repeat parts of it for searching.

    Triggers refuse UPDATE and DELETE. SQLite drops them when a migration rebuilds the table: such a migration
    must end with `append_only.protect` again.
    """

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="archive", db_index=False)
    sequence = models.PositiveBigIntegerField()
    kind = models.CharField(max_length=64)
    source_id = models.UUIDField(unique=True)
    """The analysis, approval or certificate that the entry records. Each is archived once."""
    session_id = models.UUIDField(null=True, db_index=True)
    rotor_id = models.UUIDField(null=True)
    verdict = models.CharField(max_length=20, blank=True)
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)
    text = models.TextField()

    class Meta:
        verbose_name, verbose_name_plural = "archive entry", "archive entries"
        indexes = [
            models.Index(fields=["kind", "session_id"], name="entries_by_kind"),
            models.Index(
                fields=["machine", "kind", "sequence"], condition=models.Q(session_id=None), name="entries_outside_jobs"
            ),
        ]
        constraints = [models.UniqueConstraint(fields=["machine", "sequence"], name="one_entry_per_sequence")]

    @cached_property
    def content(self) -> dict[str, Any]:
        return parse_stored(self.text)


class Checkpoint(Record):
    """The database's copy of a signed checkpoint. The copy that its owner cannot remove is in the file storage."""

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="checkpoints", db_index=False)
    length = models.PositiveBigIntegerField()
    text = models.TextField()
    signature = models.CharField(max_length=88)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["machine", "length"], name="one_checkpoint_per_length")]

    @cached_property
    def content(self) -> dict[str, Any]:
        return json.loads(self.text)


class RegisterChain(models.Model):
    """One row: the end of the register, which is the chain of the records that belong to no machine's chain."""

    length = models.PositiveBigIntegerField(default=0)
    last_hash = models.CharField(max_length=64)
    signed_length = models.PositiveBigIntegerField(default=0)
    sign_after = models.DateTimeField(null=True)
    columns = JSONText(default=dict)
    """Of each table, as it was last taken in. This only schedules the next taking in."""


class RegisterEntry(models.Model):
    """One link of the register. Triggers refuse UPDATE and DELETE, here and on its checkpoints."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    hash = models.CharField(max_length=64)
    text = models.TextField()


class RegisterCheckpoint(Record):
    length = models.PositiveBigIntegerField(unique=True)
    text = models.TextField()
    signature = models.CharField(max_length=88)

    @cached_property
    def content(self) -> dict[str, Any]:
        return json.loads(self.text)


class UnlinkedChange(models.Model):
    """A change that waits for its place in the register, so that its writer need not wait for the register's lock."""

    text = models.TextField()
