"""The sections that hold figures: the results, the weights and the runs."""

from collections.abc import Iterator
from itertools import zip_longest

from ... import plots
from ...engine.balancing.results import RotorState
from ...engine.balancing.session import Run, Weight
from ...engine.balancing.wording import verification_in_words
from ...engine.core.numbers import figure
from ...plots.job import RUN_KINDS
from . import modes
from .source import NOTHING, Block, Source, digits_for, drawings, facts, over_figures, paragraph, table

MOST_RUN_ROWS = 1500


def results(source: Source) -> Iterator[Block]:
    result, unit, say = source.result, source.unit("g·mm"), source.say
    both = (say("As found"), result.as_found), (say("As left"), result.as_left)
    states = [(title, state) for title, state in both if state]
    if source.is_on_vibration_alone:
        yield facts((say("Verification"), _verification(source)))
        return
    if not states:
        yield paragraph(say("The runs do not yet give the rotor's unbalance."))
        return
    if result.tolerance and (rows := [row for each in states for row in _check_rows(source, *each)]):
        place = say("Bearing") if result.tolerance.judged_at == "bearings" else say("Plane")
        unbalance, uncertainty, limit = (f"{name}\n{unit}" for name in (say("Unbalance"), "ΔU", say("Limit")))
        figures = over_figures(unbalance, say("Angle"), uncertainty, limit, say("Of limit"))
        if modes.is_modal(source):
            place += "\n" + say("Low speed")
        yield table([say("Condition"), place, *figures, say("Finding")], rows)
    if modes.is_modal(source):
        yield from modes.results(source, states)
    # A grade is a name, and the same in every language and system of units.
    grades = [
        f"{title} G{figure(round(state.achieved_grade_mm_s, 9))}"
        for title, state in states
        if state.achieved_grade_mm_s is not None
    ]
    yield facts(
        (say("Achieved grade"), "; ".join(grades)),
        (say("Verification"), _verification(source)),
        (say("Tooling index"), say("Subtracted from these figures.") if source.job.session.tooling_index else ""),
        (say("Scope"), _scope(source, states[-1][1])),
    )


def _verification(source: Source) -> str:
    if found := source.result.verification:
        run = source.say("Run {number}", number=source.runs[found.run].number)
        return f"{run}. {verification_in_words(found, source.reader)}"
    is_required = source.job.session.verification_required
    return source.say("Required, and not made after the last check run.") if is_required else ""


def _scope(source: Source, state: RotorState) -> str:
    if modes.is_modal(source):
        return modes.scope(source)
    if source.session.place != "site" or source.result.method == "machine":
        return ""
    if speed_rpm := source.job.session.runs[state.run].speed_rpm:
        scope = source.say(
            "This is the equivalent unbalance in the rotor's own bearings at {speed_rpm:5}.", speed_rpm=speed_rpm
        )
    else:
        scope = source.say("This is the equivalent unbalance in the rotor's own bearings at the speed of the runs.")
    return scope + " " + source.say("At another speed, or on a balancing machine, it may differ.")


def _check_rows(source: Source, title: str, state: RotorState) -> Iterator[list[str]]:
    for index, check in enumerate(state.checks):
        digits = digits_for(check.ratio)
        yield [
            "" if index else source.say("{state} (run {number})", state=title, number=source.runs[state.run].number),
            check.at,
            source.number(check.unbalance_gmm, "g·mm", digits),
            _direction(source, check.unbalance_gmm, check.angle_deg),
            source.number(check.uncertainty_gmm, "g·mm", 2),
            source.number(check.permissible_gmm, "g·mm", digits),
            source.of_limit(check.ratio),
            source.finding(check.verdict, check.ratio, source.say("Within limit + ΔU")),
        ]


def _direction(source: Source, size: float | None, angle_deg: float | None) -> str:
    """The angle of an unbalance. One that prints as 0 has none."""
    return source.angle(angle_deg if round(size or 0, 9) else None)


def planes(source: Source) -> Iterator[Block]:
    result, mm, gmm, say = source.result, source.unit("mm"), source.unit("g·mm"), source.say
    if source.is_on_vibration_alone and not (result.as_found or result.as_left):
        return
    measured = [
        {each.plane: each for each in state.planes} if state else {} for state in (result.as_found, result.as_left)
    ]
    rows = []
    for plane in source.job.rotor.completed().planes:
        row = [plane.name, source.number(plane.position_mm, "mm", 5), source.number(plane.radius_mm, "mm", 5)]
        for each in (state.get(plane.name) for state in measured):
            if each is None:
                row += [NOTHING, NOTHING]
            else:
                size = each.unbalance_gmm
                shown = source.amount(each.mass_g, "g") if size is None else source.number(size, "g·mm")
                row += [shown, _direction(source, each.mass_g if size is None else size, each.angle_deg)]
        rows.append(row)
    position, radius = (f"{name}\n{mm}" for name in (say("Position"), say("Radius")))
    found, left = (f"{name}\n{gmm}" for name in (say("As found"), say("As left")))
    headings = [say("Plane"), *over_figures(position, radius, found, say("Angle"), left, say("Angle"))]
    # A flexible rotor's planes cannot be told apart, and no part of its verdict rests on their unbalances.
    columns = 3 if modes.is_modal(source) else len(headings)
    yield table(headings[:columns], [row[:columns] for row in rows])


