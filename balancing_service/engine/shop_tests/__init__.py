"""Tests that verify a balancing result."""

from ..core.kind import Kind
from . import severity, tooling_index, traverse
from .severity import VibrationSeverityInput, VibrationSeverityResult
from .tooling_index import ToolingIndexInput, ToolingIndexResult
from .traverse import TraverseTestInput, TraverseTestResult

KINDS: tuple[Kind, ...] = (traverse.KIND, tooling_index.KIND, severity.KIND)

__all__ = [
    "ToolingIndexInput",
    "ToolingIndexResult",
    "TraverseTestInput",
    "TraverseTestResult",
    "VibrationSeverityInput",
    "VibrationSeverityResult",
]
