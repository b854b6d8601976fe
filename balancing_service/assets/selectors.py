"""The sites, machines, rotors, grades and instruments that a user may see."""

from contextlib import suppress
from typing import TypeVar
from uuid import UUID

from django.db.models import Model, Q, QuerySet

from ..accounts.models import User
from ..engine import InputError
from ..engine.balancing import normalise_grade
from ..engine.core.sentence import Sentence
from ..statements import Prepared
from .models import Grade, Instrument, Machine, Rotor, Site

Found = TypeVar("Found", bound=Model)


def sites_of(user: User) -> QuerySet[Site]:
    return user.access.visible(Site.objects.all(), "pk")


def machines_of(user: User) -> QuerySet[Machine]:
    """All that have an archive, so the workshops too."""
    return user.access.visible(Machine.objects.select_related("site"))


def listed_machines(user: User) -> QuerySet[Machine]:
    """For lists, counts and choices: without the workshops."""
    return machines_of(user).filter(is_workshop=False)


def rotors_of(user: User) -> QuerySet[Rotor]:
    return user.access.visible(Rotor.objects.select_related("grade", "machine", "site"))


def instruments_of(user: User) -> QuerySet[Instrument]:
    """Those of the user's sites, and those that all sites share."""
    instruments, sites = Instrument.objects.select_related("site"), user.access.sites()
    if sites is None:
        return instruments
    return instruments.filter(Q(site__in=sites) | Q(site=None)) if sites else instruments.none()


def referred_to(records: QuerySet[Found], record_id: UUID, field: str) -> Found:
    """The record that an input's `field` names. One of a foreign site is refused just like one that does not exist."""
    try:
        return records.get(pk=record_id)
    except records.model.DoesNotExist:  # type: ignore[attr-defined]
        english = f"There is no {records.model._meta.verbose_name} with this id."
        raise InputError(Sentence("This choice is not available. Choose again.").for_programs(english), field) from None


@Prepared
def _grade_spelled(name: str) -> QuerySet[Grade]:
    return Grade.objects.filter(name=name)


def grade_called(name: str) -> Grade:
    for found in _grade_spelled.rows(name):
        return found
    grade = Grade.objects.filter(name__iexact=name).first()
    if grade is None:
        with suppress(ValueError):
            grade = Grade.objects.filter(name=normalise_grade(name)).first()
    if grade is None:
        known = ", ".join(Grade.objects.filter(retired=False).order_by("value_mm_s").values_list("name", flat=True))
        raise InputError(
            Sentence(
                "There is no grade {name}. Choose from {known}, or add it as your own grade.", name=name, known=known
            ),
            "grade",
        )
    return grade
