"""When a tooling index may be subtracted from a job's readings."""

from collections.abc import Collection, Iterator

from ..core.errors import Problem
from ..core.sentence import Sentence
from .facts import shortlist
from .reading_units import machine_unit
from .rotor import Rotor, first_repeat
from .session import Session

_PATH = ("session", "tooling_index")


def index_problems(rotor: Rotor, session: Session, points: Collection[str]) -> Iterator[Problem]:
    if not (index := session.tooling_index):
        return
    if session.method == "amplitude_only":
        yield Problem(_PATH, Sentence("A tooling index cannot be subtracted without phase. Leave it out."))
        return
    if any(run.kind == "runout" for run in session.runs):
        yield Problem(_PATH, Sentence("A tooling index includes the runout. Use either the index or a slow roll."))
    if rotor.vibration_limit and session.method != "machine":
        yield Problem(_PATH, Sentence("A vibration limit holds for all that is read. Leave the tooling index out."))
    named = [share.point for share in index]
    if (twice := first_repeat(named)) is not None:
        yield Problem((*_PATH, twice, "point"), Sentence("Point {point} is listed twice.", point=named[twice]))
    elif (session.runs or session.method == "machine") and set(named) != set(points):
        detail = Sentence("Give the tooling index at {points}, and nowhere else.", points=shortlist(points))
        yield Problem(_PATH, detail)
    if session.method == "machine" and machine_unit(session.unit).base == "N":
        detail = Sentence(
            "Bearing forces in {force_unit} need the speed at which they were read.", force_unit=session.unit
        )
        yield from (Problem((*_PATH, n, "speed_rpm"), detail) for n, share in enumerate(index) if not share.speed_rpm)
