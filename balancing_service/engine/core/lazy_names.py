"""Public names that are imported when they are first used, so that a command loads only its own calculation."""

from collections.abc import Callable, Collection
from importlib import import_module
from typing import Any


def found_in(module: str, package: str, names: Collection[str]) -> Callable[[str], Any]:
    """A package's `__getattr__`, which looks for its missing `names` in one of its modules."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(module, package), name)

    return find
