"""What a search takes, and how its hits are shown."""

from typing import Annotated
from uuid import UUID

from pydantic import Field

from ..engine.core.fields import Label
from ..engine.core.models import InputModel, ResultModel


class SearchQuery(InputModel):
    q: Label
    """The start of a tag, name, serial number, model, work order, external id, customer, drawing number or a
    document's number, or of a word in one. Case, accents and punctuation do not matter."""
    limit: Annotated[int, Field(ge=1, le=100)] = 10
    """The most hits of each kind."""


class SearchHit(ResultModel):
    """A record that was found."""

    kind: Annotated[str, Field(examples=["rotor"])]
    """`machine`, `rotor`, `session`, `certificate` or `service_report`. A later release may find other kinds."""
    id: UUID
    """The record's, in the list of its kind."""
    site: UUID
    """Where the record belongs."""
    identifiers: dict[str, str]
    """Those that it has of `tag`, `serial_number`, `work_order`, `external_id` and `number`."""
    exact: bool
    """`q` is the whole of one of the identifiers, in any case."""


class SearchResults(ResultModel):
    """The first hits of each kind."""

    meant: SearchHit | None
    """The one record that `q` names exactly, as a scanner's input does. Null if there is none, or several."""
    results: list[SearchHit]
    """Kind by kind: whole words first, then in alphabetical order, and the newest first among equals."""
    more: list[str]
    """The kinds that have more hits than `limit`."""
