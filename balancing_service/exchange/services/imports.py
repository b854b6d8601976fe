"""The life of an import: upload, answers, confirmation. `token` is the API token of the request, if it came by one."""

import hashlib
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile, File
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from ... import __version__
from ...accounts.access import Right
from ...accounts.models import Token, User
from ...assets.selectors import referred_to
from ...assets.services.saving import require_in_use
from ...conflicts import Conflict
from ...engine import InputError
from ...queueing.lifecycle import enqueue, finishing, update_held
from ...queueing.models import Lane, Status
from ...sheets import MAX_FILE_BYTES
from ...statements import insert
from ..answers import ImportAnswers
from ..models import LEFT_OUT, Import, ImportItem
from ..reading import Reading, is_short, original_of
from ..register import site_called
from ..schemas import Confirmation, UploadOptions
from ..selectors import mappings_of
from .storing import store_slice

Stage = Import.Stage
_ITEMS_AT_ONCE = 200


def upload(file: File, options: UploadOptions, *, by: User, token: Token | None = None) -> Import:
    """Keeps the file and previews it. A short one that is no table is refused, and not kept."""
    site = site_called(options.site, by) if options.site else None
    if options.site and site is None:
        raise InputError("There is no site with this id or code.", "site")
    source = Import(site=site, created_by=by, content=options.content or "", confirm_when_ready=options.confirm)
    _act(source, by, token)
    if site:
        require_in_use(site, "site")
    raw = file.read(MAX_FILE_BYTES + 1)
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than {MAX_FILE_BYTES >> 20} MB. Split it into parts.", "file")
    saved = referred_to(mappings_of(by), options.mapping, "mapping").answers if options.mapping else {}
    source.answers = ImportAnswers.parse(saved).merged(options.answers.given()).given()
    source.file_name = "".join(filter(str.isprintable, file.name or ""))[-200:] or "upload"
    source.size_bytes, source.sha256 = len(raw), hashlib.sha256(raw).hexdigest()
    items = _read_if_short(source, raw, by)
    source.file_path = default_storage.save(f"imports/{source.sha256[:2]}/{source.pk}", ContentFile(raw))
    with transaction.atomic():
        return _save_reading(source, items)


def answer(
    source: Import, answers: Mapping[str, Any], *, by: User, token: Token | None = None, replace: bool = False
) -> Import:
    """Reads the file again with more answers, or with `replace`, with these alone."""
    source = Import.objects.get(pk=source.pk)
    _act(source, by, token)
    _require_unconfirmed(source)
    source.answers = ImportAnswers.parse({} if replace else source.answers).merged(answers).given()
    source.confirm_when_ready = False
    items = _read_if_short(source, original_of(source), by)
    with transaction.atomic():
        now = _locked(source)
        _require_unconfirmed(now)
        if now.revision != source.revision:
            raise Conflict("Someone else has just answered. Look at the import again.")
        source.revision += 1
        source.items.all().delete()
        return _save_reading(source, items)


@transaction.atomic
def confirm(source: Import, given: Confirmation, *, by: User, token: Token | None = None) -> Import:
    """Has a worker store what the preview shows. It also takes up an import that failed or was stopped halfway."""
    source = _locked(source)
    _act(source, by, token)
    if source.stage in (Stage.STORING, Stage.IMPORTED):
        return source
    if given.revision not in (None, source.revision):
        raise Conflict("The answers have changed since you saw the preview. Look at it again.")
    if not source.confirmed_at:
        if source.stage not in (Stage.READY, Stage.NEEDS_ANSWERS):
            raise Conflict(f"This import has no preview to confirm: its stage is {source.stage}.")
        if source.stage == Stage.NEEDS_ANSWERS and not (given.leave_out_open and storable(source.counts)):
            first = "".join(f" {question['message']}" for question in source.preview["questions"][:1])
            instead = ", or leave out what they hold up" if storable(source.counts) else ""
            raise Conflict(f"This import has open questions or refused rows. Settle them{instead}.{first}")
        if source.content == Import.Content.RUN_SHEETS and source.preview.get("release") != __version__:
            return _read_again(source)
    return _start_storing(source)


@transaction.atomic
def cancel(source: Import, *, by: User) -> Import:
    """What has been stored stays, and so does the file."""
    source = _locked(source)
    _require_right(source, by)
    if source.stage == Stage.IMPORTED:
        raise Conflict("This import has finished, so it cannot be cancelled.")
    source.stage, source.status, source.wake_at = Stage.CANCELLED, Status.SUCCEEDED, None
    source.finished_at = timezone.now()
    if not source.confirmed_at:
        source.items.all().delete()
        source.counts = {}
    source.save()
    return source


