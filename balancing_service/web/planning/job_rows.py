"""What a list says of each job, for web/planning/job_row.html."""

from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from django.utils import timezone

from balancing_service.jobs.models import Session
from balancing_service.quality import recall
from balancing_service.quality.selectors import is_on_vibration
from balancing_service.service_reports.selectors import holds_of


@dataclass(frozen=True)
class JobRow:
    job: Session
    is_held: bool
    """It passed, and compliance does not count that."""
    on_vibration: bool

    @property
    def is_overdue(self) -> bool:
        job = self.job
        today = timezone.now().astimezone(ZoneInfo(job.site.time_zone)).date()
        is_done = job.state != Session.State.OPEN or (job.verdict == "pass" and not self.is_held)
        return bool(job.due_on and job.due_on < today and not is_done)


def job_rows(jobs: Sequence[Session]) -> list[JobRow]:
    """In a fixed number of queries."""
    passed = [job.pk for job in jobs if job.verdict == "pass"]
    held = {*holds_of(passed), *recall.doubts(passed)} if passed else set()
    on_vibration = set(Session.objects.filter(is_on_vibration(), pk__in=passed).values_list("pk", flat=True))
    return [JobRow(job, job.pk in held, job.pk in on_vibration) for job in jobs]
