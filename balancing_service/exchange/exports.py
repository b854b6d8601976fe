"""Sessions and assets as files that import again. Lists stream, a page of rows at a time."""

from collections.abc import Iterable, Iterator
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.core.files.storage import default_storage
from django.db.models import QuerySet
from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from ..accounts.models import User
from ..assets.selectors import listed_machines, rotors_of, sites_of
from ..engine import InputError, balancing
from ..jobs.models import Session
from ..sheets import (
    CONTENT_TYPES,
    AssetItem,
    AssetKind,
    FileFormat,
    JobDetails,
    MachineItem,
    RotorItem,
    SiteItem,
    run_sheet_template,
    write_asset_list,
    write_run_sheets,
)
from .models import Import

_PAGE = 100


def file_format_called(name: str | None) -> FileFormat:
    if name not in (None, *CONTENT_TYPES):
        raise InputError("Must be csv or xlsx.", "file_format")
    return "xlsx" if name == "xlsx" else "csv"


def site_filter(text: str) -> UUID:
    try:
        return UUID(text)
    except ValueError:
        raise InputError("Must be a site's id.", "site") from None


def template_file(file_format: FileFormat) -> StreamingHttpResponse:
    return _download([run_sheet_template(file_format)], "run-sheet", file_format)


def original_file(source: Import) -> FileResponse:
    # Never the type that its name claims: an upload must not come back as a page or a script.
    file = default_storage.open(source.file_path)
    return FileResponse(file, as_attachment=True, filename=source.file_name, content_type="application/octet-stream")


def session_file(session: Session, file_format: FileFormat) -> StreamingHttpResponse:
    day = session.performed_at.astimezone(ZoneInfo(session.site.time_zone)).date()
    name = f"{slugify(session.machine.tag)[:60] or 'job'}-{day}"
    return _download(list(write_run_sheets([_as_sheet(session)], file_format)), name, file_format)


def sessions_file(sessions: QuerySet[Session], file_format: FileFormat) -> StreamingHttpResponse:
    related = sessions.select_related("site", "machine", "rotor", "latest_analysis", "imported")
    jobs = map(_as_sheet, _oldest_first(related.defer("latest_analysis__result_copy", "latest_analysis__context")))
    return _download(write_run_sheets(jobs, file_format), "run-sheets", file_format)


def still_on_record(sessions: QuerySet[Session]) -> QuerySet[Session]:
    """A sheet cannot say that its job is planned, superseded or discarded, so those are left out."""
    return sessions.filter(planned=False).exclude(state__in=[Session.State.SUPERSEDED, Session.State.DISCARDED])


def assets_file(user: User, kind: AssetKind, site_ids: list[UUID], file_format: FileFormat) -> StreamingHttpResponse:
    """Those in use."""
    records: QuerySet = {"sites": sites_of, "machines": listed_machines, "rotors": rotors_of}[kind](user)
    if site_ids:
        records = records.filter(**{"pk__in" if kind == "sites" else "site__in": site_ids})
    items = (_as_item(kind, record) for record in _oldest_first(records.filter(retired=False)))
    return _download(write_asset_list(kind, items, file_format), kind, file_format)


def _as_sheet(session: Session) -> tuple[balancing.BalanceInput, JobDetails]:
    """The job as it was last analysed, with the rotor's data of that time."""
    assert session.latest_analysis
    date = session.performed_at.astimezone(ZoneInfo(session.site.time_zone)).isoformat()
    if (imported := getattr(session, "imported", None)) and imported.performed_at == session.performed_at:
        date = imported.date
    details = {
        "site": session.site.code,
        "machine": session.machine.tag,
        "machine_name": session.machine.name,
        "rotor_name": session.rotor.name,
        "serial_number": session.rotor.serial_number,
        "date": date,
        "work_order": session.work_order,
        "place": session.place,
        "notes": session.notes,
    }
    given = session.latest_analysis.input
    # A sheet has no voided runs, so it has no gaps in its numbers.
    job = balancing.BalanceInput.parse(given | {"session": given["session"] | {"run_numbers": None}})
    return job, JobDetails.parse(details)


def _as_item(kind: AssetKind, record: Any) -> AssetItem:
    if kind == "sites":
        return SiteItem.model_construct(code=record.code, name=record.name, time_zone=record.time_zone)
    shared = {"site": record.site.code, "name": record.name, "external_id": record.external_id}
    if kind == "machines":
        return MachineItem(**shared, tag=record.tag)
    return RotorItem(
        **shared,
        machine=record.machine.tag if record.machine else None,
        serial_number=record.serial_number,
        model=record.model,
        rotor=balancing.Rotor.parse(record.engine_input()),
    )


def _oldest_first(records: QuerySet) -> Iterator[Any]:
    """No cursor stays open while a slow client reads."""
    records = records.order_by("created_at", "pk")
    page = list(records[:_PAGE])
    while page:
        for record in page:
            yield record
            # A one-to-one relation makes a cycle, which would keep old pages until the next full collection.
            record._state.fields_cache.clear()
        last = page[-1]
        later = records.filter(created_at__gte=last.created_at).exclude(created_at=last.created_at, pk__lte=last.pk)
        page = list(later[:_PAGE]) if len(page) == _PAGE else []


def _download(chunks: Iterable[bytes], name: str, file_format: FileFormat) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, f"{name}.{file_format}") or ""
    return StreamingHttpResponse(chunks, CONTENT_TYPES[file_format], headers={"Content-Disposition": disposition})
