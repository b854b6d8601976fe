"""Finds the service reports that differ from their archive entries, and the PDF that an entry names."""

from collections.abc import Iterator
from uuid import UUID

from django.db.models import Exists, F, OuterRef, Q

from ..archive.copies import UNREADABLE, Row, at_once, differing, in_batches, rows_of
from ..archive.dependants import Difference, register_comparison, register_file_finder
from ..archive.models import Entry
from ..archive.records import DamagedEntry
from ..archive.scope import Scope
from ..queueing.models import Status
from .files import number_of, pdf_name
from .models import ServiceReport
from .records import ServiceReportRecord


def kept_file(machine_id: UUID, sha256: str) -> str | None:
    is_ours = ServiceReport.objects.filter(sha256=sha256, session__machine_id=machine_id).exists()
    return pdf_name(sha256) if is_ours else None


def differences(scope: Scope) -> Iterator[Difference]:
    printed = ServiceReport.objects.filter(Q(number__isnull=False) | Q(status=Status.SUCCEEDED))
    yield from in_batches(printed.filter(scope.rows("session__machine_id", time="finished_at")), _compare)
    printed = printed.filter(session__machine_id=OuterRef("machine_id"))
    entries = Entry.objects.filter(scope.rows(), kind="service_report")
    lost = entries.filter(~Exists(printed.filter(pk=OuterRef("source_id"), session=OuterRef("session_id"))))
    for machine, sequence, report in lost.values_list("machine_id", "sequence", "source_id").iterator():
        yield Difference(machine, sequence, f"service report {report} was removed, or moved to another session")


def _compare(ids: list[UUID]) -> Iterator[Difference]:
    entries = Entry.objects.filter(kind="service_report").in_bulk(ids, field_name="source_id")
    for row in rows_of(ServiceReport.objects.filter(pk__in=ids), machine_id=F("session__machine_id")):
        entry = entries.get(row.id)
        if entry is None or _differs(row, entry):
            detail = f"service report {row.id} ({row.number}) is not what the archive records"
            yield Difference(row.machine_id, entry.sequence if entry else None, detail)


def _differs(row: Row, entry: Entry) -> bool:
    try:
        record = ServiceReportRecord.of(entry)
        expected = record.result.file.stored() | {
            "status": Status.SUCCEEDED,
            "created_at": record.input.signed_at,
            "replaces_id": record.input.replaces and record.input.replaces.id,
            "signed_by": entry.content["created_by"],
            "content": entry.content["input"],
            "number": record.result.number,
            "sequence": entry.sequence,
        }
        is_in_series = number_of(row.serial) == row.number
        return bool(differing(row, expected)) or not (is_in_series and at_once(row.finished_at, entry.created_at))
    except (DamagedEntry, *UNREADABLE):
        return True


register_comparison(differences, ServiceReport)
register_file_finder(kept_file)
