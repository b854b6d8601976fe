"""A form that is sent twice, by a double tap, a reload or a poor signal, writes once.

class GradeForm(PageForm):
    key = key_field()  # The template shows {{ form.key }}.

if form.is_valid():
    with form.catching_refusals():
        grade_id = write_once(request, lambda: str(create_grade(given, by=request.user).pk))
        return redirect("grade-detail", grade_id)
"""

import hashlib
import json
from collections.abc import Callable
from typing import TypeVar
from uuid import uuid4

from django import forms

from balancing_service.api.idempotency import once
from balancing_service.conflicts import Conflict
from balancing_service.engine.core.sentence import Sentence
from balancing_service.recordings.files import sha256_of

from .requests import PageRequest

Answer = TypeVar("Answer")


def key_field(*, required: bool = True) -> forms.Field:
    """Tells a form that is filled in afresh from one that is sent again. Name the field `key`; a prefix is fine."""
    return forms.UUIDField(widget=forms.HiddenInput, initial=uuid4, required=required)


def write_once(request: PageRequest, write: Callable[[], Answer], *, anew_if_changed: bool = False) -> Answer:
    """Calls `write` and keeps its JSON-like answer for this user and address. A repeat gets that answer instead.

    A repeat that arrives during the write waits for it. A refused write keeps nothing, so it can be sent again.
    The browser's Back button brings the old key with it. If values or files were changed then, the form is refused
    with a `Conflict`; or, with `anew_if_changed`, it is a new write, as suits the upload of one file after another.
    A form without a key is told from others by its values alone.
    """
    keys = sorted(value for name, value in request.POST.items() if name.rpartition("-")[2] == "key" and value)
    sent = _sent(request)
    identity = [request.path, keys, sent if anew_if_changed or not keys else None]
    has_begun = False

    def begin() -> Answer:
        nonlocal has_begun
        has_begun = True
        return write()

    key = f"page:{hashlib.sha256(json.dumps(identity).encode()).hexdigest()}"
    try:
        return once(request.user, key, sent, begin, locks_late=bool(request.FILES))
    except Conflict:
        if has_begun:
            raise
        raise Conflict(
            Sentence("This form was already saved with other values. Check what was saved, then open the form again.")
        ) from None


def _sent(request: PageRequest) -> list[tuple[str, list[str]]]:
    """A fast hash of this is stored, so it must hold no password."""
    typed = [(name, values) for name, values in request.POST.lists() if "password" not in name]
    files = [(name, [f"{file.name} {sha256_of(file)}" for file in each]) for name, each in request.FILES.lists()]
    return sorted(item for item in typed + files if item[0] != "csrfmiddlewaretoken")
