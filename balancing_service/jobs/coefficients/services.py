"""Giving a session the coefficients of an archived job, and taking them away again."""

from django.db import transaction
from django.utils import timezone

from ...accounts.access import Right
from ...accounts.models import User
from ...engine.balancing import Rotor, Setup
from ...engine.balancing.transfer import Transfer, refusal, setup_changes
from ..models import Session
from ..services.sessions import change_session, locked
from .schemas import CoefficientChoice
from .selectors import Pool, coefficient_source


@transaction.atomic
def take_coefficients(session: Session, given: CoefficientChoice, *, by: User) -> Session:
    by.access.require(Right.RECORD, session.site_id)
    # Held from here on, so that the set-up cannot change between converting and storing.
    session = locked(session)
    source = coefficient_source(session, by, given.entry, given)
    if not source.fits:
        raise refusal(source.obstacles, "entry")
    origin = {
        **source.job.model_dump(mode="json"),
        **source.model_dump(include={"same_rotor", "own_trials", "check", "refined", "conversions", "warnings"}),
        "taken_by": by.identity(),
        "taken_at": timezone.now().isoformat(),
    }
    changes = setup_changes(source, Rotor.parse(session.rotor.engine_input()), Setup.parse(session.setup))
    return change_session(session, changes, by=by, coefficients_from=origin)


def take_pool(session: Session, pool: Pool, *, name: str, by: User) -> Session:
    """For a usable pool in the session's own terms. Its jobs are named by their entries, and by no serial number."""
    origin = {
        "pool": name,
        "same_rotor": False,
        "scatter_percent": 100 * (pool.pooled.scatter or 0),
        "jobs": [job.archived.model_dump(mode="json", include={"machine", "sequence", "hash"}) for job in pool.members],
        "taken_by": by.identity(),
        "taken_at": timezone.now().isoformat(),
    }
    taken = Transfer(obstacles=[], coefficients=pool.pooled.coefficients, coefficients_speed_rpm=pool.speed_rpm)
    changes = setup_changes(taken, Rotor.parse(session.rotor.engine_input()), Setup.parse(session.setup))
    return change_session(session, changes, by=by, coefficients_from=origin)


def remove_coefficients(session: Session, *, by: User) -> Session:
    return change_session(session, {"coefficients": None, "coefficients_speed_rpm": None}, by=by)
