"""Physics and standards, as a library: no Django and no I/O.

Public: the names below, and the `__all__` of each subject's package. Everything else is internal.
"""

from typing import TYPE_CHECKING, Any

from .. import __version__
from .core.errors import InputError, Problem
from .core.kind import Kind
from .core.models import Notice, Result

if TYPE_CHECKING:
    from .registry import KINDS, calculate

ENGINE_VERSION = __version__

__all__ = ["ENGINE_VERSION", "KINDS", "InputError", "Kind", "Notice", "Problem", "Result", "calculate"]


def __getattr__(name: str) -> Any:
    """The registry imports every subject, which a command that needs only one should not wait for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import registry

    return getattr(registry, name)
