"""How much unbalance a rotor may keep, and how that is shared between its bearings or planes."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..bodies import MassProperties
from ..core.errors import InputError, Path, Problem
from ..core.models import InputModel, Notice
from ..core.sentence import Sentence
from ..core.units import OUNCE_INCH_GMM, POUND_KG, to_rad_s
from ..words import notice
from .facts import lacking_fields
from .grades import ISO_GRADES, grade_mm_s
from .job import BEARINGS
from .modes import modal_limits_gmm, modes_that_matter
from .results import BearingUnbalance, Limit, ModeLimit, Target, ToleranceResult
from .rotor import BEARING_SHARE_MAX, BEARING_SHARE_MAX_OVERHUNG, BEARING_SHARE_MIN, RIGID_SPEED_FRACTION, Rotor

_ISO_NAMES = {grade.name for grade in ISO_GRADES}
_API_FLAT_FROM_RPM = 25_000
_BODY_AGREEMENT = 0.02
# Below this, a service speed is far more often 1.480 for 1480, or Hz for rpm, than a rotor that needs a grade.
_SLOWEST_SERVICE_RPM = 30


class ToleranceInput(InputModel):
    """A rotor whose limits are wanted."""

    rotor: Rotor
    """With what its criterion needs: for ISO, the mass, service speed and grade."""


class _Sharing(NamedTuple):
    judged_at: Literal["bearings", "planes"]
    limits_gmm: list[float]
    reason: Notice
    symmetry_assumed: bool = False


def permissible_unbalance_gmm(grade_mm_s: float, mass_kg: float, speed_rpm: float) -> float:
    """Limit for the whole rotor, U = G·m/Ω (ISO 21940-11).

    >>> round(permissible_unbalance_gmm(2.5, mass_kg=3600, speed_rpm=3000))
    28648
    """
    return 1000 * grade_mm_s * mass_kg / to_rad_s(speed_rpm)


def api_limit_gmm(load_kg: float, speed_rpm: float) -> float:
    """Limit for a bearing that carries `load_kg`: 6350·W/N, and W/3.937 from 25,000 rpm.

    >>> api_limit_gmm(1350, 3000)
    2857.5
    """
    return 6350 * load_kg / speed_rpm if speed_rpm < _API_FLAT_FROM_RPM else load_kg / 3.937


def mil_std_limit_gmm(mass_kg: float, speed_rpm: float) -> float:
    """Limit for each plane (MIL-STD-167-1), in oz·in with W in lb: 0.177·W, 4000·W/N² or 4·W/N.

    >>> round(mil_std_limit_gmm(1000 * POUND_KG, 500) / OUNCE_INCH_GMM, 6)
    16.0
    """
    per_pound = 0.177 if speed_rpm <= 150 else 4000 / speed_rpm**2 if speed_rpm <= 1000 else 4 / speed_rpm
    return per_pound * mass_kg / POUND_KG * OUNCE_INCH_GMM


def unbalance_force_n(unbalance_gmm: float, speed_rpm: float) -> float:
    """F = U·Ω².

    >>> round(unbalance_force_n(1000, 3000), 1)
    98.7
    """
    return 1e-6 * unbalance_gmm * to_rad_s(speed_rpm) ** 2


def lever_factors(rotor: Rotor) -> list[list[float]] | None:
    """The part of each plane's unbalance that bearing A (row 0) and B (row 1) carry; None without the positions."""
    places = [plane.position_mm for plane in rotor.planes if plane.position_mm is not None]
    if not rotor.bearings_mm or len(places) < len(rotor.planes):
        return None
    a, b = rotor.bearings_mm
    return [[(b - place) / (b - a) for place in places], [(place - a) / (b - a) for place in places]]


