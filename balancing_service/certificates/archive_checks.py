"""Finds the certificates that differ from their archive entries, and the PDF that an entry names."""

from collections.abc import Iterator, Mapping
from itertools import islice
from uuid import UUID

from django.db.models import Exists, OuterRef, Q

from ..archive.copies import at_once
from ..archive.dependants import Difference, register_comparison, register_file_finder, register_state_finder
from ..archive.models import Entry
from ..archive.register.writing import keep
from ..archive.scope import Scope
from ..proof.certificates import State
from ..queueing.models import Status
from .authenticity import differs_from
from .files import pdf_name
from .models import Certificate, Issuer
from .standing import standings


def kept_file(machine_id: UUID, sha256: str) -> str | None:
    return pdf_name(sha256) if Certificate.objects.filter(sha256=sha256, machine_id=machine_id).exists() else None


def states(machine_id: UUID) -> Mapping[UUID, State]:
    return standings(Certificate.objects.filter(machine_id=machine_id).only("number", "session_id"))


def differences(scope: Scope) -> Iterator[Difference]:
    issued = Certificate.objects.filter(Q(number__isnull=False) | Q(status=Status.SUCCEEDED))
    rows = issued.filter(scope.rows(time="finished_at")).iterator(chunk_size=100)
    while batch := list(islice(rows, 100)):
        entries = Entry.objects.in_bulk([each.pk for each in batch], field_name="source_id")
        for certificate in batch:
            entry = entries.get(certificate.pk)
            if (
                entry is None
                or differs_from(certificate, entry)
                or not at_once(certificate.finished_at, entry.created_at)
            ):
                detail = f"certificate {certificate.number} is not what the archive records"
                yield Difference(certificate.machine_id, entry.sequence if entry else None, detail)
    lost = Entry.objects.filter(scope.rows(), ~Exists(issued.filter(pk=OuterRef("source_id"))), kind="certificate")
    for machine, sequence in lost.values_list("machine_id", "sequence").iterator():
        yield Difference(machine, sequence, "the certificate that it records was removed")


register_comparison(differences, Certificate)
register_file_finder(kept_file)
register_state_finder(states)
keep(Issuer, owner=None)
