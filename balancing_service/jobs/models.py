from contextlib import suppress
from functools import cached_property
from typing import Any

from django.db import models
from django.utils import timezone

from ..accounts.models import User
from ..archive.models import Entry
from ..archive.records import SessionWithRuns
from ..assets.models import Instrument, Machine, Rotor, Site
from ..columns import JSONText, Record
from ..queueing.models import QueuedWork, Status

# A query has to repeat the condition of a partial index to use it.
TO_DO = models.Q(state="open") & ~models.Q(verdict="pass")
PASSED = models.Q(state="open", verdict="pass")
PLANNED = models.Q(state="open", planned=True)
_ASSIGNED, _UNASSIGNED = models.Q(assignee__isnull=False), models.Q(assignee__isnull=True)
_DUE = TO_DO & models.Q(due_on__isnull=False)


class Session(Record):
    """One balancing job."""

    class State(models.TextChoices):
        OPEN = "open"
        SUBMITTED = "submitted"
        APPROVED = "approved"
        SUPERSEDED = "superseded"
        DISCARDED = "discarded"

    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="sessions", db_index=False)
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="sessions", db_index=False)
    site = models.ForeignKey(Site, models.PROTECT, related_name="+", db_index=False)
    place = models.CharField(max_length=8, default="site")
    performed_at = models.DateTimeField(default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    work_order = models.CharField(max_length=200, blank=True, db_index=True)
    notes = models.TextField(blank=True)
    updated_at = models.DateTimeField(default=timezone.now)
    """`save` sets it. A write that goes round `save` has to set it too."""

    rotation = models.CharField(max_length=16, null=True)
    """It turns the pictures, and never changes a result."""

    external_id = models.CharField(max_length=200, blank=True)
    """An amendment has its original's."""
    planned = models.BooleanField(default=False)
    """It waits for its first run. Until then it does not count, and `performed_at` is only when it was planned."""
    was_planned = models.BooleanField(default=False)
    """It began as a plan, so `created_at` says nothing about when it was measured or typed in."""
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    due_on = models.DateField(null=True)

    customer = models.CharField(max_length=200, blank=True)
    drawing_number = models.CharField(max_length=200, blank=True)
    key_convention = models.CharField(max_length=16, null=True)
    tooling = models.CharField(max_length=200, blank=True)
    fitted_parts = models.TextField(blank=True)

    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+", db_index=False)
    last_measured_at = models.DateTimeField(default=timezone.now)
    """The later of `performed_at` and the time of the last run, to find what an instrument measured after a date."""
    setup = JSONText()
    """The engine's session fields, without the runs."""
    coefficients_from = JSONText(null=True)
    """Where the set-up's coefficients came from, if from an earlier job."""
    state = models.CharField(max_length=16, choices=State, default=State.OPEN)
    concession = models.BooleanField(default=False)
    """Approved although it did not pass."""
    amends = models.ForeignKey("self", models.PROTECT, null=True, related_name="amendments")
    amendment_reason = models.TextField(blank=True)
    revision = models.PositiveIntegerField(default=0)
    """Counts the session's analyses."""
    latest_analysis = models.ForeignKey("Analysis", models.PROTECT, null=True, related_name="+", db_index=False)
    """Set when an analysis is queued, so a slow analysis of older input can never take its place."""
    is_current = models.BooleanField(default=False)
    """Whether this is its rotor's most recent session. An amendment counts once it is approved."""

    # Copied from the latest analysis for lists and trends. Empty while it is unfinished, and if it failed.
    verdict = models.CharField(max_length=20, blank=True)
    found_verdict = models.CharField(max_length=20, blank=True)
    found_grade_mm_s = models.FloatField(null=True)
    left_grade_mm_s = models.FloatField(null=True)

    first_runs: "list[Run] | None" = None
    """Only on the object that `create_session` returns, so that its reply need not read them back."""

    class Meta:
        indexes = [
            models.Index(fields=["created_at"]),
            models.Index(fields=["site", "created_at"]),
            models.Index(fields=["machine", "performed_at"]),
            models.Index(fields=["rotor", "performed_at"]),
            models.Index(fields=["site", "verdict"], condition=models.Q(is_current=True), name="current_sessions"),
            models.Index(
                fields=["site", "created_at"], condition=models.Q(state="submitted"), name="awaiting_approval"
            ),
            models.Index(fields=["instrument", "last_measured_at"]),
            # Without it, SQLite reads every session to store an analysis whose session is not written yet.
            models.Index(fields=["latest_analysis"]),
            models.Index(fields=["updated_at"]),
            models.Index(fields=["site", "updated_at"]),
            models.Index(fields=["external_id"], condition=~models.Q(external_id=""), name="session_external_id"),
            models.Index(fields=["created_at"], condition=models.Q(state="submitted"), name="all_awaiting_approval"),
            models.Index(fields=["assignee", "created_at"], condition=TO_DO & _ASSIGNED, name="assigned_to_do"),
            models.Index(fields=["created_by", "created_at"], condition=TO_DO & _UNASSIGNED, name="own_to_do"),
            models.Index(fields=["assignee", "created_at"], condition=PASSED & _ASSIGNED, name="assigned_passed"),
            models.Index(fields=["created_by", "created_at"], condition=PASSED & _UNASSIGNED, name="own_passed"),
            models.Index(fields=["due_on", "created_at"], condition=_DUE, name="all_due_jobs"),
            models.Index(fields=["site", "due_on", "created_at"], condition=_DUE, name="due_jobs"),
            models.Index(fields=["created_at"], condition=PLANNED, name="all_planned_jobs"),
            models.Index(fields=["site", "created_at"], condition=PLANNED, name="planned_jobs"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["rotor"], condition=models.Q(is_current=True), name="one_current_session"),
            models.UniqueConstraint(
                fields=["external_id", "site"],
                condition=~models.Q(external_id="") & models.Q(amends=None),
                name="session_external_id_in_site",
            ),
        ]

    def save(self, *args: Any, update_fields: Any = None, **kwargs: Any) -> None:
        self.updated_at = timezone.now()
        super().save(*args, update_fields=update_fields and [*update_fields, "updated_at"], **kwargs)


class Run(Record):
    """One state of the rotor, and what was read in it."""

    session = models.ForeignKey(Session, models.PROTECT, related_name="runs", db_index=False)
    number = models.PositiveIntegerField()
    measurement = JSONText()
    """The engine's run fields."""
    notes = models.TextField(blank=True)
    voided = models.BooleanField(default=False)
    added_later = models.BooleanField(default=False)
    """A run that came with its session was measured at `performed_at`; one added later, when it was recorded."""
    measured_at = models.DateTimeField(null=True)
    """As the recorder states it, for a run that had to wait for a signal."""
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["session", "number"], name="one_run_per_number")]


