"""Storing what waited on a phone: one change at a time, once, and only into the job that the phone knew."""

from collections.abc import Sequence
from datetime import datetime
from math import isclose, remainder
from typing import Annotated, Any, Literal
from uuid import UUID

from django.core.files.base import File
from django.shortcuts import get_object_or_404
from django.utils import timezone
from pydantic import AwareDatetime, Field

from balancing_service.accounts.access import Right
from balancing_service.accounts.models import User
from balancing_service.api.idempotency import LASTING, once
from balancing_service.assets.selectors import referred_to, rotors_of
from balancing_service.attachments.schemas import AttachmentInput
from balancing_service.attachments.services import attach
from balancing_service.conflicts import Conflict
from balancing_service.engine.core.models import InputModel
from balancing_service.jobs.models import Run, Session
from balancing_service.jobs.schemas import RunInput, SessionInput
from balancing_service.jobs.selectors import runs_in_full, sessions_of
from balancing_service.jobs.services.sessions import add_run, change_session, correct_run, create_session, locked
from balancing_service.plots import Rotation

from ..jobs.setup_defaults import awaits_setup
from ..jobs.wording import why_locked
from ..models import JobGuide
from ..readers import reader_of
from . import premises
from .premises import Premises

# A page shows a weight to three figures and whole degrees.
_ROUNDING, _ROUNDING_DEG = 0.005, 0.5


class _Change(InputModel):
    key: UUID
    at: AwareDatetime
    """When it was entered on the phone."""
    values: dict[str, Any]
    """As the service function takes them."""

    @property
    def moment(self) -> datetime:
        """A phone's clock may be ahead."""
        return min(self.at, timezone.now())


class Setup(_Change):
    type: Literal["start", "setup"]
    rotation: Rotation


class NewRun(_Change):
    type: Literal["run"]
    may_have_arrived: bool = False
    """It was first sent by the job's own page, which got no reply."""


class Correction(_Change):
    type: Literal["correction"]
    run: UUID


class Parcel(InputModel):
    """What a phone sends. Phones that have been away since an earlier release send it as it was then."""

    job: UUID | None = None
    premises: Premises
    change: Annotated[Setup | NewRun | Correction, Field(discriminator="type")]


class Photo(InputModel):
    job: UUID
    key: UUID
    at: AwareDatetime
    caption: str = ""


class Outdated(Exception):
    """The job or its rotor is no longer as the phone knew it."""

    def __init__(self, changes: Sequence[str], now: Premises) -> None:
        super().__init__(" ".join(changes))
        self.now = now


def receive(parcel: Parcel, *, by: User) -> dict[str, Any]:
    """The job's id, the run's, and the premises just after the change. A repeat gets the first answer."""
    # The key alone tells a repeat: a later release may read the same change with further defaults.
    return once(by, f"{LASTING}{parcel.change.key}", None, lambda: _store(parcel, by))


def receive_photo(photo: Photo, file: File, *, by: User) -> dict[str, Any]:
    def store() -> dict[str, Any]:
        session = get_object_or_404(sessions_of(by), pk=photo.job)
        given = AttachmentInput.parse({"taken_at": photo.at, "caption": photo.caption})
        return {"photo": str(attach(session, file, given, by=by).pk)}

    return once(by, f"{LASTING}{photo.key}", None, store, locks_late=True)


def _store(parcel: Parcel, by: User) -> dict[str, Any]:
    change, run = parcel.change, None
    if isinstance(change, Setup) and change.type == "start":
        return _receipt(_start(change, parcel.premises, by))
    session = get_object_or_404(sessions_of(by), pk=parcel.job)
    by.access.require(Right.RECORD, session.site_id)
    session = locked(session)
    runs = list(runs_in_full().filter(session=session))
    if isinstance(change, NewRun) and change.may_have_arrived and (twin := _twin(change, runs, parcel.premises, by)):
        known = parcel.premises.model_copy(update={"runs": parcel.premises.runs | {str(twin.pk): 0}})
        return {"job": str(session.pk), "run": str(twin.pk), "premises": known.model_dump()}
    if session.state != Session.State.OPEN:
        raise Conflict(why_locked(session))
    _require_unchanged(parcel.premises, premises.of_job(session, runs), runs, by)
    match change:
        case NewRun():
            run = add_run(session, RunInput.parse(change.values | {"measured_at": change.moment}), by=by)
        case Correction():
            correct_run(get_object_or_404(session.runs, pk=change.run), change.values, by=by)
        case Setup():
            picked_up = {"assignee": by.pk} if awaits_setup(session) and not session.assignee_id else {}
            change_session(session, change.values | {"rotation": change.rotation} | picked_up, by=by)
            JobGuide.objects.get_or_create(session=session)
    return _receipt(locked(session), run)


def _start(change: Setup, known: Premises, by: User) -> Session:
    given = SessionInput.parse(change.values | {"performed_at": change.moment, "rotation": change.rotation})
    rotor = referred_to(rotors_of(by), given.rotor, "rotor")
    _require_unchanged(Premises(rotor=known.rotor), premises.of_rotor(rotor), [], by)
    session = create_session(given, by=by)
    JobGuide.objects.create(session=session)
    return session


def _require_unchanged(known: Premises, now: Premises, runs: Sequence[Run], by: User) -> None:
    if found := list(premises.changes(known, now, runs, reader_of(by))):
        raise Outdated(found, now)


def _receipt(session: Session, run: Run | None = None) -> dict[str, Any]:
    now = premises.of_job(session, list(runs_in_full().filter(session=session)))
    return {"job": str(session.pk), "run": run and str(run.pk), "premises": now.model_dump()}


def _twin(change: NewRun, runs: Sequence[Run], known: Premises, by: User) -> Run | None:
    """The same run, if the job's page did store it."""
    stored = next((run for run in runs if str(run.pk) not in known.runs), None)
    if stored is None or stored.recorded_by != by:
        return None
    ours, theirs = _vectors(RunInput.parse(change.values)), _vectors(RunInput.parse(stored.measurement))
    is_same = len(ours) == len(theirs) and all(
        one[0] == other[0]
        and isclose(one[1], other[1], rel_tol=_ROUNDING)
        and abs(remainder(one[2] - other[2], 360)) <= _ROUNDING_DEG
        for one, other in zip(ours, theirs, strict=True)
    )
    return stored if is_same else None


def _vectors(run: RunInput) -> list[tuple[str, float, float]]:
    readings = [(f"{run.kind} {each.point}", each.amplitude, (each.phase_deg or 0) % 360) for each in run.readings]
    return sorted(
        [*readings, *((f"{each.action} {each.plane}", each.mass_g, each.angle_deg % 360) for each in run.weights)]
    )
