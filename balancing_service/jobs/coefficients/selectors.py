"""Finding earlier jobs whose influence coefficients a session could use, and what each would give it."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet

from ...accounts.models import User
from ...archive.models import Entry
from ...engine import InputError
from ...engine.balancing import BalanceInput
from ...engine.balancing.earlier_coefficients import EarlierCoefficients, coefficients_from
from ...engine.balancing.transfer import Renamings, Transfer, transfer
from ...engine.core.models import Notice
from ...engine.core.sentence import Sentence
from ...engine.words import notice
from ...proof.entries import hash_of
from ...queueing.models import Status
from ..models import Run, Session
from ..selectors import sessions_of, sessions_that_count
from ..snapshot import job_input
from .pooling import Pooled, pool
from .schemas import ArchivedJob, CoefficientSource

MOST_OFFERED = 20
# Enough for hundreds of ordinary jobs. It keeps a few huge ones from holding up a request.
_MOST_TEXT = 8 * 2**20
_CHECKS_BEST_FIRST = ("agreed", "none", "disagreed")
_AGAINST_AGREEMENT = {
    *("check_differs_from_prediction", "readings_disagree", "coefficients_contradicted", "coefficients_spoilt"),
    *("reading_suspect", "mass_suspect", "angles_mirrored", "trial_weight_left_on", "verification_failed"),
    *("sensor_silent", "weights_opposite", "trial_unconfirmed"),
}


@dataclass(frozen=True)
class EarlierJob:
    session: Session
    archived: ArchivedJob
    learnt: EarlierCoefficients


@dataclass(frozen=True)
class Pool:
    """Several jobs' coefficients as one set."""

    pooled: Pooled
    members: list[EarlierJob]
    left_out: list[tuple[EarlierJob, str | Notice]]
    speed_rpm: float | None

    @property
    def is_usable(self) -> bool:
        return self.pooled.obstacle is None


def archived_sessions(user: User) -> QuerySet[Session]:
    """The sessions that count, and whose latest revision is archived. Those with trial runs come first."""
    trials = Run.objects.filter(session=OuterRef("pk"), voided=False, measurement__contains='"kind":"trial"')
    return (
        sessions_that_count(sessions_of(user))
        .filter(latest_analysis__status=Status.SUCCEEDED)
        .annotate(has_trials=Exists(trials))
        .select_related("machine", "rotor")
        .order_by("-has_trials", "-performed_at", "-created_at")
    )


def earlier_jobs(sessions: Iterable[Session]) -> Iterator[EarlierJob]:
    """What each session's archive entry teaches about its rotor. An entry that fails its hash is left out."""
    by_analysis = {session.latest_analysis_id: session for session in sessions}
    entries, read = Entry.objects.filter(source_id__in=list(by_analysis)).order_by("-created_at"), 0
    for entry in entries.iterator(chunk_size=10):
        if read > _MOST_TEXT:
            return
        read += len(entry.text)
        if hash_of(entry.text) != entry.hash:
            continue
        try:
            learnt = coefficients_from(BalanceInput.parse(entry.content["input"]))
        except InputError:
            continue
        if learnt.check == "agreed" and _warned_otherwise(entry.content["result"]):
            learnt = replace(learnt, check="disagreed")
        session = by_analysis[entry.source_id]
        yield EarlierJob(session, _archived(entry, session), learnt)


def pool_from(sessions: Iterable[Session], wanted: BalanceInput, objection: Callable[[Session], str | None]) -> Pool:
    """Each rotor counts once, with its latest job to which the caller has no `objection`."""
    offered: dict[UUID, EarlierJob] = {}
    left_out: list[tuple[EarlierJob, str | Notice]] = []
    for job in sorted(earlier_jobs(sessions), key=lambda job: job.session.performed_at, reverse=True):
        if reason := objection(job.session):
            left_out.append((job, reason))
        elif offered.setdefault(job.session.rotor_id, job) is not job:
            left_out.append((job, Sentence("The rotor has a later job.")))
    jobs = list(offered.values())
    pooled = pool([job.learnt for job in jobs], wanted)
    left_out += [(jobs[index], reason) for index, reason in pooled.left_out.items()]
    members = [job for index, job in enumerate(jobs) if index not in pooled.left_out]
    return Pool(pooled, members, left_out, wanted.session.runs[0].speed_rpm)


