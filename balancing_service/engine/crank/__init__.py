"""Crank drives: the mechanism, the engine and its mounts."""

from ..core.kind import Kind

KINDS: tuple[Kind, ...] = ()
