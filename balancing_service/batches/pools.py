"""Which of a type's jobs are offered to its pool of influence coefficients."""

from ..accounts.models import User
from ..engine.core.sentence import Sentence
from ..jobs.coefficients.selectors import Pool, archived_sessions, pool_from
from ..jobs.models import Session
from ..quality.recall import doubts
from .definitions import typical_job
from .models import RotorType
from .schemas import Definition

_MOST_POOLED = 20


def pool_of(rotor_type: RotorType, defined: Definition, user: User) -> Pool:
    """From the latest jobs that had trial runs, in the terms of `defined`: the type's, or a batch's."""
    jobs = archived_sessions(user).filter(in_batch__batch__rotor_type=rotor_type)
    sessions = list(jobs.filter(has_trials=True)[:_MOST_POOLED])  # type: ignore[misc]
    if sessions:
        # A job that only borrowed adds nothing to the pool, but its check run is the latest test of it.
        later = jobs.filter(has_trials=False, performed_at__gt=sessions[0].performed_at)  # type: ignore[misc]
        sessions += later.filter(verdict__in=("pass", "fail", "inconclusive")).exclude(coefficients_from=None)[:1]
    in_doubt, setup = doubts([each.pk for each in sessions]), defined.setup

    def objection(session: Session) -> str | None:
        if session.pk in in_doubt:
            return Sentence("The instrument has failed a calibration, which puts this result in doubt.")
        if (session.place, session.instrument_id, session.tooling) != ("shop", setup.instrument, setup.tooling):
            return Sentence("It was measured with another instrument, or on other tooling.")
        return None

    return pool_from(sessions, typical_job(defined), objection)