class RunCorrection(Record):
    run = models.ForeignKey(Run, models.PROTECT, related_name="corrections")
    old_values = JSONText()
    reason = models.TextField()
    corrected_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["created_at"]


class Analysis(QueuedWork):
    """One calculation on a worker. Its input is frozen when it is queued."""

    handler = "balancing_service.jobs.services.analyses.compute"
    failure_handler = "balancing_service.jobs.services.analyses.announce_failure"

    kind = models.CharField(max_length=64)
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="analyses", db_index=False)
    rotor = models.ForeignKey(Rotor, models.PROTECT, null=True, related_name="+")
    session = models.ForeignKey(Session, models.PROTECT, null=True, related_name="analyses")
    requested_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    input = JSONText()
    context = JSONText()
    """Who asked, and the rotor and the session as they were then: `by`, `rotor` and `session` of the archive."""
    entry = models.ForeignObject(Entry, models.DO_NOTHING, ["id"], ["source_id"], null=True, related_name="+")
    """Not a column. A list that shows `result` prefetches it; `select_related` works unless a field is deferred."""
    result_copy = JSONText(null=True, db_column="result")
    """Releases up to 1.1 kept the result here as well as in its entry."""
    engine_version = models.CharField(max_length=32, blank=True)
    unjudged_at = models.DateTimeField(null=True)
    """If it failed on a job that has a check run: the time of that run."""

    class Meta(QueuedWork.Meta):
        verbose_name_plural = "analyses"
        indexes = [
            *QueuedWork.Meta.indexes,
            models.Index(fields=["created_at"]),
            models.Index(fields=["machine", "created_at"]),
            models.Index(
                fields=["rotor", "unjudged_at"], condition=models.Q(unjudged_at__isnull=False), name="unjudged"
            ),
        ]

    @property
    def archived(self) -> dict[str, Any]:
        """The content of its archive entry. Empty if there is none that can be read, which verification reports."""
        with suppress(Entry.DoesNotExist, ValueError):
            if self.status == Status.SUCCEEDED and self.entry and isinstance(self.entry.content, dict):
                return self.entry.content
        return {}

    @property
    def result(self) -> Any:
        """None until it has succeeded."""
        return self.archived.get("result") or (self.result_copy if self.status == Status.SUCCEEDED else None)

    @cached_property
    def session_record(self) -> SessionWithRuns:
        """The session as it was when this was queued. Only for an analysis of a session."""
        return SessionWithRuns.model_validate(self.context["session"])


class IndexedResult(models.Model):
    """What one archived result of a session says about its rotor: an append-only index of the archive."""

    class Finding(models.TextChoices):
        PASS = "pass"
        FAIL = "fail"
        INCONCLUSIVE = "inconclusive"
        FOUND_BAD = "found_bad"

    entry = models.OneToOneField(Entry, models.PROTECT, related_name="+", db_constraint=False)
    session = models.ForeignKey(Session, models.PROTECT, related_name="+", db_index=False)
    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="+", db_index=False)
    revision = models.PositiveIntegerField()
    archived_at = models.DateTimeField()
    measured_at = models.DateTimeField()
    finding = models.CharField(max_length=16, choices=Finding, blank=True)
    """Empty if the result says nothing about the rotor's state."""
    is_amendment = models.BooleanField()
    summary = models.TextField()
    """JSON: the figures that lists show, so that they need not open the entry."""
    facts = models.TextField(default="")
    """JSON: `result_facts.ResultFacts`."""
    requirement = models.CharField(max_length=32, default="")
    """Equal for two results that were judged by the same limit and rule."""

    class Meta:
        db_table = "jobs_outcome"
        indexes = [models.Index(fields=["rotor", "requirement"])]
        constraints = [models.UniqueConstraint(fields=["session", "revision"], name="one_outcome_per_revision")]
