"""Creating and changing rotor types, and opening and closing their batches."""

from collections.abc import Mapping
from typing import Any

from django.db import IntegrityError, transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...assets.selectors import grade_called, referred_to, sites_of
from ...assets.services.instruments import usable_instrument
from ...assets.services.saving import current, require_in_use
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ..definitions import typical_job
from ..models import Batch, RotorType
from ..schemas import BatchChanges, BatchInput, Definition, RotorTypeInput
from ..selectors import types_of


@transaction.atomic
def create_type(given: RotorTypeInput, *, by: User) -> RotorType:
    site = referred_to(sites_of(by), given.site, "site")
    by.access.require(Right.RECORD, site.pk)
    require_in_use(site, "site")
    return _save_type(RotorType(site=site), given, by)


@transaction.atomic
def change_type(rotor_type: RotorType, changes: Mapping[str, Any], *, by: User) -> RotorType:
    """No rotor, job or batch changes with it. `rotor` and `setup` are each replaced as a whole."""
    by.access.require(Right.RECORD, rotor_type.site_id)
    rotor_type = current(rotor_type)
    given = RotorTypeInput.patched(type_input(rotor_type), changes)
    if given.site != rotor_type.site_id:
        raise InputError(Sentence("A rotor type stays in its site. Create another one there."), "site")
    return _save_type(rotor_type, given, by)


def type_input(rotor_type: RotorType) -> dict[str, Any]:
    """The data from which `RotorTypeInput` would make this type."""
    return rotor_type.definition | {"site": rotor_type.site_id, "name": rotor_type.name, "retired": rotor_type.retired}


def _save_type(rotor_type: RotorType, given: RotorTypeInput, by: User) -> RotorType:
    definition = given.stored(set(Definition.model_fields))
    if definition != rotor_type.definition:
        _require_usable(given, rotor_type, by)
    rotor_type.name, rotor_type.retired, rotor_type.definition = given.name, given.retired, definition
    rotor_type._history_user = by  # type: ignore[attr-defined]
    try:
        with transaction.atomic():
            rotor_type.save()
    except IntegrityError:
        raise InputError(Sentence("“{value}” is already in use. Choose another.", value=given.name), "name") from None
    return rotor_type


def _require_usable(defined: Definition, rotor_type: RotorType, by: User) -> None:
    """Refuses now what would otherwise be refused with the first rotor's readings."""
    typical_job(defined)
    try:
        if defined.rotor.grade:
            require_in_use(grade_called(defined.rotor.grade), "grade")
        if defined.setup.instrument:
            usable_instrument(defined.setup.instrument, rotor_type.site_id, by)
    except InputError as error:
        raise error.under("rotor" if error.problems[0].path == ("grade",) else "setup") from None


@transaction.atomic
def open_batch(given: BatchInput, *, by: User) -> Batch:
    rotor_type = referred_to(types_of(by), given.rotor_type, "rotor_type")
    by.access.require(Right.RECORD, rotor_type.site_id)
    require_in_use(rotor_type.site, "rotor_type")
    if rotor_type.retired:
        detail = Sentence("The rotor type {name} is retired. Bring it back into use first.", name=rotor_type.name)
        raise InputError(detail, "rotor_type")
    try:
        _require_usable(rotor_type.defined, rotor_type, by)
    except InputError as error:
        raise InputError(error.problems[0].detail, "rotor_type") from None
    details = given.model_dump(exclude={"rotor_type"})
    return Batch.objects.create(
        rotor_type=rotor_type, site=rotor_type.site, definition=rotor_type.definition, created_by=by, **details
    )


@transaction.atomic
def change_batch(batch: Batch, changes: Mapping[str, Any], *, by: User) -> Batch:
    by.access.require(Right.RECORD, batch.site_id)
    batch = Batch.objects.select_for_update(no_key=True).get(pk=batch.pk)
    given = BatchChanges.patched({name: getattr(batch, name) for name in BatchChanges.model_fields}, changes)
    for name, value in given:
        setattr(batch, name, value)
    batch.save()
    return batch
