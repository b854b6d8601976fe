"""Tolerances and balancing jobs."""

from ..core.kind import Kind

KINDS: tuple[Kind, ...] = ()
