"""The service reports that a user may see, and what has become of each since it was signed."""

from collections.abc import Collection, Iterable
from uuid import UUID

from django.db.models import QuerySet

from ..accounts.models import User
from ..jobs.models import Session
from ..quality import recall
from ..quality.models import JobStanding
from ..quality.status import holds_on
from ..queueing.models import Status
from .models import ServiceReport
from .schemas import Standing

ENDED = (Session.State.SUPERSEDED, Session.State.DISCARDED)


def reports_of(user: User) -> QuerySet[ServiceReport]:
    reports = ServiceReport.objects.select_related("session__machine", "session__rotor", "session__site")
    return user.access.visible(reports.defer("session__setup", "session__notes"), "session__site")


def latest_report(session: Session) -> ServiceReport | None:
    """The last one that has not failed: of the session, or else of a job that it amends."""
    found = ServiceReport.objects.filter(session=session).exclude(status=Status.FAILED).order_by("created_at").last()
    return found or (latest_report(session.amends) if session.amends else None)


def holds_of(session_ids: Collection[UUID]) -> dict[UUID, list[str]]:
    """Why compliance does not count each session's pass. A rejection has no flag there, so it gets one here."""
    passed = Session.objects.filter(pk__in=session_ids, verdict="pass")
    rows = JobStanding.objects.filter(rotor__in=passed.values("rotor")).order_by("id")
    jobs = dict(rows.filter(session__in=passed.values("pk")).values_list("session", "job"))
    latest = dict(rows.filter(job__in=jobs.values()).values_list("job", "status"))
    return {pk: ["not_accepted"] for pk, job in jobs.items() if pk and latest[job] != "pass"} | holds_on(session_ids)


def standings(reports: Iterable[ServiceReport]) -> dict[UUID, Standing]:
    """For those that have their PDF, in a fixed number of queries."""
    printed = [report for report in reports if report.number]
    sessions = {report.session_id for report in printed}
    replaced = set(ServiceReport.objects.filter(replaces__in=printed).exclude(number=None).values_list("replaces"))
    holds, recalled = holds_of(sessions), recall.doubts(sessions)

    def standing(report: ServiceReport) -> Standing:
        session, basis = report.session, report.basis
        if (report.pk,) in replaced:
            return "replaced"
        if session.state in ENDED or session.latest_analysis_id != basis.analysis:
            return "outdated"
        says_too_much = session.pk in holds and not basis.holds
        return "in_doubt" if says_too_much or session.pk in recalled else "current"

    return {report.pk: standing(report) for report in printed}
