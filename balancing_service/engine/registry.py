"""Every calculation kind. Routes, OpenAPI, the command line, the worker and the calculators derive from this."""

from collections.abc import Mapping
from types import MappingProxyType

from . import balancing, crank, critical_speeds, rigid, shop_tests, site_tools
from .core.errors import InputError
from .core.kind import Kind
from .core.models import InputModel, Result

KINDS: Mapping[str, Kind] = MappingProxyType(
    {
        kind.name: kind
        for subject in (balancing, critical_speeds, site_tools, shop_tests, rigid, crank)
        for kind in subject.KINDS
    }
)


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"There is no calculation called {name!r}. Choose from: {', '.join(KINDS)}.", "kind")
    return KINDS[name]


def calculate(kind: str, data: object) -> Result:
    """Solves JSON-like `data` as the calculation called `kind`. Raises `InputError` if it cannot be used."""
    return kind_named(kind).calculate(data)


def solve(kind: str, given: InputModel) -> Result:
    """For another process, which can be sent a name but not a `Kind`."""
    return kind_named(kind).solve(given)
