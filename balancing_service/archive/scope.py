"""How much of the archive a verification looks at."""

from dataclasses import dataclass, replace
from datetime import datetime
from uuid import UUID

from django.db.models import Q

_IDS = 2**128


@dataclass(frozen=True)
class Scope:
    """Everything, unless it is narrowed to one machine, to one of several parts, or to what is new."""

    machine_id: UUID | None = None
    since: datetime | None = None
    ids: range = range(_IDS)
    """Ids are random, so equal ranges of them hold equal shares of any table."""

    def in_parts(self, count: int) -> list["Scope"]:
        """Each row belongs to exactly one of them."""
        return [replace(self, ids=range(_IDS * part // count, _IDS * (part + 1) // count)) for part in range(count)]

    def part(self, key: str = "pk") -> Q:
        """The rows whose id in the column `key` falls to this part."""
        if self.ids == range(_IDS):
            return Q()
        # Open at both ends, so that a value which is no id at all still falls to one part.
        start = Q(**{f"{key}__gte": UUID(int=self.ids.start)}) if self.ids.start else Q()
        return start & (Q(**{f"{key}__lt": UUID(int=self.ids.stop)}) if self.ids.stop < _IDS else Q())

    def rows(self, machine: str = "machine_id", *, key: str = "pk", time: str | None = "created_at") -> Q:
        """The rows in scope, given the names of their columns."""
        of_machine = Q(**{machine: self.machine_id}) if self.machine_id else Q()
        return of_machine & self.part(key) & (Q(**{f"{time}__gte": self.since}) if self.since and time else Q())


EVERYTHING = Scope()