def _warned_otherwise(result: dict[str, Any]) -> bool:
    """Whether the archived result doubted its check run. That counts even if today's engine would not."""
    return any(each["code"] in _AGAINST_AGREEMENT for each in (*result["warnings"], *result["verdict_reasons"]))


def _archived(entry: Entry, session: Session) -> ArchivedJob:
    return ArchivedJob(
        entry=entry.pk,
        hash=entry.hash,
        sequence=entry.sequence,
        machine=session.machine_id,
        machine_tag=session.machine.tag,
        rotor=session.rotor_id,
        rotor_name=session.rotor.name,
        session=session.pk,
        revision=session.revision,
        performed_at=session.performed_at,
    )


def coefficient_sources(session: Session, user: User) -> list[CoefficientSource]:
    """The earlier jobs on this rotor or its model whose coefficients the session might take, the best first."""
    on_rotor, on_model = _candidates(session, user)
    job = _job_without_coefficients(session)
    sources = [
        _source(earlier, session, job, None)
        for candidates in (on_rotor, on_model)
        for earlier in earlier_jobs(candidates[:MOST_OFFERED])
        if all(obstacle.code != "not_solved" for obstacle in earlier.learnt.obstacles)
    ]
    return sorted(sources, key=lambda source: _rank(source, session))


def coefficient_source(
    session: Session, user: User, entry_id: UUID, renamings: Renamings | None = None
) -> CoefficientSource:
    on_rotor, on_model = _candidates(session, user)
    analysis = Entry.objects.filter(pk=entry_id).values("source_id")
    session_id = Entry.objects.filter(pk=entry_id).values("session_id")
    for earlier in earlier_jobs((on_rotor | on_model).filter(pk__in=session_id, latest_analysis__in=analysis)):
        return _source(earlier, session, _job_without_coefficients(session), renamings)
    detail = Sentence("That job has been changed since. Choose again.").for_programs(
        "There is no such entry among the standing jobs on this rotor or its model. That job may have been changed"
        " since: list the sources again."
    )
    raise InputError(detail, "entry")


def _candidates(session: Session, user: User) -> tuple[QuerySet[Session], QuerySet[Session]]:
    others = archived_sessions(user).exclude(pk__in=[session.pk, session.amends_id or session.pk])
    on_model = others.filter(rotor__model=session.rotor.model).exclude(rotor=session.rotor_id)
    return others.filter(rotor=session.rotor_id), on_model if session.rotor.model else others.none()


def _job_without_coefficients(session: Session) -> BalanceInput:
    bare = copy(session)
    bare.setup = session.setup | {"coefficients": []}
    return job_input(bare, list(Run.objects.filter(session=session)))


def _source(earlier: EarlierJob, session: Session, job: BalanceInput, renamings: Renamings | None) -> CoefficientSource:
    learnt = earlier.learnt
    taken = transfer(learnt, job, renamings)
    if misplaced := list(place_obstacles(earlier.session, session)):
        taken = Transfer(obstacles=[*taken.obstacles, *misplaced])
    return CoefficientSource(
        **dict(taken) | {"warnings": [*_mounting_warnings(earlier.session, session), *taken.warnings]},
        job=earlier.archived,
        fits=not taken.obstacles,
        same_rotor=earlier.session.rotor_id == session.rotor_id,
        own_trials=learnt.has_own_trials,
        check=learnt.check,
        refined=learnt.refined,
        points=learnt.points,
        planes=learnt.planes,
    )


def place_obstacles(earlier: Session, session: Session) -> Iterator[Notice]:
    if earlier.place != session.place:
        yield notice("place_differs", case=earlier.place)


def _mounting_warnings(earlier: Session, session: Session) -> Iterator[Notice]:
    if earlier.rotor_id != session.rotor_id:
        yield notice("other_rotor")
    if earlier.machine_id != session.machine_id:
        yield notice("other_machine", machine=earlier.machine.tag)
    if earlier.instrument_id and session.instrument_id and earlier.instrument_id != session.instrument_id:
        yield notice("other_instrument")


def _rank(source: CoefficientSource, session: Session) -> tuple[object, ...]:
    return (
        not source.fits,
        source.check == "disagreed",
        (not source.same_rotor) + (source.job.machine != session.machine_id),
        not source.own_trials,
        _CHECKS_BEST_FIRST.index(source.check),
        len(source.obstacles),
        len(source.warnings),
        -source.job.performed_at.timestamp(),
    )
