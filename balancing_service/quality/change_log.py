"""Who changed which record, when, and from what to what: the history tables as one list, newest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from typing import Any
from uuid import UUID

from django.db.models import Model, OuterRef, Q, QuerySet, Subquery

from ..accounts.access import Right
from ..accounts.models import Grant, User
from ..api.keyset import CUT_SHORT, Key
from ..api.sizes import number_that_fit, sizes_of
from ..assets.models import Grade, Instrument, Machine, Rotor, Site
from ..assets.selectors import machines_of, sites_of
from .report_schemas import ChangeLogQuery

_MODELS: dict[str, Any] = {
    model._meta.model_name or "": model for model in (Site, Machine, Rotor, Grade, Instrument, User, Grant)
}
_ACTIONS = {"+": "created", "~": "changed", "-": "removed"}
_UNLOGGED = ("id", "created_at")
_ELSEWHERE = "(at another site)"
_GROWTH = 4
"""About how much longer a rotor's properties are as a list of changes. No other record can be long."""


@dataclass(frozen=True)
class Change:
    """The fields of `report_schemas.LoggedChange`, and its place in the log."""

    type: str
    record: UUID
    label: str
    action: str
    changed_at: datetime
    changed_by: dict[str, str] | None
    reason: str
    changes: list[dict[str, Any]]
    key: Key


def types_for(user: User) -> list[str]:
    """Users and their roles are for admins and the quality role."""
    if not user.access.allows_somewhere(Right.READ):
        return []
    return [
        name for name in _MODELS if name not in ("user", "grant") or user.access.allows_somewhere(Right.SET_STANDARDS)
    ]


def changes_beyond(user: User, query: ChangeLogQuery, edge: Key | None, backwards: bool) -> list[Change]:
    """A `Walk` of one page, in a number of queries that does not depend on its size."""
    newest: list[tuple[str, Any]] = []
    sign = "" if backwards else "-"
    for name in types_for(user):
        if not query.type or name in query.type:
            rows = _matching(_visible(user, name), query).filter(_beyond(name, edge, backwards))
            rows = rows.only("history_date").order_by(f"{sign}history_date", f"{sign}history_id")
            newest += [(name, row) for row in rows[: query.page_size + 1]]
    newest.sort(key=lambda pair: (pair[1].history_date, pair[0], pair[1].history_id), reverse=not backwards)
    pairs = [(name, row.pk, row.earlier_id) for name, row in newest[: query.page_size]]
    sizes = sizes_of(Rotor.history.model, _versions("rotor", pairs), ["properties"])
    del pairs[number_that_fit(_GROWTH * sum(sizes.get(pk, 0) for pk in pks if of == "rotor") for of, *pks in pairs) :]
    full = {
        name: model.history.select_related("history_user").in_bulk(_versions(name, pairs))
        for name, model in _MODELS.items()
    }
    names = _names(user, [row for rows in full.values() for row in rows.values()])
    changes = [_change(name, full[name][pk], full[name].get(earlier), names) for name, pk, earlier in pairs]
    return changes + [CUT_SHORT] * (len(pairs) < len(newest))


def _versions(name: str, pairs: list[tuple[str, int, int | None]]) -> list[int]:
    return [pk for of, *pks in pairs if of == name for pk in pks if pk]


def _visible(user: User, name: str) -> QuerySet[Any]:
    history = _MODELS[name].history
    before = history.filter(id=OuterRef("id"), history_id__lt=OuterRef("history_id")).order_by("-history_id")
    rows = history.annotate(earlier_id=Subquery(before.values("history_id")[:1]))
    sites = user.access.sites(Right.SET_STANDARDS if name in ("user", "grant") else Right.READ)
    if sites is None or name == "grade":
        return rows
    here = Q(site_id__in=sites) | Q(site_id=None)
    if name == "user":
        return rows.filter(id__in=Grant.history.filter(here).values("user_id"))
    return rows.filter(Q(id__in=sites) if name == "site" else here)


def _matching(rows: QuerySet[Any], query: ChangeLogQuery) -> QuerySet[Any]:
    wanted = {
        "id__in": query.record,
        "history_user__in": query.changed_by,
        "history_date__gte": _instant(query.since),
        "history_date__lt": _instant(query.before),
    }
    return rows.filter(**{lookup: value for lookup, value in wanted.items() if value})


def _instant(given: date | None) -> datetime | None:
    return given if given is None or isinstance(given, datetime) else datetime.combine(given, time(), UTC)


def _beyond(name: str, edge: Key | None, backwards: bool) -> Q:
    if edge is None:
        return Q()
    moment, edge_name, history_id = edge
    past = "gt" if backwards else "lt"
    strictly, including = Q(**{f"history_date__{past}": moment}), Q(**{f"history_date__{past}e": moment})
    if name == edge_name:
        return including & (strictly | Q(**{f"history_id__{past}": history_id}))
    return including if (name > edge_name) == backwards else strictly


def _names(user: User, rows: list[Any]) -> dict[UUID, str]:
    """Of the records that the rows refer to."""
    sources: dict[str, QuerySet[Any]] = {
        "site_id": sites_of(user),
        "machine_id": machines_of(user),
        "grade_id": Grade.objects.all(),
        "user_id": User.objects.all(),
    }
    found: list[Model] = []
    for column, records in sources.items():
        found += records.filter(pk__in={getattr(row, column, None) for row in rows} - {None})
    return {record.pk: str(record) for record in found}


def _change(name: str, row: Any, earlier: Any, names: dict[UUID, str]) -> Change:
    old, new = dict(_values(earlier)), dict(_values(row))
    if row.history_type == "-":
        old, new = new, {}

    def shown(value: object) -> object:
        return names.get(value, _ELSEWHERE) if isinstance(value, UUID) else value

    changes = [
        {"field": field, "old": shown(old.get(field)), "new": shown(new.get(field))}
        for field in new | old
        if old.get(field) != new.get(field) and (earlier or _is_set(new.get(field)))
    ]
    if name == "grant":
        label = f"{shown(row.user_id)}: {row.role} at {shown(row.site_id) or 'all sites'}"
    else:
        label = next(getattr(row, field) for field in ("code", "tag", "username", "name") if hasattr(row, field))
    return Change(
        type=name,
        record=row.id,
        label=label,
        action=_ACTIONS[row.history_type],
        changed_at=row.history_date,
        changed_by=row.history_user and row.history_user.identity(),
        reason=row.history_change_reason or "",
        changes=changes,
        key=[row.history_date.isoformat(), name, row.history_id],
    )


def _is_set(value: object) -> bool:
    return value != "" and value is not False


def _values(row: Any) -> Iterator[tuple[str, object]]:
    for field in row.tracked_fields if row else ():
        if field.name == "properties":
            for name, value in row.properties.items():
                yield from _flattened(name, value)
        elif field.name not in _UNLOGGED:
            yield field.name, getattr(row, field.attname)


def _flattened(path: str, value: object) -> Iterator[tuple[str, object]]:
    """
    >>> dict(_flattened("planes", [{"name": "P1", "positions_deg": [0, 90]}]))
    {'planes/0/name': 'P1', 'planes/0/positions_deg': [0, 90]}
    """
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        value = dict(enumerate(value))
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _flattened(f"{path}/{name}", part)
    else:
        yield path, value
