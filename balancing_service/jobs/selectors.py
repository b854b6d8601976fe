"""The sessions and analyses that a user may see."""

from django.db.models import Prefetch, Q, QuerySet

from ..accounts.models import User
from ..assets.instrument_schemas import InstrumentUsed
from ..engine import balancing
from .models import Analysis, Run, RunCorrection, Session
from .snapshot import rotor_input


def sessions_that_count(sessions: QuerySet[Session]) -> QuerySet[Session]:
    """Keeps one version of each job: the original until its amendment is approved, and then the amendment.

    A planned job has none yet. Nor has a discarded one: whether a failure in it stands is for `quality.status` to say.
    """
    is_original = Q(amends=None, planned=False) & ~Q(state__in=[Session.State.SUPERSEDED, Session.State.DISCARDED])
    return sessions.filter(is_original | Q(state=Session.State.APPROVED))


def runs_in_full() -> QuerySet[Run]:
    corrections = Prefetch("corrections", RunCorrection.objects.select_related("corrected_by"))
    return Run.objects.select_related("recorded_by").prefetch_related(corrections)


def sessions_of(user: User) -> QuerySet[Session]:
    return user.access.visible(Session.objects.all())


def sessions_in_full(user: User) -> QuerySet[Session]:
    """The sessions that a user may see, with their runs and latest analysis, in a fixed number of queries."""
    related = sessions_of(user).select_related("rotor__grade", "created_by", "latest_analysis__entry")
    return related.prefetch_related(Prefetch("runs", runs_in_full()))


def listed_sessions(sessions: QuerySet[Session]) -> QuerySet[Session]:
    """With what a row of a list shows."""
    related = sessions.select_related("machine", "rotor", "site", "assignee", "created_by")
    return related.defer("setup", "notes", "coefficients_from")


def analyses_of(user: User) -> QuerySet[Analysis]:
    return user.access.visible(Analysis.objects.prefetch_related("entry"), "machine__site")


def measured_with(session: Session) -> InstrumentUsed | None:
    """The instrument and its calibration, as frozen for the latest analysis."""
    return session.latest_analysis.session_record.instrument if session.latest_analysis else None


def rotor_changed(session: Session) -> bool:
    """Whether the latest analysis used other rotor data than the rotor has now."""
    if session.latest_analysis is None:
        return False
    used, now = session.latest_analysis.input["rotor"], rotor_input(session)
    # Equal rotors differ as data when a later release has added a field with a default.
    return used != now and balancing.Rotor.parse(used) != balancing.Rotor.parse(now)
