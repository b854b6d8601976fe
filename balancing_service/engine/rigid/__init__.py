"""Rigid-body mechanics of a rotor on its bearings."""

from ..core.kind import Kind
from .correction import RIGID_CORRECTION, CorrectionPlane, RigidCorrectionInput, RigidCorrectionResult, rigid_correction
from .drilling import DRILLING, DrillingInput, DrillingResult, drilling
from .gear_train import GEAR_TRAIN, GearTrainInput, GearTrainResult, gear_train
from .reactions import REACTIONS, ReactionsInput, ReactionsResult, reactions
from .run_up import RUN_UP, RunUpResult, run_up
from .run_up_input import RunUpInput
from .supports import Load

KINDS: tuple[Kind, ...] = (REACTIONS, RIGID_CORRECTION, DRILLING, RUN_UP, GEAR_TRAIN)

__all__ = [
    "CorrectionPlane",
    "DrillingInput",
    "DrillingResult",
    "GearTrainInput",
    "GearTrainResult",
    "Load",
    "ReactionsInput",
    "ReactionsResult",
    "RigidCorrectionInput",
    "RigidCorrectionResult",
    "RunUpInput",
    "RunUpResult",
    "drilling",
    "gear_train",
    "reactions",
    "rigid_correction",
    "run_up",
]