def missing_for_limits(rotor: Rotor) -> list[Path]:
    """The fields that the rotor's criterion needs and that it lacks."""
    if rotor.criterion == "vibration":
        return [("criterion",)]
    if rotor.criterion == "drawing":
        lacking: list[Path] = [
            ("planes", index, "permissible_gmm")
            for index, plane in enumerate(rotor.planes)
            if not plane.permissible_gmm
        ]
        return lacking if rotor.planes else [("planes",)]
    needed = ["mass_kg", "service_speed_rpm", "grade" if rotor.criterion == "iso" else "planes"]
    lacking = [(name,) for name in needed if not getattr(rotor, name)]
    if rotor.is_judged_at_two_planes:
        lacking += [("planes",)] if not rotor.planes and "planes" not in needed else []
        lacking += [("centre_of_mass_mm",)] if rotor.centre_of_mass_mm is None else []
        lacking += [("planes", at, "position_mm") for at, each in enumerate(rotor.planes) if each.position_mm is None]
    return lacking


def tolerance(given: ToleranceInput) -> ToleranceResult:
    """The limits of a rotor under its criterion."""
    rotor = given.rotor.completed()
    if rotor.criterion == "vibration":
        detail = Sentence("A rotor that is accepted on vibration has no limit of unbalance. Choose another criterion.")
        raise InputError(detail, "rotor", "criterion")
    if missing := missing_for_limits(rotor):
        detail = Sentence("The criterion {criterion_term} needs this value.", criterion_term=rotor.criterion)
        detail = detail.for_programs(f"The criterion {rotor.criterion} needs this value.")
        raise InputError.of([Problem(("rotor", *path), detail) for path in missing])
    return limits_of(rotor)


def limits_of(rotor: Rotor) -> ToleranceResult:
    """Each bearing's or plane's limit. Check `missing_for_limits` first."""
    mass_kg, speed_rpm = rotor.mass_kg or 0.0, rotor.service_speed_rpm or 0.0
    grade = rotor.grade if rotor.criterion == "iso" else None
    levers = lever_factors(rotor)
    loads = static_shares(rotor) if levers is not None and len(rotor.planes) != 1 else None
    whole_gmm = permissible_unbalance_gmm(grade_mm_s(grade), mass_kg, speed_rpm) if grade else None
    if whole_gmm is not None:
        sharing = _iso_sharing(rotor, whole_gmm, loads)
    elif rotor.criterion == "api":
        sharing = _api_sharing(rotor, api_limit_gmm(mass_kg, speed_rpm), loads)
    elif rotor.criterion == "drawing":
        limits = [plane.permissible_gmm or 0.0 for plane in rotor.planes]
        sharing = _Sharing("planes", limits, notice("sharing", case="drawing"))
    else:
        limits = [mil_std_limit_gmm(mass_kg, speed_rpm)] * len(rotor.planes)
        sharing = _Sharing("planes", limits, notice("sharing", case="mil_std"))
    total_gmm = whole_gmm or sum(sharing.limits_gmm)
    if rotor.is_judged_at_two_planes:
        sharing = _two_plane_sharing(rotor, total_gmm, sharing)
    at_bearings = levers is not None and sharing.judged_at == "bearings"
    places = BEARINGS if at_bearings else [plane.name for plane in rotor.planes]
    return ToleranceResult(
        criterion=rotor.criterion,
        grade=grade,
        grade_name=(rotor.grade_name or None) if grade else None,
        permissible_gmm=total_gmm,
        permissible_eccentricity_um=total_gmm / mass_kg if mass_kg else None,
        judged_at=sharing.judged_at,
        sharing=sharing.reason.message,
        sharing_values=sharing.reason.values,
        limits=[
            Limit(
                at=place,
                permissible_gmm=limit,
                share=limit / whole_gmm if whole_gmm else None,
                force_n=unbalance_force_n(limit, speed_rpm) if speed_rpm else None,
            )
            for place, limit in zip(places, sharing.limits_gmm, strict=True)
        ],
        targets=_targets(rotor, sharing.limits_gmm, levers if at_bearings else None),
        modes=[
            ModeLimit(mode=mode.number, critical_speed_rpm=mode.critical_rpm, permissible_gmm=limit)
            for mode, limit in zip(modes_that_matter(rotor), modal_limits_gmm(rotor, total_gmm), strict=True)
        ],
        warnings=list(_warnings(rotor, sharing)),
    )


