"""Solves an archived job again without changes that were made to it, to see whether it needed them."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from ...archive.records import ResultRecord, RunRecord
from ...engine import ENGINE_VERSION, KINDS, InputError
from ...jobs.result_facts import ERROR_FIELDS, SCALE_FIELDS, first_entered, limit_fields, unbalance_checks, worst_ratio
from ...jobs.result_index import found_verdicts


class Answer(NamedTuple):
    """All False if the job cannot be solved that way."""

    passes: bool = False
    within_limits: bool = False
    """It would pass, but perhaps for the doubts about its readings."""
    fails: bool = False
    """Its check run does; or without one, its initial run."""
    ratio: float = 0.0

    @property
    def of_limit_percent(self) -> float | None:
        return round(100 * self.ratio, 1) or None


class Supposed(NamedTuple):
    """An archived job's input. Each method undoes one kind of change."""

    entry: ResultRecord
    rotor: Mapping[str, Any]
    setup: Mapping[str, Any]
    runs: Mapping[int, dict[str, Any]]

    @classmethod
    def of(cls, entry: ResultRecord) -> Self:
        return cls(entry, limit_fields(entry.input["rotor"]), entry.input["session"], entry.runs_by_number)

    def under_limit(self, earlier: ResultRecord) -> Self:
        """With the rotor as an earlier result had it."""
        rotor, planes = limit_fields(earlier.input["rotor"]), self.rotor["planes"]
        names = [plane["name"] for plane in planes]
        if len(rotor["planes"]) < len(planes) or rotor.get("criterion") == "vibration":
            rotor["planes"] = planes
        elif len(rotor["planes"]) == len(planes) and {plane["name"] for plane in rotor["planes"]} != set(names):
            rotor["planes"] = [plane | {"name": name} for plane, name in zip(rotor["planes"], names, strict=True)]
        return self._replace(rotor=rotor)

    def under_rule(self, rule: str, errors: Mapping[str, Any]) -> Self:
        return self._replace(setup=_without(self.setup, ERROR_FIELDS) | {"decision_rule": rule, **errors})

    def with_index_of(self, earlier: ResultRecord) -> Self:
        """With an earlier job's tooling index; or with none, if that was read otherwise."""
        now, then = self.entry.input["session"], earlier.input["session"]
        is_alike = all(now.get(name) == then.get(name) for name in ("method", "unit")) and _points(now) == _points(then)
        index = then.get("tooling_index") if is_alike else None
        return (
            self if index == now.get("tooling_index") else self._replace(setup={**self.setup, "tooling_index": index})
        )

    def with_first_readings(self, numbers: list[int]) -> Self:
        """With these runs as they were first entered."""
        counted = self.entry.runs_by_number
        edited = (run for run in self.entry.session.runs if run.number in numbers)
        first = {run.number: _with_gaps_filled(run, counted.get(run.number)) for run in edited}
        return self._replace(runs={**self.runs, **first})

    def as_it_was_judged(self, earlier: ResultRecord) -> Self:
        """With the set-up and the runs of an earlier result, and only the runs that were added since."""
        added = {number: run for number, run in self.runs.items() if number > len(earlier.session.runs)}
        then = {name: value for name, value in earlier.input["session"].items() if name in SCALE_FIELDS}
        return self._replace(setup=_without(self.setup, SCALE_FIELDS) | then, runs=earlier.runs_by_number | added)

    def solve(self) -> Answer:
        numbers = sorted(self.runs)
        in_order = {"runs": [self.runs[number] for number in numbers], "run_numbers": numbers}
        return _solve(self.rotor, {**self.setup, **in_order})


def under_limit(entry: ResultRecord, earlier: ResultRecord) -> Answer:
    answer = Supposed.of(entry).under_limit(earlier).solve()
    # Some doubts grow with the limit, and must not make a looser limit of the past look stricter.
    if answer.within_limits and answer.ratio <= worst_ratio(entry.result) * (1 + 1e-9):
        return answer._replace(passes=True)
    return _by_its_own_engine(entry, answer)


def with_index(given: Mapping[str, Any], index: list[dict[str, Any]] | None) -> Answer:
    """`given` is a result's input."""
    return _solve(limit_fields(given["rotor"]), given["session"] | {"tooling_index": index})


def _points(setup: Mapping[str, Any]) -> set[str]:
    return {each["point"] for run in setup["runs"][:1] for each in run["readings"]}


def with_first_readings(entry: ResultRecord, numbers: list[int]) -> Answer:
    return _by_its_own_engine(entry, Supposed.of(entry).with_first_readings(numbers).solve())


def _with_gaps_filled(run: RunRecord, now: Mapping[str, Any] | None) -> dict[str, Any]:
    """As first entered. A speed or an overall level that was only missing has the first value that it was given."""
    first = first_entered(run)
    readings = {each["point"]: dict(each) for each in first["readings"]}
    for later in [*(each.old_values for each in run.corrections[1:]), now or {}]:
        first["speed_rpm"] = first.get("speed_rpm") or later.get("speed_rpm")
        for each in later.get("readings", []):
            if (reading := readings.get(each["point"])) and reading.get("overall_mm_s_rms") is None:
                reading["overall_mm_s_rms"] = each.get("overall_mm_s_rms")
    return first | {"readings": list(readings.values())}


def _without(setup: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name, value in setup.items() if name not in names}


def _by_its_own_engine(entry: ResultRecord, answer: Answer) -> Answer:
    """A doubt that today's engine has about an old pass in any case is not the change's doing."""
    if answer.within_limits and not answer.passes and entry.engine_version != ENGINE_VERSION:
        return answer._replace(passes=not _solve(entry.input["rotor"], entry.input["session"]).passes)
    return answer


def _solve(rotor: Mapping[str, Any], session: Mapping[str, Any]) -> Answer:
    try:
        solved = KINDS["balance"].calculate({"rotor": rotor, "session": session})
    except InputError:
        return Answer()
    result = solved.model_dump(mode="json", include={"verdict", "as_found", "as_left", "vibration", "warnings"})
    verdicts = [check["verdict"] for check in unbalance_checks(result) if check["ratio"] is not None]
    if rotor.get("vibration_limit"):
        verdicts += [point["verdict"] for point in (result["vibration"] or {}).get("points", [])]
    is_rigid = all(each["code"] != "flexible_rotor" for each in result["warnings"])
    verdict = result["verdict"]
    return Answer(
        passes=verdict == "pass",
        within_limits=verdict == "pass" or (verdict == "inconclusive" and is_rigid and set(verdicts) == {"pass"}),
        fails=verdict == "fail" or (verdict == "not_assessed" and "fail" in found_verdicts(result)),
        ratio=worst_ratio(result),
    )
