"""A machine as an operator names it on the command line."""

from contextlib import suppress
from uuid import UUID

from django.core.management.base import CommandError
from django.db.models import Q, Value
from django.db.models.functions import Concat

from ...assets.models import Machine

MACHINE_HELP = "a machine's tag, SITE/TAG or id"


def machine_called(name: str) -> Machine:
    wanted = Q(tag=name) | Q(full_name=name)
    with suppress(ValueError):
        wanted |= Q(pk=UUID(name))
    machines = Machine.objects.select_related("site").alias(full_name=Concat("site__code", Value("/"), "tag"))
    found = list(machines.filter(wanted)[:10])
    if not found:
        raise CommandError(f"There is no machine {name}. Give {MACHINE_HELP}.")
    if len(found) > 1:
        choices = ", ".join(f"{machine.site.code}/{machine.tag}" for machine in found)
        raise CommandError(f"Several machines are called {name}. Give one of {choices}.")
    return found[0]