def static_shares(rotor: Rotor) -> tuple[float, float] | None:
    """The part of the rotor's weight on each bearing; one is negative if the centre of mass is overhung."""
    if not rotor.bearings_mm or rotor.centre_of_mass_mm is None:
        return None
    a, b = rotor.bearings_mm
    return (b - rotor.centre_of_mass_mm) / (b - a), (rotor.centre_of_mass_mm - a) / (b - a)


def _plane_sharing(rotor: Rotor, whole_gmm: float) -> _Sharing:
    if not (count := len(rotor.planes)):
        return _Sharing("planes", [], notice("sharing", case="no_planes"))
    reason = notice("sharing", case="one_plane" if count == 1 else "equal")
    return _Sharing("planes", [whole_gmm / count] * count, reason, symmetry_assumed=count > 1)


def _share_bounds(rotor: Rotor, loads: tuple[float, float]) -> tuple[float, float]:
    most = BEARING_SHARE_MAX_OVERHUNG if min(loads) < 0 else BEARING_SHARE_MAX
    return rotor.bearing_share_min or BEARING_SHARE_MIN, rotor.bearing_share_max or most


def bearing_shares(rotor: Rotor, loads: tuple[float, float]) -> list[float]:
    """Each bearing's part of the whole limit, from its part of the weight."""
    least, most = _share_bounds(rotor, loads)
    return [min(max(abs(load), least), most) for load in loads]


def _iso_sharing(rotor: Rotor, whole_gmm: float, loads: tuple[float, float] | None) -> _Sharing:
    if loads is None:
        return _plane_sharing(rotor, whole_gmm)
    least, most = _share_bounds(rotor, loads)
    limits = [whole_gmm * share for share in bearing_shares(rotor, loads)]
    return _Sharing("bearings", limits, notice("sharing", case="lever_rule", least=least, most=most))


def _api_sharing(rotor: Rotor, whole_gmm: float, loads: tuple[float, float] | None) -> _Sharing:
    if loads is None:
        return _plane_sharing(rotor, whole_gmm)
    if min(map(abs, loads)) < 1e-9:
        detail = Sentence(
            "The centre of mass is over one bearing, so the other has no load and an API limit of zero. "
            "Check its position, or use another criterion."
        )
        raise InputError(detail, "rotor", "centre_of_mass_mm")
    return _Sharing("bearings", [whole_gmm * abs(load) for load in loads], notice("sharing", case="api"))


def _two_plane_sharing(rotor: Rotor, whole_gmm: float, at_bearings: _Sharing) -> _Sharing:
    """† The shortcut of annex E of ISO 1940-1. The rotor has checked that its layout allows it."""
    first, second = (plane.position_mm or 0.0 for plane in rotor.planes)
    if not rotor.bearings_mm:
        as_bearings = rotor.model_copy(update={"bearings_mm": [first, second]})
        loads = static_shares(as_bearings)
        assert loads is not None
        least, most = _share_bounds(rotor, loads)
        limits = [whole_gmm * share for share in bearing_shares(rotor, loads)]
        return _Sharing("planes", limits, notice("sharing", case="between_planes", least=least, most=most))
    a, b = rotor.bearings_mm
    places = [(each - a) / (b - a) for each in (first, second)]
    # A plane just halfway takes the bearing that the other plane leaves.
    nearer = [int(mine > 0.5 or (mine == 0.5 and other < mine)) for mine, other in (places, places[::-1])]
    scale = min(1 / abs(places[1] - places[0]), 1)
    limits = [scale * at_bearings.limits_gmm[bearing] for bearing in nearer]
    return _Sharing("planes", limits, notice("sharing", case="nearer_bearing" if scale == 1 else "outside_bearings"))


