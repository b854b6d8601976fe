from django.db import models

from ..accounts.models import User
from ..columns import JSONText, Record
from ..jobs.models import Run, Session
from ..queueing.models import QueuedWork


class Recording(Record):
    """A file of raw samples, kept for good."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="recordings", db_index=False)
    number = models.PositiveIntegerField()
    """From 1, in the order of upload."""
    file_name = models.CharField(max_length=200)
    size_bytes = models.PositiveBigIntegerField()
    sha256 = models.CharField(max_length=64)
    stored_as = models.CharField(max_length=200)
    """Its name in the default storage."""
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    channels = JSONText(default=list)
    """Empty until a worker has read the file."""
    latest_analysis = models.ForeignKey(
        "RecordingAnalysis", models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        indexes = [models.Index(fields=["latest_analysis"])]
        constraints = [models.UniqueConstraint(fields=["session", "number"], name="one_recording_per_number")]


class RecordingAnalysis(QueuedWork):
    """One reading of a recording, with one set of options."""

    handler = "balancing_service.recordings.analysing.analyse"
    failure_handler = "balancing_service.recordings.analysing.announce_failure"
    max_attempts = 3

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="analyses")
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    options = JSONText(null=True)
    run = JSONText(null=True)
    """The run that is wanted."""
    result = JSONText(null=True)
    engine_version = models.CharField(max_length=32, blank=True)
    added_run = models.OneToOneField(Run, models.PROTECT, null=True, related_name="recording_analysis")
    added_as = JSONText(null=True)
    """The session's `unit` and `phase` when the run was added."""

    @property
    def is_sweep(self) -> bool:
        """Then `result` is a `SweepResult`."""
        return bool(self.options and self.options.get("sweep"))

    class Meta(QueuedWork.Meta):
        verbose_name_plural = "recording analyses"
        indexes = [*QueuedWork.Meta.indexes, models.Index(fields=["created_at"])]
