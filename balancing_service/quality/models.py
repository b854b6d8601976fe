from django.db import models

from ..accounts.models import User
from ..archive.records import Person
from ..assets.models import Rotor, Site
from ..columns import JSONText, Record
from ..jobs.models import IndexedResult, Session


class Signature(Record):
    """One person's act on one archived result. It repeats an archive entry; triggers refuse UPDATE and DELETE."""

    class Action(models.TextChoices):
        """Each is also the kind of the archive entry."""

        SUBMISSION = "submission", "Submitted"
        WITHDRAWAL = "withdrawal", "Withdrawn"
        APPROVAL = "approval", "Approved"
        REJECTION = "rejection", "Rejected"
        AMENDMENT = "amendment", "Amendment opened"
        SUPERSESSION = "supersession", "Superseded"
        DISCARD = "discard", "Discarded"

    session = models.ForeignKey(Session, models.PROTECT, related_name="signatures")
    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="+", db_index=False)
    site = models.ForeignKey(Site, models.PROTECT, related_name="+", db_index=False)
    action = models.CharField(max_length=16, choices=Action)
    meaning = models.TextField()
    signed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    signer = JSONText()
    """The user's id and names at the time."""
    reason = models.TextField(blank=True)
    """Or a comment, where no reason is required."""
    waiver = models.TextField(blank=True)
    """Why a result that was measured out of calibration, or against the site's policy, is accepted."""
    breaches = JSONText(default=list)
    """The codes of `policy.BREACHES` that the waiver covers."""
    exceptions = JSONText(default=list)
    """Each `ExceptionRecord` that an approval accepts, with its reason."""
    serial_number = models.CharField(max_length=200, null=True)
    """The rotor's, at the time of an approval. Release 1.0.0 did not keep it."""
    concession = models.TextField(blank=True)
    """Why a rotor that did not pass is accepted."""
    related_session = models.ForeignKey(Session, models.PROTECT, null=True, related_name="+", db_index=False)
    """The other one of an amendment and its original."""

    result_sequence = models.PositiveBigIntegerField()
    result_hash = models.CharField(max_length=64)
    """Of the archive entry that holds the signed result. 0 and empty if a job is discarded before it has one."""
    sequence = models.PositiveBigIntegerField()
    hash = models.CharField(max_length=64)
    """Of this signature's own archive entry."""

    class Meta:
        indexes = [
            models.Index(fields=["created_at"]),
            models.Index(fields=["site", "created_at"]),
            models.Index(fields=["rotor", "action"]),
            models.Index(fields=["related_session"]),
        ]

    @property
    def name(self) -> str:
        return Person.model_validate(self.signer).name


class JobStanding(models.Model):
    """What one job, with its amendments, says about its rotor from `since` until the job's next row.

    The rows follow from the archive by the rule in `standing/`. Triggers refuse UPDATE and DELETE.
    """

    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="+", db_index=False)
    job = models.UUIDField()
    """The original session."""
    since = models.DateTimeField()
    result = models.ForeignKey(
        IndexedResult,
        models.PROTECT,
        to_field="entry",
        null=True,
        related_name="+",
        db_index=False,
        db_constraint=False,
    )
    """None if the job says nothing."""
    session = models.UUIDField(null=True)
    status = models.CharField(max_length=16, blank=True)
    measured_at = models.DateTimeField(null=True)
    is_hidden = models.BooleanField()
    entered_at = models.DateTimeField(null=True)
    """With the two before, this orders a rotor's jobs."""
    serial_number = models.CharField(max_length=200, blank=True)
    """The one that quality has signed for."""
    is_watched = models.BooleanField()
    """It is decided again whenever another job of the rotor changes."""
    details = models.TextField()
    """JSON: its flags, and how far its approval has come."""

    class Meta:
        indexes = [
            models.Index(fields=["rotor", "measured_at", "is_hidden", "entered_at"]),
            models.Index(fields=["job", "id", "since"]),
            models.Index(fields=["rotor"], condition=models.Q(is_watched=True), name="watched_standings"),
        ]
