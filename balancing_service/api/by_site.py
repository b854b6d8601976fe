"""The top of an ordered list at a user's sites, at a cost that does not grow with the other sites' rows."""

from collections.abc import Collection, Sequence
from operator import attrgetter
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from .keyset import Key, rows_beyond

_MOST_QUERIES = 12


def at_each_site(rows: QuerySet[Any], sites: Collection[UUID] | None) -> list[QuerySet[Any]]:
    """One query a site, since for `site IN (…)` a database reads and sorts all their rows. None stands for all."""
    if sites is None:
        return [rows]
    if len(sites) > _MOST_QUERIES:
        return [rows.filter(site__in=sites)]
    return [rows.filter(site=site) for site in sites]


def first_of(
    parts: Sequence[QuerySet[Any]], order: Sequence[str], edge: Key | None, backwards: bool, count: int
) -> list[Any]:
    """A `keyset.Walk` through several query sets that share no row, up to `count` rows."""
    rows = [row for part in parts for row in rows_beyond(part, order, edge, backwards)[:count]]
    for field in reversed(order):
        rows.sort(key=attrgetter(field.lstrip("-")), reverse=field.startswith("-") != backwards)
    return rows[:count]
