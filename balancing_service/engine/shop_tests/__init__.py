"""Tests that verify a balancing result."""

from ..core.kind import Kind

KINDS: tuple[Kind, ...] = ()
