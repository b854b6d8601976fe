"""Puts attachments in the register, and checks the files that no machine's entry names."""

from collections.abc import Iterator
from dataclasses import replace
from uuid import UUID

from django.db.models import Q

from ..archive.dependants import Difference, register_comparison, register_file_finder
from ..archive.register.writing import keep
from ..archive.scope import Scope
from ..archive.verification import file_matches
from ..assets.models import Rotor
from ..jobs.models import Session
from .contents import SUFFIXES
from .files import stored_name
from .models import Attachment


def kept_file(machine_id: UUID, sha256: str) -> str | None:
    found = Attachment.objects.filter(machine_id=machine_id, sha256=sha256, content_type__in=SUFFIXES).first()
    return stored_name(sha256, found.content_type) if found else None


def differences(scope: Scope) -> Iterator[Difference]:
    """Thumbnails, and the files of spare rotors and calibrations. The register vouches for their hashes."""
    attachments = Attachment.objects.filter(replace(scope, machine_id=None).rows(), content_type__in=SUFFIXES)
    if machine_id := scope.machine_id:
        rotors = Rotor.objects.filter(machine_id=machine_id).values("pk")
        instruments = Session.objects.filter(machine_id=machine_id).values("instrument")
        attachments = attachments.filter(
            Q(machine_id=machine_id) | Q(machine=None) & (Q(asset_id__in=rotors) | Q(asset_id__in=instruments))
        )
    for each in attachments.iterator(chunk_size=100):
        files = {each.thumbnail_sha256: stored_name(each.thumbnail_sha256)} if each.is_photo else {}
        if each.machine_id is None:
            files[each.sha256] = stored_name(each.sha256, each.content_type)
        for sha256, name in files.items():
            if not file_matches(name, sha256):
                detail = f"the file {name} of attachment {each.pk} is missing or was changed"
                yield Difference(machine_id or each.machine_id, None, detail, "file")


keep(Attachment, owner="asset_id")
register_comparison(differences)
register_file_finder(kept_file)
