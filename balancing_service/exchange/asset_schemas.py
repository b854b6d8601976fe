"""Creating or updating sites, machines and rotors in bulk."""

from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import ConfigDict, Field, SkipValidation, StrictBool

from ..api.problems import FieldError
from ..assets.schemas import RotorInput, SiteInput
from ..engine.core.fields import Label, Name
from ..engine.core.models import InputModel, ResultModel
from .rotor_data import Difference

MAX_BULK_ITEMS = 500


class SiteUpsert(SiteInput):
    """A site, found by its `code`."""


class MachineUpsert(InputModel):
    """A machine, found in its site by `external_id`, or else by `tag`."""

    site: Name
    """The site's code or id."""
    tag: Name | None = None
    """Needed to create it. With a known `external_id`, a new tag renames the machine."""
    external_id: Label = ""
    """Its id in your maintenance system, as text."""
    name: Label = ""
    retired: StrictBool = False


class RotorUpsert(RotorInput):
    """A rotor, found in its site by `external_id`, or else by `serial_number`, or else by `machine` and `name`."""

    site: Name  # type: ignore[assignment]
    """The site's code or id."""
    machine: Name | None = None  # type: ignore[assignment]
    """The machine's tag, or null for a spare."""


class Bulk(InputModel):
    items: list[Any]
    dry_run: StrictBool = False
    """Says what would happen, and stores nothing."""


def _example(*items: dict[str, Any]) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [{"items": list(items)}]})


class SitesInBulk(Bulk):
    model_config = _example({"code": "NORTH", "name": "North plant", "time_zone": "Europe/Paris"})

    items: Annotated[list[SkipValidation[SiteUpsert]], Field(max_length=MAX_BULK_ITEMS)]
    """A field that an item leaves out keeps its stored value."""


class MachinesInBulk(Bulk):
    model_config = _example({"site": "NORTH", "tag": "FAN-101", "name": "Kiln fan", "external_id": "000417"})

    items: Annotated[list[SkipValidation[MachineUpsert]], Field(max_length=MAX_BULK_ITEMS)]
    """A field that an item leaves out keeps its stored value."""


class RotorsInBulk(Bulk):
    model_config = _example(
        {"site": "NORTH", "machine": "FAN-101", "name": "Impeller", "mass_kg": 150, "grade": "G6.3"}
    )

    items: Annotated[list[SkipValidation[RotorUpsert]], Field(max_length=MAX_BULK_ITEMS)]
    """A field that an item leaves out keeps its stored value. A list is replaced whole."""


class Upserted(ResultModel):
    """What became of one item."""

    status: Literal["created", "updated", "unchanged", "refused"]
    id: UUID | None = None
    """Null if it was refused, or would be created."""
    differences: list[Difference] = []
    """What an update changes. `in_file` is the value that was sent."""
    errors: list[FieldError] = []
    """Why it was refused, with pointers into the request."""

    def report(self) -> dict[str, Any]:
        """As the fields of an import's item."""
        return self.model_dump(mode="json", include={"differences", "errors"}) | {"record": self.id}


class BulkOutcome(ResultModel):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "results": [
                        {
                            "status": "refused",
                            "id": None,
                            "differences": [],
                            "errors": [{"pointer": "/items/0/site", "detail": "There is no site NORTH."}],
                        }
                    ]
                }
            ]
        }
    )

    results: list[Upserted]
    """In the order of `items`. A refused item does not hold up the others."""
