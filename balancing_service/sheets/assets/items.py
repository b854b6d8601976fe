"""The rows of asset lists, and what a user can say about them."""

from functools import cache
from typing import Annotated, Literal
from zoneinfo import available_timezones

from pydantic import AfterValidator

from balancing_service.engine.balancing import Rotor
from balancing_service.engine.core.fields import Label, Name
from balancing_service.engine.core.models import InputModel
from balancing_service.sheets.answers import TableAnswers

AssetKind = Literal["sites", "machines", "rotors"]


@cache
def _time_zones() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones() - {"localtime", "Factory"}}


def _time_zone(name: str) -> str:
    if (known := _time_zones().get(name.casefold().replace(" ", "_"))) is None:
        raise ValueError(f"{name!r} is not a time zone. Use a name such as Europe/Berlin or UTC.")
    return known


class SiteItem(InputModel):
    """A site in an asset list. What the list leaves empty is None."""

    code: Name
    name: Label | None = None
    time_zone: Annotated[Name, AfterValidator(_time_zone)] | None = None


class MachineItem(InputModel):
    """A machine in an asset list. What the list leaves empty is None."""

    site: Name
    """The site's code."""
    tag: Name
    name: Label | None = None
    external_id: Label | None = None


class RotorItem(InputModel):
    """A rotor in an asset list. What the list leaves empty is None."""

    site: Name
    """The site's code."""
    machine: Label | None = None
    """The machine's tag. A spare has none."""
    name: Name
    serial_number: Label | None = None
    model: Label | None = None
    external_id: Label | None = None
    rotor: Rotor | None = None
    """Its `model_fields_set` holds the fields that the row gives."""


AssetItem = SiteItem | MachineItem | RotorItem


class ListAnswers(InputModel):
    kind: AssetKind | None = None
    """What an asset list holds. By default its headings decide, for each worksheet."""
    hidden_rows: Literal["ignore", "use"] | None = None
    """What to do with the rows of an asset list that are hidden or filtered out."""
    locations: Literal["lowest", "all"] | None = None
    """Which rows of a list of locations are machines. By default those with none below them."""


class AssetAnswers(ListAnswers, TableAnswers):
    """Everything that a user can say about an asset list."""

    site: Name | None = None
    """The site's code, for rows that have none."""


ITEMS: dict[AssetKind, type[AssetItem]] = {"sites": SiteItem, "machines": MachineItem, "rotors": RotorItem}
MORE_FIELDS = "More fields"

HEADINGS: dict[AssetKind, dict[str, str]] = {
    kind: {name: name.replace("_", " ").capitalize() for name in item.model_fields if name != "rotor"}
    for kind, item in ITEMS.items()
}
"""As they are written. The vocabulary has all that are read."""
