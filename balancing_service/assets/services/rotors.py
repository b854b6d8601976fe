"""Creating and changing rotors."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...engine import InputError, balancing
from ...engine.core.sentence import Sentence
from ..models import Machine, Rotor
from ..schemas import RotorInput
from ..selectors import grade_called, machines_of, referred_to, sites_of
from .saving import current, require_in_use, save_asset

_ROTOR_PROPERTIES = set(balancing.Rotor.model_fields) - {"grade", "grade_name"}
_ROTOR_DETAILS = {"name", "serial_number", "model", "external_id", "check_interval_days", "retired"}


@transaction.atomic
def create_rotor(given: RotorInput, *, by: User) -> Rotor:
    return _save_rotor(Rotor(), given, _machine_named(given, by), by)


def create_rotor_in(machine: Machine, given: RotorInput, *, by: User) -> Rotor:
    """For a caller who has read the machine in the same transaction, which must undo a refusal."""
    return _save_rotor(Rotor(), given, machine, by)


@transaction.atomic
def change_rotor(rotor: Rotor, changes: Mapping[str, Any], *, by: User) -> Rotor:
    """Past results keep the rotor as it was. A session takes up the change with its next analysis."""
    by.access.require(Right.RECORD, rotor.site_id)
    rotor = current(rotor)
    stored = rotor_input(rotor)
    if changes.get("machine"):
        del stored["site"]
    given = RotorInput.patched(stored, changes)
    return _save_rotor(rotor, given, _machine_named(given, by), by)


def rotor_input(rotor: Rotor) -> dict[str, Any]:
    """The data from which `RotorInput` would make this rotor."""
    details = {name: rotor.serializable_value(name) for name in ("machine", "site", *sorted(_ROTOR_DETAILS))}
    return {**details, **rotor.properties, "grade": rotor.grade.name if rotor.grade else None}


def _machine_named(given: RotorInput, by: User) -> Machine | None:
    return referred_to(machines_of(by), given.machine, "machine") if given.machine else None


def _save_rotor(rotor: Rotor, given: RotorInput, machine: Machine | None, by: User) -> Rotor:
    if machine:
        site = machine.site
        if given.site not in (None, site.pk):
            raise InputError(
                Sentence("The machine {name} is at another site. Leave the site out.", name=str(machine)), "site"
            )
        if machine.is_workshop:
            machine = None
    elif given.site:
        site = referred_to(sites_of(by), given.site, "site")
    else:
        raise InputError(Sentence("Name the rotor's machine, or for a spare its site."), "machine")
    by.access.require(Right.RECORD, site.pk)
    grade = grade_called(given.grade) if given.grade else None
    for field, target in (("site", site), ("machine", machine), ("grade", grade)):
        if target and target.pk != rotor.serializable_value(field):
            require_in_use(target, field)
    values = given.model_dump(include=_ROTOR_DETAILS) | {
        "site": site,
        "machine": machine,
        "grade": grade,
        "properties": {name: value for name, value in given.stored().items() if name in _ROTOR_PROPERTIES},
    }
    return save_asset(rotor, values, unique=["external_id"], site_id=site.pk, by=by)
