"""What the packages above the archive keep beside it. Each says so in a module named `archived`, which may define:

differences(machine_id)        the records that no longer say what their entries say; None stands for all machines
kept_file(machine_id, sha256)  the storage name of the machine's file with this hash, or None
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any
from uuid import UUID

from django.apps import apps
from django.utils.module_loading import module_has_submodule


@dataclass(frozen=True)
class Difference:
    machine_id: UUID
    sequence: int | None
    """None if the record has no entry."""
    detail: str


def differences(machine_id: UUID | None) -> Iterator[Difference]:
    for find in _functions_named("differences"):
        yield from find(machine_id)


def kept_file(machine_id: UUID, sha256: str) -> str | None:
    return next(filter(None, (find(machine_id, sha256) for find in _functions_named("kept_file"))), None)


@cache
def _functions_named(name: str) -> list[Callable[..., Any]]:
    packages = [app.name for app in apps.get_app_configs() if module_has_submodule(app.module, "archived")]
    modules = [import_module(f"{package}.archived") for package in packages]
    return [getattr(module, name) for module in modules if hasattr(module, name)]
