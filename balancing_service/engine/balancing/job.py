"""The input of `balance`, and the checks that need the rotor and the session together."""

from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import Annotated, Self

from pydantic import Field, model_validator

from ..core.errors import MAX_PROBLEMS, InputError, Problem
from ..core.models import InputModel
from ..core.sentence import Sentence
from ..critical_speeds.known import MAX_KNOWN, KnownResonance
from ..words import PROGRAM
from .facts import shortlist
from .reading_units import machine_unit
from .rotor import Rotor
from .session import Run, Session
from .tooling import index_problems

BEARINGS = ("A", "B")


class BalanceInput(InputModel):
    """A balancing job: the rotor, and what has been measured so far."""

    rotor: Rotor
    """The rotor being balanced."""
    session: Session
    """The set-up and the runs."""
    known_resonances: Annotated[list[KnownResonance], Field(max_length=MAX_KNOWN)] | None = None
    """The machine's resonances. A job that runs near one gets a warning; the verdict stays as it is."""

    @model_validator(mode="after")
    def _check_job(self) -> Self:
        if problems := list(islice(_problems(self.rotor.completed(), self.session), MAX_PROBLEMS)):
            raise InputError.of(problems)
        return self


def listed(names: Iterable[str]) -> str:
    """
    >>> listed(["P1"]), listed(["P1", "P2", "P3"])
    ('P1', 'P1, P2 and P3')
    """
    return PROGRAM.say("{names}", names=shortlist(names))


def point_names(rotor: Rotor, session: Session) -> list[str]:
    """The points that every run must read."""
    if session.method == "machine":
        return list(BEARINGS) if machine_unit(session.unit).base == "N" else [plane.name for plane in rotor.planes]
    if session.runs:
        return [reading.point for reading in session.runs[0].readings]
    return list(dict.fromkeys(each.point for each in session.coefficients)) or [each.name for each in session.points]


def _problems(rotor: Rotor, session: Session) -> Iterator[Problem]:
    if not rotor.planes:
        yield Problem(("rotor", "planes"), Sentence("A balancing job needs at least one correction plane."))
        return
    yield from _method_problems(rotor, session)
    points = dict.fromkeys(point_names(rotor, session))
    planes = dict.fromkeys(plane.name for plane in rotor.planes)
    for index, run in enumerate(session.runs):
        for problem in _run_problems(run, session, planes, points):
            yield Problem(("session", "runs", index, *problem.path), problem.detail)
    yield from _radius_problems(rotor, session)
    yield from _coefficient_problems(session, planes, points)
    yield from index_problems(rotor, session, points)
    for index, point in enumerate(session.points):
        if point.name not in points:
            yield Problem(("session", "points", index, "name"), _unknown_point(point.name, points))
    if session.runs and len(session.points) >= len(points) and not any(each.importance for each in session.points):
        yield Problem(("session", "points"), Sentence("At least one point must have an importance above 0."))


def _unknown_point(name: str, known: Iterable[str]) -> Sentence:
    return Sentence("There is no point {name} in this job. It has {known}.", name=name, known=shortlist(known))


def _unknown_plane(name: str, known: Iterable[str]) -> Sentence:
    return Sentence("There is no plane {name} in this job. It has {known}.", name=name, known=shortlist(known))


def _method_problems(rotor: Rotor, session: Session) -> Iterator[Problem]:
    if session.method == "amplitude_only" and len(rotor.planes) > 2:
        detail = Sentence("{@amplitude_only} balances one or two planes. Measure phase for a rotor with more.")
        yield Problem(("session", "method"), detail)
    elif session.method == "amplitude_only" and session.runs and len(session.runs[0].readings) < len(rotor.planes):
        detail = Sentence("With {@amplitude_only}, two planes need two points. Measure at both bearings.")
        yield Problem(("session", "method"), detail)
    if session.method == "machine" and machine_unit(session.unit).base == "N":
        if not rotor.bearings_mm:
            detail = Sentence(
                "Bearing forces in {force_unit} need the positions of bearings A and B.", force_unit=session.unit
            )
            yield Problem(("rotor", "bearings_mm"), detail)
        if len(rotor.planes) > 2:
            yield Problem(("rotor", "planes"), Sentence("Two bearing forces determine at most two planes."))
        for index, plane in enumerate(rotor.planes):
            if plane.position_mm is None:
                detail = Sentence(
                    "Bearing forces in {force_unit} need the position of plane {plane}.",
                    force_unit=session.unit,
                    plane=plane.name,
                )
                yield Problem(("rotor", "planes", index, "position_mm"), detail)


def _run_problems(run: Run, session: Session, planes: Collection[str], points: Collection[str]) -> Iterator[Problem]:
    for index, weight in enumerate(run.weights):
        if weight.plane not in planes:
            yield Problem(("weights", index, "plane"), _unknown_plane(weight.plane, planes))
    for index, reading in enumerate(run.readings):
        if reading.point not in points:
            yield Problem(("readings", index, "point"), _unknown_point(reading.point, points))
        if reading.phase_deg is None and reading.amplitude and session.method != "amplitude_only":
            detail = Sentence(
                "The reading at {point} needs its phase. Without phases, use the method {@amplitude_only}.",
                point=reading.point,
            )
            yield Problem(("readings", index, "phase_deg"), detail)
    read = {reading.point for reading in run.readings}
    if missing := [point for point in points if point not in read]:
        detail = Sentence(
            "This {kind_term} has no reading at {points}. Read every point.",
            kind_term=run.kind,
            points=shortlist(missing),
        )
        yield Problem(("readings",), detail)
    if session.method == "amplitude_only" and run.kind == "runout":
        yield Problem(("kind",), Sentence("Runout cannot be subtracted without phase. Leave this run out."))
    if session.method == "machine" and run.speed_rpm is None and machine_unit(session.unit).base == "N":
        detail = Sentence(
            "Bearing forces in {force_unit} need the speed at which they were read.", force_unit=session.unit
        )
        yield Problem(("speed_rpm",), detail)


def _radius_problems(rotor: Rotor, session: Session) -> Iterator[Problem]:
    """Refuses a weight's radius where earlier weights in its plane had none, and the plane has none either."""
    unknown = {plane.name for plane in rotor.planes if plane.radius_mm is None and session.method != "machine"}
    used = {each.plane for each in session.coefficients}
    for run_index, run in enumerate(session.runs):
        for index, weight in enumerate(run.weights):
            if weight.plane in unknown and weight.radius_mm is not None:
                if weight.plane in used:
                    detail = Sentence(
                        "Plane {plane} has no radius to compare this with. Give the plane its {@radius_mm}.",
                        plane=weight.plane,
                    )
                    yield Problem(("session", "runs", run_index, "weights", index, "radius_mm"), detail)
                unknown.discard(weight.plane)
            used.add(weight.plane)


def _coefficient_problems(session: Session, planes: Collection[str], points: Collection[str]) -> Iterator[Problem]:
    given: dict[str, set[str]] = {}
    for index, each in enumerate(session.coefficients):
        if each.plane not in planes:
            yield Problem(("session", "coefficients", index, "plane"), _unknown_plane(each.plane, planes))
        elif each.point not in points:
            yield Problem(("session", "coefficients", index, "point"), _unknown_point(each.point, points))
        else:
            given.setdefault(each.plane, set()).add(each.point)
    for plane, covered in given.items():
        if missing := [point for point in points if point not in covered]:
            detail = Sentence("Plane {plane} has no coefficient at {points}.", plane=plane, points=shortlist(missing))
            yield Problem(("session", "coefficients"), detail)
