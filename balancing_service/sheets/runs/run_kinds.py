"""Settles what each of a job's runs is, and hands rows of fitted weights to the run that had them."""

from collections.abc import Iterable

from ..answers import IGNORE
from ..files.cells import quoted
from ..findings import Findings
from ..headings import converts, fold
from ..planes import Planes, is_plane_name
from ..vocabulary import phrase, plane_key
from .columns import Layout
from .run_cells import RunCells
from .run_names import FITTED, FITTED_ABOVE, VERIFICATION_RUN, kind_in_report
from .weight_cells import WeightCells

_KINDS = (IGNORE, "initial", "trial", "check", "runout", VERIFICATION_RUN, FITTED)


def settle_kinds(findings: Findings, layout: Layout, runs: list[RunCells], described: Planes) -> list[RunCells]:
    _guess_kinds(findings, layout, runs)
    heads_additions = any("added" in mass.terms for mass, _ in layout.weights)
    for index, run in enumerate(runs):
        run.is_trim = run.name.is_trim or heads_additions
        if doubt := _doubt(run, described):
            _ask(findings, run, doubt, _KINDS)
            run.kind = None
        elif index and run.kind == runs[index - 1].kind == "check" and fold(run.written).startswith("verif"):
            message = (
                f"{quoted(run.written)} is read as a check run. If it had a known extra weight that came off "
                f"afterwards, call it {quoted(VERIFICATION_RUN)}."
            )
            findings.assume("verification_as_check", run.at, message)
    return _with_fitted_weights(findings, runs)


def _guess_kinds(findings: Findings, layout: Layout, runs: list[RunCells]) -> None:
    """Of runs that have only a number, from their weights; and of a report's residual."""
    if all(run.kind for run in runs):
        return
    is_report = all(run.kind != "trial" and (layout.block.is_turned or _reads_unbalance(run)) for run in runs)
    heads_trials = all(mass.terms & {"trial", "test"} for mass, _ in layout.weights)
    tried: set[str] = set()
    for index, run in enumerate(runs):
        planes = {plane_key(weight.data.get("plane", "1")) for weight in run.weights}
        if not run.kind and phrase(run.written).only("run", "number", "numbered"):
            is_first = index == 0 and len(runs) > 1
            _guess_from_weights(findings, run, is_first, heads_trials, index > 0 and not planes & tried)
        elif not run.kind and is_report:
            run.kind = kind_in_report(run.written)
        tried |= planes


def _reads_unbalance(run: RunCells) -> bool:
    units = {" ".join(reading.unit).strip() for reading in run.readings.values()}
    return not run.weights and all(converts(unit, "g") or converts(unit, "g·mm") for unit in units)


def _guess_from_weights(findings: Findings, run: RunCells, is_first: bool, heads_trials: bool, is_new: bool) -> None:
    if is_first and not run.weights:
        run.kind = "initial"
        findings.assume("first_run_initial", run.at, "The first run has no weights: it is the initial run.")
    elif len(run.weights) == 1 and (heads_trials or (is_new and run.written)):
        run.kind = "trial"
        if not heads_trials:
            findings.assume("first_weight_trial", run.at, "The first run with a weight in a plane is its trial run.")


def _doubt(run: RunCells, described: Planes) -> str:
    what = f"The run {quoted(run.written)}" if run.written else "This run"
    if run.kind is None:
        return f"{what} could be an initial, trial, check, runout or verification run. Say which."
    if run.kind in (FITTED, FITTED_ABOVE) and run.readings:
        return f"{what} has readings, which may be measured or only calculated. If they were measured, say check."
    if run.name.rest and not _takes_plane(run, described):
        return f"{quoted(run.name.rest)} in the name {quoted(run.written)} is not understood. Say what this run is."
    return ""


def _takes_plane(run: RunCells, described: Planes) -> bool:
    """Whether the other words of a run's name are the plane of its weight, which then gets it."""
    name = run.name.rest
    if run.kind == "trial" and not run.weights:
        run.weights.append(unrecorded_weight(run))
    if own := [weight.data["plane"] for weight in run.weights if "plane" in weight.data]:
        found = phrase(name)
        only_planes = found.has("kept") or (phrase(run.written).has("kept") and found.only("plane", "number"))
        return only_planes or Planes(own).find(name) is not None
    if not run.weights or not (run.is_answered or described.find(name) or is_plane_name(name)):
        return False
    for weight in run.weights:
        weight.data["plane"] = name
    return True


def unrecorded_weight(run: RunCells) -> WeightCells:
    return WeightCells({}, dict.fromkeys(("plane", "mass_g", "angle_deg"), run.at._replace(column=0)))


def _ask(findings: Findings, run: RunCells, message: str, choices: Iterable[str]) -> None:
    if fold(run.written):
        findings.ask("run_kind", run.at, message, ["runs", run.written], choices)
    elif run.at.column:
        findings.ask_cell("run_kind", run.at, message, choices)
    else:
        findings.ask_row("run_kind", run.at, f"{message} Add a column “Run”.")


def _with_fitted_weights(findings: Findings, runs: list[RunCells]) -> list[RunCells]:
    settled: list[RunCells] = []
    waiting: list[RunCells] = []
    for run in runs:
        is_bare = run.weights and not run.readings
        if run.kind == FITTED_ABOVE and settled:
            settled[-1].weights += run.weights
        elif run.kind in (FITTED, FITTED_ABOVE) or (run.kind in ("trial", "check") and is_bare):
            waiting.append(run)
        else:
            if not _hand_over(waiting, run, settled):
                settled += _unclaimed(findings, waiting, settled, is_last=False)
            settled.append(run)
            waiting = []
    return settled + _unclaimed(findings, waiting, settled, is_last=True)


def _hand_over(waiting: list[RunCells], run: RunCells, earlier: list[RunCells]) -> bool:
    if not waiting or {"check" if each.kind == FITTED else each.kind for each in waiting} != {run.kind}:
        return False
    weights = [weight for each in waiting for weight in each.weights]
    if own := [(each.data, each.position) for each in run.weights if "mass_g" in each.data]:
        return own == [(each.data, each.position) for each in weights]
    for weight in weights if run.weights else ():
        weight.data = run.weights[0].data | weight.data
    run.weights, run.is_trim = weights, run.kind == "check" and any(each.kind == "check" for each in earlier)
    return True


def _unclaimed(findings: Findings, waiting: list[RunCells], earlier: list[RunCells], is_last: bool) -> list[RunCells]:
    """Gives those that are runs which lack their readings."""
    follows_check = bool(earlier) and earlier[-1].kind == "check"
    lacking = [run for run in waiting if run.kind == "trial" or (run.kind == "check" and not follows_check)]
    for run in (each for each in waiting if each not in lacking):
        if is_last and not follows_check:
            message = f"No run follows the weights of {quoted(run.written)}, so they are left out."
            findings.ignore("row", run.at, message)
        elif run.weights:
            message = f"{quoted(run.written)} lists weights without readings, and it is unclear which run had them."
            _ask(findings, run, message, (IGNORE, FITTED_ABOVE))
    return lacking
