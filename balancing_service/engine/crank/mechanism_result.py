"""The result of `slider-crank`. Angles, couples and torques are positive in the crank's direction of rotation."""

from typing import Literal

from ..core.models import Result, ResultModel
from .substitute import SubstituteMasses


class CylinderVector(ResultModel):
    """Positions are from the crank's axis."""

    along: float
    """Toward the cylinder head."""
    across: float
    """Toward the side where the pin is at 90°."""
    magnitude: float


class LinkPoint(ResultModel):
    position_mm: CylinderVector
    velocity_m_s: CylinderVector
    acceleration_m_s2: CylinderVector


class PistonMotion(ResultModel):
    """From top dead centre, positive away from the head."""

    travel_mm: float
    velocity_m_s: float
    acceleration_m_s2: float


class RodMotion(ResultModel):
    angle_deg: float
    """From the cylinder's axis to the line from big end to small end: −90 to 90, negative on the down stroke."""
    speed_rad_s: float
    acceleration_rad_s2: float
    centre: LinkPoint
    """The centre of mass; the middle of a rod that has no mass."""
    instantaneous_centre_mm: CylinderVector | None
    """Null at 90° and 270°, where the rod does not turn and the centre is at infinity."""


class LineOfAction(ResultModel):
    """Moved onto this line, a link's inertia force stands for its couple too."""

    point_mm: CylinderVector
    """The line's nearest point to the centre of mass. The line runs along the force."""
    offset_mm: float
    """The couple divided by the force."""


class LinkInertia(ResultModel):
    centre_mm: CylinderVector
    force_n: CylinderVector
    """−m·a, at the centre of mass."""
    couple_nm: float
    """−I·ε."""
    line_of_action: LineOfAction | None
    """Of the single equivalent force. Null if there is no force."""


class LinkInertias(ResultModel):
    crank: LinkInertia
    rod: LinkInertia
    piston: LinkInertia


class JointForces(ResultModel):
    small_end_n: CylinderVector
    """The rod's on the piston pin."""
    big_end_n: CylinderVector
    """The rod's on the crank pin."""
    main_bearing_n: CylinderVector
    """The crank's on the frame."""
    cylinder_wall_n: float
    """The piston's on the wall, across the cylinder."""


class MechanismState(ResultModel):
    pin: LinkPoint
    piston_pin: LinkPoint
    """The piston's motion as vectors, for drawing."""
    piston: PistonMotion
    rod: RodMotion
    inertia: LinkInertias
    joints: JointForces
    shaking_force_n: CylinderVector
    """On the frame: the main bearing's and the wall's forces together."""
    inertia_torque_nm: float
    """Of all the links on the crank. The drive must supply its opposite."""
    frame_moment_nm: float
    """Of the wall's force about the crank's axis."""


class SeriesComparison(ResultModel):
    """The piston's motion both ways, whichever `series` was asked for."""

    exact: PistonMotion
    two_term: PistonMotion
    error: PistonMotion
    """The series less the exact value."""
    largest_error: PistonMotion
    """Each error's greatest size over a revolution."""


ArrowName = Literal[
    "pin",
    "pin_centripetal",
    "pin_tangential",
    "piston_about_pin",
    "piston_about_pin_centripetal",
    "piston_about_pin_tangential",
    "piston",
    "rod_centre",
]


class DiagramArrow(ResultModel):
    name: ArrowName
    tail: CylinderVector
    head: CylinderVector


class MotionDiagrams(ResultModel):
    """The polygons of the graphical method, from a pole at the origin. Always exact, so that they close."""

    velocity_m_s: list[DiagramArrow]
    acceleration_m_s2: list[DiagramArrow]


class MechanismPeaks(ResultModel):
    """The greatest sizes over a revolution."""

    piston_velocity_m_s: float
    piston_acceleration_m_s2: float
    shaking_force_n: float
    small_end_n: float
    big_end_n: float
    main_bearing_n: float
    cylinder_wall_n: float
    inertia_torque_nm: float


class CylinderVectorCurve(ResultModel):
    along: list[float]
    across: list[float]


class LinkPointCurves(ResultModel):
    position_mm: CylinderVectorCurve
    velocity_m_s: CylinderVectorCurve
    acceleration_m_s2: CylinderVectorCurve


class MechanismCurves(ResultModel):
    """The state at each crank angle, all at the given speed and acceleration."""

    angle_deg: list[float]
    piston_travel_mm: list[float]
    piston_velocity_m_s: list[float]
    piston_acceleration_m_s2: list[float]
    piston_steady_acceleration_m_s2: list[float]
    piston_start_up_acceleration_m_s2: list[float]
    series_acceleration_error_m_s2: list[float]
    """The two-term series less the exact value."""
    pin: LinkPointCurves
    rod_centre: LinkPointCurves
    rod_angle_deg: list[float]
    rod_speed_rad_s: list[float]
    rod_acceleration_rad_s2: list[float]
    shaking_force_n: CylinderVectorCurve
    small_end_n: CylinderVectorCurve
    big_end_n: CylinderVectorCurve
    main_bearing_n: CylinderVectorCurve
    cylinder_wall_n: list[float]
    inertia_torque_nm: list[float]


class SliderCrankResult(Result, MechanismState):
    """The whole motion at the given angle. Its accelerations and forces are those of `steady` plus `start_up`."""

    steady: MechanismState
    """At the given speed, with no angular acceleration."""
    start_up: MechanismState
    """From rest, with the given angular acceleration."""
    series_comparison: SeriesComparison
    substitute: SubstituteMasses
    diagrams: MotionDiagrams
    peaks: MechanismPeaks
    curves: MechanismCurves