def weights_fitted(source: Source) -> Iterator[Block]:
    left, say = source.last_check_run, source.say
    if left is None:
        yield paragraph(say("No check run has been evaluated, so no weights are recorded as fitted."))
        return
    number, weights = source.runs[left].number, source.job.session.runs[left].weights
    if not weights:
        yield paragraph(say("No weights are recorded for the last check run (run {number}).", number=number))
        return
    radii = {plane.name: plane.radius_mm for plane in source.job.rotor.completed().planes}
    rows = [
        [
            weight.plane,
            say("Added") if weight.action == "add" else say("Removed"),
            source.number(weight.mass_g, "g", 5),
            source.position(weight.plane, weight.angle_deg),
            source.number(weight.radius_mm or radii.get(weight.plane), "mm", 5),
        ]
        for weight in weights
    ]
    mass, radius = say("Mass, {unit}", unit=source.unit("g")), say("Radius, {unit}", unit=source.unit("mm"))
    yield table([say("Plane"), say("Correction"), *over_figures(mass, say("Angle"), radius)], rows)
    yield paragraph(
        say(
            "These were on the rotor in the last check run (run {number}), relative to the rotor as found.",
            number=number,
        )
    )


def pictures(source: Source) -> Iterator[Block]:
    view, say = source.view, source.say
    figures = plots.tolerance_circles(source.result, units=view.units, language=view.language)
    if source.job.session.runs:
        readings = plots.runs_plot(source.job, source.result, language=view.language)
        figures = [plots.Figure(say("Readings"), readings), *figures]
    if figures:
        yield drawings(figures)
        yield {"type": "caption", "text": say("Drawn as seen from the end at which the rotor turns clockwise.")}


def runs(source: Source) -> Iterator[Block]:
    numbered, say = list(zip(source.runs, source.job.session.runs, strict=True)), source.say
    if sum(max(len(run.readings), len(run.weights)) for _, run in numbered) > MOST_RUN_ROWS:
        result = source.result
        judged = [each.run for each in (result.as_found, result.as_left, result.verification) if each]
        if result.vibration:
            judged += [run for run in (result.vibration.before_run, result.vibration.after_run) if run is not None]
        yield paragraph(
            say(
                "Of the job's {count} runs, only those that were judged are printed. "
                "Entry {sequence} of the machine's archive holds them all.",
                count=len(numbered),
                sequence=source.entry.sequence,
            )
        )
        numbered = [numbered[index] for index in sorted(set(judged))]
    if numbered:
        rows = [row for record, run in numbered for row in _run_rows(source, record.number, run)]
        yield table(_run_headings(source), rows)
    if any(weight.action == "remove" for _, run in numbered for weight in run.weights):
        yield paragraph(say("A negative weight is metal that was removed at that angle."))
    if any(run.kind == "verification" for _, run in numbered):
        yield paragraph(say("The extra weight of a verification run is not part of the correction."))
    if numbered and source.job.session.tooling_index:
        yield paragraph(say("These readings are as they were taken, before the tooling index was subtracted."))
    if remarks := list(_run_remarks(source)):
        yield facts(*remarks)


def _run_headings(source: Source) -> list[str]:
    say = source.say
    speed, weight, reading, angle, phase = over_figures(
        say("Speed") + "\n" + source.unit("rpm"),
        say("Weight") + "\n" + source.unit("g"),
        say("Reading") + "\n" + (source.result.unit or ""),
        say("Angle"),
        say("Phase"),
    )
    return [say("No."), say("Run"), speed, say("Plane"), weight, angle, say("Point"), reading, phase]


def _run_rows(source: Source, number: int, run: Run) -> Iterator[list[str]]:
    head = [str(number), source.say(RUN_KINDS[run.kind]), source.number(run.speed_rpm, digits=5)]
    for weight, reading in zip_longest(run.weights, run.readings):
        read = [""] * 3
        if reading:
            read = [reading.point, source.number(reading.amplitude), source.angle(reading.phase_deg)]
        yield [*head, *(_weight_cells(source, weight) if weight else [""] * 3), *read]
        head = [""] * 3


def _weight_cells(source: Source, weight: Weight) -> list[str]:
    mass = ("−" if weight.action == "remove" else "") + source.number(weight.mass_g, "g", 5)
    radius = "\n" + source.say("at {radius_mm:5}", radius_mm=weight.radius_mm) if weight.radius_mm else ""
    return [weight.plane, mass + radius, source.position(weight.plane, weight.angle_deg)]


def _run_remarks(source: Source) -> Iterator[tuple[str, str]]:
    for run in source.session.runs:
        label = source.say("Run {number}", number=run.number)
        if run.voided:
            yield label, source.say("Voided, and not used.")
        for change in run.corrections:
            facts_of_change = {"time": source.time(change.at), "name": change.by.name, "reason": change.reason}
            yield label, source.say("Changed on {time} by {name}. Reason: {reason}", **facts_of_change)
        yield label, run.notes
