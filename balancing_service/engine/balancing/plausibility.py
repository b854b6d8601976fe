"""Speeds, masses and radii that do not fit the rest of the job."""

import math
from collections.abc import Iterator

from ..core.models import Notice
from ..words import notice
from .facts import about_run
from .fit import OTHER_SPEED, speeds_apart
from .limits import slow_service
from .measurements import Measurements, Reals
from .modes import point_speeds_rpm
from .response import Trial
from .rotor import Rotor
from .verdicts import Judge

_STEEL_KG_MM3 = 7.85e-6
# Solid steel out to the largest radius: no rotor is this many radii long.
_LONGEST_IN_RADII = 300
# Radii or trial effects this many times apart look like a slipped digit or another unit.
_FAR_APART = 6
_HEAVIEST_WEIGHT_OF_ROTOR = 0.05
# A rotor is seldom found at so small a part of its limit.
_TOO_GOOD = 0.05


def speed_queries(job: Measurements) -> Iterator[Notice]:
    """Warnings for run speeds that do not fit the service speed.

    A balancing machine turns at its own speed. On site, the runs show what the service speed is at least.
    """
    run_rpm, service_rpm = job.fastest_rpm, job.rotor.service_speed_rpm
    if job.session.method == "machine":
        return
    if _is_above_service(job):
        yield notice("speed_above_service", speed_rpm=run_rpm, service_speed_rpm=service_rpm)
    elif service_rpm and 0 < _FAR_APART * run_rpm < service_rpm and not point_speeds_rpm(job.session):
        yield notice("speed_suspect", speed_rpm=run_rpm, service_speed_rpm=service_rpm)
    if (runout := job.last("runout")) is None:
        return
    working_rpm = min(point_speeds_rpm(job.session).values(), default=run_rpm) or service_rpm
    if working_rpm and (roll_rpm := job.session.runs[runout].speed_rpm or 0) > working_rpm / 2:
        number = job.session.run_number(runout)
        yield notice("runout_too_fast", run_number=number, speed_rpm=roll_rpm, most_rpm=working_rpm / 5)


def believable_shares(judge: Judge) -> Reals | None:
    """Each plane's share of the limit, unless a queried speed or size may have made it a thousand times too large."""
    job = judge.job
    is_queried = has_odd_size(job.rotor) or slow_service(job.rotor) or _is_above_service(job)
    return None if is_queried else judge.shares


def _is_above_service(job: Measurements) -> bool:
    run_rpm, service_rpm = job.fastest_rpm, job.rotor.service_speed_rpm or math.inf
    return run_rpm > service_rpm and speeds_apart(run_rpm, service_rpm) > OTHER_SPEED


def has_odd_size(rotor: Rotor) -> bool:
    radius_mm = max(plane.radius_mm or 0 for plane in rotor.planes) or math.inf
    return (rotor.mass_kg or 0) > _STEEL_KG_MM3 * math.pi * _LONGEST_IN_RADII * radius_mm**3


def size_queries(job: Measurements) -> Iterator[Notice]:
    rotor = job.rotor
    radii = {plane.name: plane.radius_mm for plane in rotor.planes if plane.radius_mm}
    if radii:
        least, most = min(radii, key=radii.__getitem__), max(radii, key=radii.__getitem__)
        if has_odd_size(rotor):
            yield notice("rotor_size_suspect", mass_kg=rotor.mass_kg, radius_mm=radii[most])
        elif radii[most] > _FAR_APART * radii[least]:
            yield notice(
                "radius_suspect",
                case="planes",
                plane=least,
                radius_mm=radii[least],
                other_plane=most,
                other_radius_mm=radii[most],
            )
    yield from {query.code: query for query in _weight_queries(job, radii)}.values()


def _weight_queries(job: Measurements, radii: dict[str, float]) -> Iterator[Notice]:
    latest_first = reversed([*enumerate(job.session.runs)])
    for run, weight in [(index, each) for index, listing in latest_first for each in listing.weights]:
        usual = radii.get(weight.plane)
        if usual and weight.radius_mm and not usual / _FAR_APART < weight.radius_mm < usual * _FAR_APART:
            yield notice(
                "radius_suspect",
                case="weight",
                **about_run(job.session, run),
                plane=weight.plane,
                radius_mm=weight.radius_mm,
                plane_radius_mm=usual,
            )
        if job.rotor.mass_kg and weight.mass_g > 1000 * _HEAVIEST_WEIGHT_OF_ROTOR * job.rotor.mass_kg:
            yield notice(
                "mass_suspect",
                case="heavy",
                **about_run(job.session, run),
                plane=weight.plane,
                mass_g=weight.mass_g,
                rotor_mass_kg=job.rotor.mass_kg,
            )


def trial_queries(judge: Judge, trials: list[Trial]) -> Iterator[Notice]:
    """Warnings for a trial mass that does not fit its effect.

    Planes of one rotor answer about alike, and a weight far below the limit should hardly change the readings.
    """
    job = judge.job
    sound = [trial for trial in trials if not trial.is_weak and len(trial.planes) == 1]
    masses_g = {trial.run: trial.mass_g for trial in sound}
    if judge.shares is not None:
        for trial in sound:
            if (part := masses_g[trial.run] / judge.shares[trial.planes[0]]) < _TOO_GOOD * min(trial.change, 5):
                yield notice(
                    "mass_suspect",
                    case="light",
                    **about_run(job.session, trial.run),
                    mass_g=trial.mass_g,
                    of_limit_percent=100 * part,
                    change_percent=100 * min(trial.change, 99),
                )
                return
    if len(sound) < 2 or None in job.gmm_per_unit:
        return
    unbalances = {trial.run: masses_g[trial.run] * (job.gmm_per_unit[trial.planes[0]] or 0) for trial in sound}
    light, *_, heavy = sorted(sound, key=lambda trial: unbalances[trial.run])
    times = unbalances[heavy.run] / unbalances[light.run]
    if times > _FAR_APART * max(heavy.moved / light.moved, 1):
        other = about_run(job.session, light.run)
        yield notice(
            "mass_suspect",
            case="unlike",
            **about_run(job.session, heavy.run),
            mass_g=heavy.mass_g,
            times=times,
            other_run=other["run"],
            other_run_number=other["run_number"],
            other_mass_g=light.mass_g,
        )
