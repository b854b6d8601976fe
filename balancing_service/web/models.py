from django.db import models

from ..jobs.models import Session


class JobGuide(models.Model):
    """The choices that shape a job's pages, and never its result. A job has one once it was set up on a page."""

    session = models.OneToOneField(Session, models.PROTECT, primary_key=True, related_name="guide")
    is_inspection = models.BooleanField(default=False)
    """The job starts with its check run."""
    starts_with_runout = models.BooleanField(default=False)
