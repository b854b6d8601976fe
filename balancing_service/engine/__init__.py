"""Physics and standards, as a library: no Django and no I/O.

Public: the names below, and the `__all__` of each subject's package. Everything else is internal.
"""

from typing import TYPE_CHECKING

from .. import __version__
from .core.errors import InputError, Problem
from .core.kind import Kind
from .core.lazy_names import found_in
from .core.models import Notice, Result

if TYPE_CHECKING:
    from .registry import KINDS, calculate

ENGINE_VERSION = __version__

__all__ = ["ENGINE_VERSION", "KINDS", "InputError", "Kind", "Notice", "Problem", "Result", "calculate"]
__getattr__ = found_in(".registry", __name__, __all__)
