"""A slider-crank at one angle, in the units and shapes of the result."""

import math

import numpy as np

from .dynamics import Dynamics, Inertia, Mechanism
from .kinematics import Motion, Vectors
from .mechanism_result import (
    ArrowName,
    CylinderVector,
    DiagramArrow,
    JointForces,
    LineOfAction,
    LinkInertia,
    LinkInertias,
    LinkPoint,
    MechanismState,
    MotionDiagrams,
    PistonMotion,
    RodMotion,
)


def state_at(mechanism: Mechanism, crank: Vectors, speed: float, acceleration: float) -> MechanismState:
    now = Dynamics(mechanism, crank, speed, acceleration)
    centre = mechanism.linkage.instantaneous_centre(complex(crank))
    return MechanismState(
        pin=_point(now.pin),
        piston_pin=_point(now.piston),
        piston=piston_motion(piston_rows(now)),
        rod=RodMotion(
            angle_deg=_number(math.degrees(now.rod_angle.position)),
            speed_rad_s=_number(now.rod_angle.velocity),
            acceleration_rad_s2=_number(now.rod_angle.acceleration),
            centre=_point(now.rod_centre),
            instantaneous_centre_mm=None if centre is None else _vector(1000 * centre),
        ),
        inertia=LinkInertias(
            crank=_inertia(now.crank_inertia), rod=_inertia(now.rod_inertia), piston=_inertia(now.piston_inertia)
        ),
        joints=JointForces(
            small_end_n=_vector(now.on_piston_pin),
            big_end_n=_vector(now.on_crank_pin),
            main_bearing_n=_vector(now.on_main_bearing),
            cylinder_wall_n=_number(now.on_wall),
        ),
        shaking_force_n=_vector(now.shaking),
        inertia_torque_nm=_number(now.torque),
        frame_moment_nm=_number(now.frame_moment),
    )


def piston_rows(dynamics: Dynamics) -> np.ndarray:
    """Travel in mm, velocity and acceleration, away from the head."""
    return np.array([1000 * dynamics.travel, -dynamics.piston.velocity, -dynamics.piston.acceleration]) + 0.0


def piston_motion(rows: np.ndarray) -> PistonMotion:
    travel, velocity, acceleration = rows.tolist()
    return PistonMotion(travel_mm=travel, velocity_m_s=velocity, acceleration_m_s2=acceleration)


def diagrams(now: Dynamics, speed: float) -> MotionDiagrams:
    pin, piston, centre = now.pin, now.piston, now.rod_centre
    after_pin_centripetal = -(speed**2) * pin.position
    after_rod_centripetal = pin.acceleration - now.rod_angle.velocity**2 * (piston.position - pin.position)
    return MotionDiagrams(
        velocity_m_s=[
            _arrow("pin", 0, pin.velocity),
            _arrow("piston_about_pin", pin.velocity, piston.velocity),
            _arrow("piston", 0, piston.velocity),
            _arrow("rod_centre", 0, centre.velocity),
        ],
        acceleration_m_s2=[
            _arrow("pin_centripetal", 0, after_pin_centripetal),
            _arrow("pin_tangential", after_pin_centripetal, pin.acceleration),
            _arrow("piston_about_pin_centripetal", pin.acceleration, after_rod_centripetal),
            _arrow("piston_about_pin_tangential", after_rod_centripetal, piston.acceleration),
            _arrow("piston", 0, piston.acceleration),
            _arrow("rod_centre", 0, centre.acceleration),
        ],
    )


def _arrow(name: ArrowName, tail: np.ndarray | complex, head: np.ndarray) -> DiagramArrow:
    return DiagramArrow(name=name, tail=_vector(tail), head=_vector(head))


def _inertia(inertia: Inertia) -> LinkInertia:
    centre, force, couple = complex(inertia.centre), complex(inertia.force), _number(inertia.couple)
    line = None
    if force:
        offset = couple / abs(force)
        point = centre - 1j * offset * force / abs(force)
        line = LineOfAction(point_mm=_vector(1000 * point), offset_mm=1000 * offset)
    return LinkInertia(centre_mm=_vector(1000 * centre), force_n=_vector(force), couple_nm=couple, line_of_action=line)


def _point(motion: Motion) -> LinkPoint:
    return LinkPoint(
        position_mm=_vector(1000 * motion.position),
        velocity_m_s=_vector(motion.velocity),
        acceleration_m_s2=_vector(motion.acceleration),
    )


def _vector(value: np.ndarray | complex) -> CylinderVector:
    vector = complex(value)
    return CylinderVector(along=_number(vector.real), across=_number(vector.imag), magnitude=abs(vector))


def _number(value: np.ndarray | float) -> float:
    """Adding zero turns −0.0, which would be shown with its sign, into 0.0."""
    return float(value) + 0.0
