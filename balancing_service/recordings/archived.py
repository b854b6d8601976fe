"""Recordings as the archive's checks and bundles need them: see `archive.dependants`."""

from uuid import UUID

from .models import Recording


def kept_file(machine_id: UUID, sha256: str) -> str | None:
    recordings = Recording.objects.filter(session__machine_id=machine_id, sha256=sha256)
    return recordings.values_list("stored_as", flat=True).first()
