"""Finds a site's machines and rotors by what a file calls them."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta
from operator import attrgetter
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils import timezone

from ..accounts.models import User
from ..assets.models import Machine, Rotor, Site
from ..assets.selectors import sites_of
from ..statements import Prepared

_COMMIT_DELAY = timedelta(seconds=1)


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


def site_called(name: str, user: User) -> Site | None:
    """One of the user's sites, by its code or id."""
    sites = sites_of(user)
    if site := sites.filter(code=name).first():
        return site
    with suppress(ValueError):
        return sites.filter(pk=UUID(name)).first()
    alike = list(sites.filter(code__iexact=name)[:2])
    return alike[0] if len(alike) == 1 else None


def hold_site(site_id: UUID) -> Site:
    """Imports at one site take turns, so that each sees what the other has stored. Other writers are not held up."""
    return _locked_site.first(site_id)


@Prepared
def _locked_site(site_id: UUID) -> QuerySet[Site]:
    return Site.objects.select_for_update(no_key=True).filter(pk=site_id)


class _Index:
    """Ids by one field in any letter case. The databases have no index for that, and disagree about it beyond ASCII."""

    def __init__(self, records: QuerySet, site: Site, field: str) -> None:
        self.records, self.site, self.field = records, site, field
        self.ids: dict[str, set[UUID]] = defaultdict(set)
        self.read_at: datetime | None = None

    def find(self, names: Collection[str]) -> list[Any]:
        """Oldest first."""
        self._catch_up()
        wanted = set(map(folded, names))
        ids = [pk for name in wanted for pk in self.ids.get(name, ())]
        # The index has not seen a record that was renamed since it was read.
        named = Q(pk__in=ids) | (Q(tag__in=names, site=self.site) if self.field == "tag" else Q())
        found = sorted(self.records.filter(named), key=attrgetter("created_at"))
        return [each for each in found if each.site_id == self.site.pk and folded(getattr(each, self.field)) in wanted]

    def _catch_up(self) -> None:
        since, self.read_at = self.read_at, timezone.now()
        # By time alone: given the site too, SQLite would walk all of the site's records each time.
        new = (
            self.records.filter(created_at__gte=since - _COMMIT_DELAY) if since else self.records.filter(site=self.site)
        )
        for pk, name in new.values_list("pk", self.field):
            self.ids[folded(name)].add(pk)


class Register:
    """For one pass over a file."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self._tags = _Index(Machine.objects.all(), site, "tag")
        self._serial_numbers = _Index(Rotor.objects.select_related("grade", "machine"), site, "serial_number")

    def rotors(self) -> QuerySet[Rotor]:
        return Rotor.objects.filter(site=self.site).select_related("grade", "machine")

    def machine(self, tag: str) -> Machine | None:
        return self.machines([tag]).get(tag)

    def machines(self, tags: Collection[str]) -> dict[str, Machine]:
        found = self._tags.find(tags)
        exact, alike = {each.tag: each for each in found}, {folded(each.tag): each for each in reversed(found)}
        return {tag: machine for tag in tags if (machine := exact.get(tag) or alike.get(folded(tag)))}

    def rotors_numbered(self, serial_number: str) -> list[Rotor]:
        return self._serial_numbers.find([serial_number])

    def rotors_in(self, machine: Machine) -> QuerySet[Rotor]:
        return Rotor.objects.filter(machine=machine).select_related("grade", "machine")
