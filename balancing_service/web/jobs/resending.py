"""A form that is sent twice is stored once."""

import hashlib
import json
import uuid
from collections.abc import Callable
from typing import Any

from django import forms

from balancing_service.api.idempotency import once

from ..requests import PageRequest


def key_field() -> forms.Field:
    """Tells a form that is filled in afresh from one that is sent again."""
    return forms.CharField(widget=forms.HiddenInput, initial=lambda: uuid.uuid4().hex, required=False)


def store_once(request: PageRequest, write: Callable[[], Any]) -> Any:
    """The key covers what was typed, so going back and changing a value is a new request, not a conflict."""
    sent = sorted(item for item in request.POST.lists() if item[0] != "csrfmiddlewaretoken")
    key = hashlib.sha256(json.dumps([request.path, sent]).encode()).hexdigest()
    return once(request.user, f"page:{key}", None, write)