def storable(counts: Mapping[str, int]) -> int:
    return sum(count for outcome, count in counts.items() if outcome not in LEFT_OUT)


def carry_on(source: Import) -> None:
    """The worker's part: the reading, or the next slice."""
    by = _acting_user(source)
    if source.stage == Stage.READING:
        with finishing(source, **_read_long(source, by)):
            if source.stage == Stage.READY and source.confirm_when_ready:
                _start_storing(source)
    elif store_slice(source, by):
        with finishing(source):
            _queue(_locked(source))
    else:
        with finishing(source, stage=Stage.IMPORTED):
            pass


def mark_failed(source: Import) -> None:
    Import.objects.filter(pk=source.pk).update(stage=Stage.FAILED)


def _read_if_short(source: Import, raw: bytes, by: User) -> list[ImportItem]:
    """Sets the preview on `source`, or else leaves it to be read by a worker."""
    items: list[ImportItem] = []
    values: dict[str, Any] = {"stage": Stage.READING, "preview": None, "counts": {}, "done": 0, "total": 0}
    if is_short(raw):
        try:
            values = Reading(source, by, items.append).read(raw)
        except InputError as error:
            raise error if error.problems[0].path else error.under("file") from None
    for name, value in values.items():
        setattr(source, name, value)
    return items


def _save_reading(source: Import, items: list[ImportItem]) -> Import:
    if source.stage == Stage.READING:
        return _queue(source)
    source.status, source.error, source.finished_at = Status.SUCCEEDED, None, timezone.now()
    source.save()
    insert(*items)
    return _start_storing(source) if source.stage == Stage.READY and source.confirm_when_ready else source


def _read_long(source: Import, by: User) -> dict[str, Any]:
    pending: list[ImportItem] = []

    @transaction.atomic
    def write_pending() -> None:
        update_held(source, stage=Stage.READING)
        insert(*pending)
        pending.clear()

    def keep(item: ImportItem) -> None:
        pending.append(item)
        if len(pending) == _ITEMS_AT_ONCE:
            write_pending()

    with transaction.atomic():
        update_held(source, done=0)
        source.items.all().delete()  # Those of an attempt that crashed.
    reading = Reading(source, by, keep, lambda done, total: update_held(source, done=done, total=total))
    values = reading.read(original_of(source))
    write_pending()
    return values


def _read_again(source: Import) -> Import:
    """An earlier release may have misread the file. It is stored if no question is open, and no rotor was to change."""
    source.confirm_when_ready = not source.preview["rotor_updates"]
    source.stage, source.preview, source.counts, source.revision = Stage.READING, None, {}, source.revision + 1
    return _queue(source)


def _start_storing(source: Import) -> Import:
    source.stage, source.confirmed_at = Stage.STORING, source.confirmed_at or timezone.now()
    source.total = source.total or storable(source.counts)
    return _queue(source)


def _queue(source: Import) -> Import:
    # Each reading and each slice gets its own few tries.
    source.attempts, source.lane, source.not_before = 0, Lane.HEAVY, timezone.now()
    return enqueue(source)


def _locked(source: Import) -> Import:
    return Import.objects.select_for_update(no_key=True).get(pk=source.pk)


def _require_unconfirmed(source: Import) -> None:
    if not source.takes_answers:
        advice = "Wait for its preview." if source.stage == Stage.READING else "Upload the file again."
        raise Conflict(f"This import takes no answers: its stage is {source.stage}. {advice}")


def _require_right(source: Import, by: User) -> None:
    if source.site_id:
        by.access.require(Right.RECORD, source.site_id)
    else:
        by.access.require_somewhere(Right.RECORD)


def _act(source: Import, by: User, token: Token | None) -> None:
    _require_right(source, by)
    source.acting_user, source.acting_token = by, token


def _acting_user(source: Import) -> User:
    """The user with the rights that they and their token have now, which may be fewer than when they confirmed."""
    user, token = User.objects.get(pk=source.acting_user_id), source.acting_token
    if token:
        if token.status != "active":
            raise InputError(f"The token that started this import is {token.status}. Carry on with another.")
        user.access.narrow(token.role, None if token.site_ids is None else set(map(UUID, token.site_ids)))
    try:
        _require_right(source, user)
    except PermissionDenied as error:
        raise InputError(f"{user} may no longer import. {error}") from None
    return user
