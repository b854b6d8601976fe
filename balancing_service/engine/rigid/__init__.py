"""Rigid-body mechanics of a rotor on its bearings."""

from ..core.kind import Kind

KINDS: tuple[Kind, ...] = ()
