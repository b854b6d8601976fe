"""Slips of the hand: the one mistyped reading or mass that would explain the runs."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, islice
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..core.models import Notice
from ..core.units import factor
from ..core.vectors import wrap_deg
from ..words import notice
from .evidence import Evidence
from .facts import about_run
from .measurements import Measurements, summed
from .results import Slip, SuspectReading
from .scatter import MOST_DECIMALS, decimals
from .session import Reading

# Before a check run, nothing can contradict a reading. It is queried if it is so many times the others at its point.
_INITIAL_LEAD, _TRIAL_LEAD, _TRIAL_LEAD_OVER_ALL = 4, 5, 3.3
# After one, a smaller lead is enough if mending it takes this much off the misfit: the less, the larger the lead.
_PLAIN, _FAR_BETTER, _LARGE, _BETTER = 2.5, 3, 3.5, 1
# The other runs bear a towering reading out only if mending it adds this much to their misfit.
_BORNE_OUT = 3
# The mended runs must be at least this likely.
_MENDED = 0.1
# A tenth of any failed check run is nearer its prediction. So such a reading must be above the initial and trial
# readings at its point, another point must show that the weights worked, and the guess must beat the others by ln(10²).
_WISHFUL = 4.6
_POINTS_TRIED, _RUNS_TRIED, _MOST_READINGS_COMPARED = 4, 8, 200
# Each guess costs a fit, so a large job gets fewer.
_MOST_GUESSES, _WORK = 160, 2e8
_MASS_SLIPS = {0.1: "decimal_point", 10: "decimal_point", factor("oz", "g"): "ounces"}


class Guess(NamedTuple):
    job: Measurements
    """With the slip mended."""
    notice: Callable[[], Notice]
    """Called only for the one guess that is reported."""
    suspects: list[SuspectReading]
    penalty: float = 0.0
    """Added to the misfit of the mended runs, for a slip that is rarer or harder to believe."""
    milder: Callable[[], Measurements] | None = None
    """The runs mended only part of the way. If that fits better, it was drift or a loose sensor, and no slip."""


def towering_reading(job: Measurements) -> Guess | None:
    """An initial or trial reading so far above the rest that its decimal point has probably slipped."""
    runs = job.runs_of("initial", "trial")
    if len(runs) < 2 or job.last("initial") is None or job.session.method == "machine":
        return None
    sizes = job.sizes.take(runs, axis=0)
    tops = [sorted(at_point)[-2:] for at_point in sizes.T.tolist()]
    leads = [first / max(second, 1e-3 * first + 1e-300) if second else 0.0 for second, first in tops]
    if (lead := max(leads)) < _INITIAL_LEAD:
        return None
    point = leads.index(lead)
    row = int(sizes[:, point].argmax())
    masses = abs(job.weights[runs]).max(axis=1)
    if masses[row]:
        sizes[row, point] = 0
        is_odd = lead > _TRIAL_LEAD and tops[point][1] > _TRIAL_LEAD_OVER_ALL * sizes.max()
        # A far heavier trial should read far more.
        is_odd &= not 0 < 3 * np.delete(masses, row).max() < masses[row]
    else:
        # One lucky trial can cancel the initial reading. Two seldom do, least of all at one point alone.
        is_alone = sum(each > 2 for each in leads) == 1 or lead > 1.5 * _INITIAL_LEAD
        is_odd = is_alone and np.count_nonzero(masses) > 1
    return _scaled(job, runs[row], point, 0.01 if lead > 50 else 0.1) if is_odd else None


def _extra_digit(job: Measurements) -> Guess | None:
    """The one reading with a decimal more than the display gives, as 0.44 has once it is typed 0.044."""
    if not 4 <= job.raw.size <= _MOST_READINGS_COMPARED:
        return None
    typed = [(run, each) for run, of_run in enumerate(job.typed) for each in of_run if each.amplitude]
    places = [decimals(each.amplitude) for _, each in typed]
    most = max(places, default=0)
    if not 2 <= most <= MOST_DECIMALS or places.count(most) > 1 or places.count(most - 1) < 3:
        return None
    run, odd = typed[places.index(most)]
    decades = [math.floor(math.log10(each.amplitude)) for _, each in typed]
    decade = decades[places.index(most)]
    # A display that moves its point gives small readings more decimals. It would have had to end in this many zeros.
    zeros = max(map(add, places, decades)) - (most + decade) + sum(each <= max(decade, -1) for each in decades) - 1
    point = job.points.index(odd.point)
    others = abs(job.raw[[each for each in job.runs_of("initial", "trial") if each != run], point])
    is_small = others.size and _PLAIN * abs(job.raw[run, point]) < others.min()
    return _scaled(job, run, point, 10) if zeros > 1 and is_small else None


def suspected_slip(evidence: Evidence) -> Guess | None:
    """The reading that stands out by its size or its digits, unless the other runs bear it out."""
    fit = evidence.fit
    for guess, allowed in ((towering_reading(evidence.job), _BORNE_OUT), (_extra_digit(evidence.job), _BETTER)):
        if guess and (not fit.freedom or evidence.fitted(guess.job).misfit < fit.misfit + allowed):
            return guess
    job, runs = evidence.job, evidence.job.runs_of("initial", "trial")
    if fit.is_contradicted or fit.misfit < _BETTER or len(runs) < 2:
        return None
    # The runs do not contradict each other yet, so the slip must be plain to see as well as fit better.
    point = int(fit.point_misfits.argmax())
    sizes = job.sizes[runs, point]
    order = np.argsort(sizes)
    guesses = []
    if sizes[order[-1]] > _PLAIN * sizes[order[-2]]:
        gain = _BETTER if sizes[order[-1]] > _LARGE * sizes[order[-2]] else _FAR_BETTER
        guesses.append(_scaled(job, runs[order[-1]], point, 0.1)._replace(penalty=gain))
    if fit.chance < _MENDED and 0 < _PLAIN * sizes[order[0]] < sizes[order[1]]:
        guess = _scaled(job, runs[order[0]], point, 10)
        guesses.append(guess._replace(penalty=guess.penalty + _FAR_BETTER))
    if fit.chance < _MENDED / 2 and job.session.method == "influence":
        guesses += [_opposite(job, run, point)._replace(penalty=_FAR_BETTER + 1) for run in runs[:_RUNS_TRIED]]
    return _best(evidence, guesses, fit.misfit)


def likeliest_slip(evidence: Evidence) -> Guess | None:
    """For runs that contradict each other: the one slip without which they would agree best, if there is one."""
    job = evidence.job
    work = len(job.points) * len(job.readings) * (len(job.plane_names) + 1) ** 2 + 300 * job.readings.size
    weights = len({piece for pieces in job.pieces for piece in pieces})
    work += 2000 * sum(map(len, job.pieces)) + weights**2 * (weights + job.readings.size)
    return _best(evidence, islice(_guesses(evidence), min(_MOST_GUESSES, int(_WORK / work))), np.inf)


def _best(evidence: Evidence, guesses: Iterable[Guess], to_beat: float) -> Guess | None:
    best = None
    for guess in guesses:
        if guess.penalty >= to_beat:
            continue
        fit = evidence.fitted(guess.job)
        is_better = fit.chance > _MENDED and fit.misfit + guess.penalty < to_beat
        if is_better and not (guess.milder and evidence.fitted(guess.milder()).misfit < fit.misfit):
            best, to_beat = guess, fit.misfit + guess.penalty
    return best


def _guesses(evidence: Evidence) -> Iterator[Guess]:
    job = evidence.job
    runs = job.runs_of("initial", "trial", "check", "verification")
    runs = runs if len(runs) <= _RUNS_TRIED else runs[: _RUNS_TRIED - 2] + runs[-2:]
    points = np.argsort(-evidence.fit.point_misfits, kind="stable")[:_POINTS_TRIED].tolist()
    has_phase = job.session.method != "amplitude_only"
    has_witness, unchecked = has_phase and len(points) > 1, job.runs_of("initial", "trial")
    for point in points[:2]:
        for run in runs:
            if job.raw[run, point]:
                yield _scaled(job, run, point, 10)
                if job.kinds[run] != "check":
                    yield _scaled(job, run, point, 0.1)
                elif has_witness and abs(job.raw[run, point]) > abs(job.raw[unchecked, point]).max(initial=0):
                    yield _scaled(job, run, point, 0.1)._replace(penalty=_WISHFUL)
                yield from [_opposite(job, run, point)] if has_phase else []
    yield from (_swapped(job, run, *pair) for pair in combinations(sorted(points), 2) for run in runs)
    # One amplitude is explained by too many masses to name any.
    if not has_phase:
        return
    first_listed: dict[tuple[int, complex], tuple[int, int]] = {}
    for run in runs:
        for index, piece in enumerate(job.pieces[run]):
            first_listed.setdefault(piece, (run, index))
    for piece, (run, index) in first_listed.items():
        yield from (_other_mass(job, run, index, times) for times in _MASS_SLIPS if piece[1])


def _guess(
    job: Measurements, run: int, slip: Slip, meant: dict[int, tuple[complex, Reading]], /, **values: Any
) -> Guess:
    """The job with some of one run's readings mended.

    `meant` has, by point, the mended reading as a vector and as it would be typed. `values` are the notice's.
    """
    raw = job.raw.copy()
    raw[run, list(meant)] = [vector for vector, _ in meant.values()]
    suspects = [
        SuspectReading(run=run, point=job.points[point], slip=slip, amplitude=each.amplitude, phase_deg=each.phase_deg)
        for point, (_, each) in meant.items()
    ]
    mended = replace(job, raw=raw, readings=job.readings + (raw - job.raw))
    return Guess(
        mended, partial(notice, "reading_suspect", case=slip, **about_run(job.session, run), **values), suspects
    )


def _scaled(job: Measurements, run: int, point: int, times: float) -> Guess:
    typed = job.typed[run][point]
    meant = typed.model_copy(update={"amplitude": float(f"{typed.amplitude * times:.12g}")})
    mended = {point: (times * job.raw[run, point], meant)}
    guess = _guess(
        job, run, "decimal_point", mended, point=typed.point, amplitude=typed.amplitude, meant=meant.amplitude
    )
    # A larger reading has a larger error, and so fits anything better.
    above_the_rest = times * abs(job.raw[run, point]) / abs(job.raw[:, point]).max()
    return guess._replace(
        penalty=3 * max(above_the_rest - 1.5, 0), milder=lambda: _scaled(job, run, point, times**0.4).job
    )


def _opposite(job: Measurements, run: int, point: int) -> Guess:
    typed = job.typed[run][point]
    meant = typed.model_copy(update={"phase_deg": round(wrap_deg((typed.phase_deg or 0) + 180), 9)})
    mended = {point: (-job.raw[run, point], meant)}
    guess = _guess(
        job, run, "opposite_phase", mended, point=typed.point, phase_deg=typed.phase_deg or 0, meant_deg=meant.phase_deg
    )
    return guess._replace(penalty=0.5)


def _swapped(job: Measurements, run: int, one: int, other: int) -> Guess:
    meant = {to: (job.raw[run, of], job.typed[run][of]) for to, of in ((one, other), (other, one))}
    return _guess(job, run, "points_swapped", meant, points=[job.points[each] for each in meant])


def _other_mass(job: Measurements, run: int, index: int, times: float) -> Guess:
    typed, piece = job.session.runs[run].weights[index], job.pieces[run][index]
    pieces = [[(each[0], each[1] * times) if each == piece else each for each in of_run] for of_run in job.pieces]
    values = about_run(job.session, run) | {"plane": typed.plane, "mass_g": typed.mass_g}
    query = partial(notice, "mass_suspect", case=_MASS_SLIPS.get(times), **values, acts_like_g=times * typed.mass_g)
    mended = replace(job, pieces=pieces, weights=summed(pieces, len(job.plane_names)))
    return Guess(mended, query, [], 1.0, lambda: _other_mass(job, run, index, times**0.4).job)
