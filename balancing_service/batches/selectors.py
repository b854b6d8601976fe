"""The types and batches that a user may see, and what a serial number means to a batch."""

from dataclasses import dataclass

from django.db.models import OuterRef, QuerySet, Subquery, UUIDField, Value
from django.db.models.functions import Upper

from ..accounts.models import User
from ..assets.models import Rotor
from ..engine.core.sentence import Sentence
from ..jobs.models import Session
from .models import Batch, BatchJob, RotorType
from .schemas import Known


def types_of(user: User) -> QuerySet[RotorType]:
    return user.access.visible(RotorType.objects.select_related("site"))


def batches_of(user: User) -> QuerySet[Batch]:
    return user.access.visible(Batch.objects.select_related("rotor_type", "site"))


@dataclass(frozen=True)
class Serial:
    """A serial number, as the site knows it."""

    number: str
    rotor: Rotor | None = None
    """The one that it names, if there is no doubt which."""
    answers: tuple[Known, ...] = ()
    """What the technician may say about it. Empty if it is new."""
    job: Session | None = None
    """The rotor's latest job in this batch."""
    question: str = ""


def look_up(batch: Batch, number: str) -> Serial:
    """A rotor is of the type under which it was last logged. Retired rotors have given up their numbers."""
    logged = BatchJob.objects.filter(session__rotor=OuterRef("pk")).order_by("-created_at")
    rotors = list(
        Rotor.objects.alias(folded=Upper("serial_number"))
        .filter(folded=Upper(Value(number)), site=batch.site_id, retired=False)
        .annotate(type_id=Subquery(logged.values("batch__rotor_type")[:1], UUIDField()))
        .order_by("-created_at")
    )
    if own := next((rotor for rotor in rotors if rotor.type_id == batch.rotor_type_id), None):
        job = Session.objects.filter(rotor=own, in_batch__batch=batch).order_by("created_at").last()
        question = (
            Sentence("{serial} is already in this batch.", serial=own.serial_number)
            if job
            else Sentence("{serial} was balanced in an earlier batch.", serial=own.serial_number)
        )
        return Serial(own.serial_number, own, ("rework",), job, question)
    if not rotors:
        return Serial(number)
    question = Sentence(
        "{serial} is registered as “{name}”, not as a rotor of this type.", serial=number, name=rotors[0].name
    )
    if len(rotors) > 1:
        return Serial(number, None, ("other_rotor",), question=question)
    return Serial(number, rotors[0], ("same_rotor", "other_rotor"), question=question)