def bearings_over_share(rotor: Rotor, bearings: list[BearingUnbalance]) -> Iterator[Notice]:
    """The warnings for a rotor that the shortcut passes at its planes, and that would fail at its bearings."""
    if rotor.is_judged_at_two_planes and bearings:
        shares = limits_of(rotor.model_copy(update={"allocation": None})).limits
        for bearing, share in zip(bearings, shares, strict=True):
            if (percent := 100 * bearing.unbalance_gmm / share.permissible_gmm) > 100:
                yield notice("bearing_over_share", bearing=bearing.bearing, of_share_percent=percent)


def _targets(rotor: Rotor, limits_gmm: list[float], levers: list[list[float]] | None) -> list[Target]:
    if levers is not None and rotor.planes:
        reach = [sum(map(abs, row)) for row in levers]
        limits_gmm = [min(limit / total for limit, total in zip(limits_gmm, reach, strict=True) if total)]
        limits_gmm *= len(rotor.planes)
    return [
        Target(plane=plane.name, unbalance_gmm=limit, mass_g=limit / plane.radius_mm if plane.radius_mm else None)
        for plane, limit in zip(rotor.planes, limits_gmm, strict=False)
    ]


def flexibility(rotor: Rotor, run_rpm: float = 0.0) -> Notice | None:
    """The warning for a rotor that turns, in service or in a run, too near its first critical speed to be rigid."""
    if not rotor.criticals_rpm or rotor.criterion == "vibration":
        return None
    speed, critical = max(rotor.service_speed_rpm or 0.0, run_rpm), rotor.criticals_rpm[0]
    if speed <= (rotor.rigid_speed_fraction or RIGID_SPEED_FRACTION) * critical:
        return None
    case = "service" if speed == rotor.service_speed_rpm else "run"
    return notice("flexible_rotor", case=case, of_critical_percent=100 * speed / critical)


def slow_service(rotor: Rotor) -> Notice | None:
    """The warning for a service speed that makes the limit huge, and is hard to believe."""
    speed = rotor.service_speed_rpm
    if not speed or speed >= _SLOWEST_SERVICE_RPM or rotor.criterion in ("drawing", "vibration"):
        return None
    return notice("service_speed_suspect", speed_rpm=speed, meant_rpm=1000 * speed, meant_hz=speed)


def _warnings(rotor: Rotor, sharing: _Sharing) -> Iterator[Notice]:
    if sharing.symmetry_assumed:
        lacking = [name for name in ("bearings_mm", "centre_of_mass_mm") if getattr(rotor, name) is None]
        unplaced = [("position_mm", plane.name) for plane in rotor.planes if plane.position_mm is None]
        yield notice("symmetry_assumed", lacking=lacking_fields(lacking, unplaced))
    if len(rotor.planes) == 1:
        yield notice("couple_not_assessed")
    if rotor.criterion == "iso" and rotor.grade not in _ISO_NAMES and not rotor.grade_name:
        yield notice("grade_not_standard", grade=rotor.grade)
    if rotor.criterion != "drawing" and any(plane.permissible_gmm for plane in rotor.planes):
        yield notice("drawing_limits_ignored", criterion_term=rotor.criterion)
    yield from filter(None, [flexibility(rotor), slow_service(rotor)])
    if rotor.body and rotor.mass_kg:
        yield from _body_differences(rotor, rotor.mass_kg, rotor.body.mass_properties())


def _body_differences(rotor: Rotor, mass_kg: float, body: MassProperties) -> Iterator[Notice]:
    span_mm = abs(rotor.bearings_mm[1] - rotor.bearings_mm[0]) if rotor.bearings_mm else math.inf
    if abs(mass_kg - body.mass_kg) > _BODY_AGREEMENT * body.mass_kg:
        yield notice("body_differs", case="mass", stated_kg=mass_kg, body_kg=body.mass_kg)
    stated_mm, body_mm = rotor.centre_of_mass_mm or 0.0, body.centre_of_mass_mm[2]
    if abs(stated_mm - body_mm) > _BODY_AGREEMENT * span_mm:
        yield notice("body_differs", case="centre", stated_mm=stated_mm, body_mm=body_mm)
