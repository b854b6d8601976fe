"""What every write to an asset has in common: unique fields, who made the change, and its event."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar
from uuid import UUID

from django.db import IntegrityError, transaction

from ..accounts.models import User
from ..engine import InputError
from ..engine.core.models import InputModel
from ..events.services import record_event
from .models import Asset

Given = TypeVar("Given", bound=InputModel)
Saved = TypeVar("Saved", bound=Asset)


def current(asset: Saved) -> Saved:
    """The asset read again and locked, so that two edits of different fields both survive."""
    return type(asset)._default_manager.select_for_update(no_key=True).get(pk=asset.pk)


def changed(schema: type[Given], asset: Asset, changes: Mapping[str, Any]) -> Given:
    """The asset's present values with `changes` applied, validated as a whole."""
    return schema.patched({name: asset.serializable_value(name) for name in schema.model_fields}, changes)


def require_in_use(asset: Asset, field: str) -> None:
    if asset.retired:
        raise InputError(f"The {asset._meta.verbose_name} {asset} is retired. Bring it back into use first.", field)


def save_asset(
    asset: Saved, values: Mapping[str, Any], *, unique: Sequence[str], site_id: UUID | None, by: User
) -> Saved:
    """Stores `values` on a new or existing asset. Each of `unique` may occur once in the asset's site."""
    is_new = asset._state.adding
    if not is_new and all(getattr(asset, name) == value for name, value in values.items()):
        return asset
    for name, value in values.items():
        setattr(asset, name, value)
    asset._history_user = by  # type: ignore[attr-defined]
    try:
        with transaction.atomic():
            asset.save()
    except IntegrityError:
        _name_the_duplicate(asset, unique)
        raise
    record_event(f"{asset._meta.model_name}.{'created' if is_new else 'changed'}", asset.pk, site_id=site_id)
    return asset


def _name_the_duplicate(asset: Asset, unique: Sequence[str]) -> None:
    others = type(asset)._default_manager.exclude(pk=asset.pk)
    if hasattr(asset, "site_id"):
        others = others.filter(**{"site_id": asset.site_id})
    for field in unique:
        if (value := getattr(asset, field)) and others.filter(**{field: value}).exists():
            raise InputError(f"Another {asset._meta.verbose_name} already has the {field} {value!r}.", field)
