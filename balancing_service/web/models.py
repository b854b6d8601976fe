from django.db import models

from ..jobs.models import Session


class JobGuide(models.Model):
    """The choices that shape a job's pages and pictures, and never its result."""

    session = models.OneToOneField(Session, models.PROTECT, primary_key=True, related_name="guide")
    rotation = models.CharField(max_length=16)
    """`clockwise` or `anticlockwise`, from where the technician stands."""
    is_inspection = models.BooleanField(default=False)
    """The job starts with its check run."""
    starts_with_runout = models.BooleanField(default=False)
