"""A type's definition in the terms of the engine, and of the rotor and session services."""

from typing import Any

from ..assets.models import Rotor
from ..assets.selectors import grade_called
from ..engine import InputError, Problem, balancing
from ..engine.balancing.job import point_names
from .schemas import Definition

_SETUP_FIELDS = set(balancing.Setup.model_fields)


def rotor_changes(defined: Definition) -> dict[str, Any]:
    """As `change_rotor` takes them, so that nothing of a rotor's earlier data stays."""
    return dict.fromkeys(balancing.Rotor.model_fields) | defined.rotor.stored()


def engine_rotor(defined: Definition) -> balancing.Rotor:
    """With today's value of its grade."""
    properties = defined.rotor.stored()
    grade = properties.pop("grade", None)
    return balancing.Rotor.parse(Rotor(properties=properties, grade=grade and grade_called(grade)).engine_input())


def points_of(defined: Definition) -> list[str]:
    return point_names(defined.rotor, balancing.Session.parse(defined.setup.stored(_SETUP_FIELDS)))


def typical_job(defined: Definition) -> balancing.BalanceInput:
    """A job on such a rotor after its initial run, with readings that mean nothing. Refuses what no job could use."""
    readings = [{"point": point, "amplitude": 1, "phase_deg": 0} for point in points_of(defined)]
    run = {"kind": "initial", "readings": readings, "speed_rpm": defined.balancing_speed_rpm}
    try:
        rotor = engine_rotor(defined)
    except InputError as error:
        raise error.under("rotor") from None
    balancing.tolerance(balancing.ToleranceInput.parse({"rotor": rotor}))
    try:
        session = defined.setup.stored(_SETUP_FIELDS) | {"runs": [run]}
        return balancing.BalanceInput.parse({"rotor": rotor, "session": session})
    except InputError as error:
        raise InputError.of([_in_setup(problem) for problem in error.problems]) from None


def _in_setup(problem: Problem) -> Problem:
    return Problem(("setup", *problem.path[1:]), problem.detail) if problem.path[:1] == ("session",) else problem
