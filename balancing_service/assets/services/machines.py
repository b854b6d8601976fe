"""Creating and changing machines."""

from collections.abc import Mapping
from itertools import chain, count
from typing import Any

from django.db import transaction

from ...accounts.access import Right
from ...accounts.models import User
from ...conflicts import Conflict
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ..models import Machine, Site
from ..schemas import MachineInput
from ..selectors import referred_to, sites_of
from .saving import changed, current, require_in_use, save_asset

_WORKSHOP = "Workshop"


@transaction.atomic
def create_machine(given: MachineInput, *, by: User) -> Machine:
    return create_machine_at(referred_to(sites_of(by), given.site, "site"), given, by=by)


def create_machine_at(site: Site, given: MachineInput, *, by: User) -> Machine:
    """For a caller who has read the site in the same transaction, which must undo a refusal."""
    by.access.require(Right.RECORD, site.pk)
    require_in_use(site, "site")
    return _save_machine(Machine(site=site), given, by)


@transaction.atomic
def change_machine(machine: Machine, changes: Mapping[str, Any], *, by: User) -> Machine:
    by.access.require(Right.RECORD, machine.site_id)
    if machine.is_workshop:
        raise Conflict(Sentence("The workshop is not a machine, and cannot be changed."))
    machine = current(machine)
    given = changed(MachineInput, machine, changes)
    if given.site != machine.site_id:
        raise InputError(
            Sentence("A machine's archive stays in its site. Create a machine there, and move the rotors."), "site"
        )
    return _save_machine(machine, given, by)


@transaction.atomic
def workshop_of(site: Site, *, by: User) -> Machine:
    """What holds the archive of the site's shop jobs on rotors without a machine. It is made when first needed."""
    by.access.require(Right.RECORD, site.pk)
    require_in_use(site, "site")
    workshops = site.machines.filter(is_workshop=True)
    if found := workshops.first():
        return found
    current(site)  # Two first jobs take turns here.
    taken = set(site.machines.filter(tag__startswith=_WORKSHOP).values_list("tag", flat=True))
    tag = next(tag for tag in chain([_WORKSHOP], (f"{_WORKSHOP} {n}" for n in count(2))) if tag not in taken)
    workshop = workshops.first() or Machine(site=site, tag=tag, is_workshop=True)
    if workshop._state.adding:
        # Without an event, which would have a maintenance system add it as a machine.
        workshop._history_user = by  # type: ignore[attr-defined]
        workshop.save()
    return workshop


def _save_machine(machine: Machine, given: MachineInput, by: User) -> Machine:
    values = given.model_dump(exclude={"site"})
    return save_asset(machine, values, unique=["tag", "external_id"], site_id=machine.site_id, by=by)
