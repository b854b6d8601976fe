"""Lets the archive check and export what the apps above it keep beside their entries.

The archive cannot import those apps, so each registers its functions in its `archive_checks.py`, which is imported
at start. A table that no entry repeats goes in the register instead: see `register.writing.keep`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal
from uuid import UUID

from django.db.models import Model

from ..proof.certificates import State
from .scope import Scope


@dataclass(frozen=True)
class Difference:
    """A record that no longer says what its entry says."""

    machine_id: UUID | None
    """None if the record no longer tells."""
    sequence: int | None
    """None if the record has no entry."""
    detail: str
    check: Literal["copy", "file"] = "copy"


Comparison = Callable[[Scope], Iterator[Difference]]
FileFinder = Callable[[UUID, str], str | None]
StateFinder = Callable[[UUID], Mapping[UUID, State]]

COMPARED: set[type[Model]] = set()
DERIVED: dict[type[Model], Callable[[], Iterator[Any]]] = {}

_comparisons: list[Comparison] = []
_file_finders: list[FileFinder] = []
_state_finders: list[StateFinder] = []


def register_comparison(compare: Comparison, *models: type[Model]) -> None:
    """`compare` gives one app's part of `differences`: each edited, deleted or inserted row of these models."""
    COMPARED.update(models)
    if compare not in _comparisons:
        _comparisons.append(compare)


def register_derived(model: type[Model], every_row: Callable[[], Iterator[Any]]) -> None:
    """For an append-only table that the entries give in full. `every_row` may read those registered before it."""
    DERIVED[model] = every_row


def register_file_finder(find: FileFinder) -> None:
    """`find` answers `kept_file` for one app's files."""
    if find not in _file_finders:
        _file_finders.append(find)


def register_state_finder(find: StateFinder) -> None:
    """`find` answers `certificate_states`."""
    _state_finders.append(find)


def differences(scope: Scope) -> Iterator[Difference]:
    """Compares every app's records with the archive."""
    for compare in _comparisons:
        try:
            yield from compare(scope)
        except (ValueError, TypeError) as error:
            app = compare.__module__.split(".")[1]
            yield Difference(scope.machine_id, None, f"a record of {app} holds a value that cannot be read ({error})")


def kept_file(machine_id: UUID, sha256: str) -> str | None:
    """The storage name of the machine's file with this hash."""
    return next(filter(None, (find(machine_id, sha256) for find in _file_finders)), None)


def certificate_states(machine_id: UUID) -> dict[str, State]:
    """How the machine's certificates stand today, by id. A doubt follows from calibrations, and has no entry."""
    return {str(pk): state for find in _state_finders for pk, state in find(machine_id).items()}
