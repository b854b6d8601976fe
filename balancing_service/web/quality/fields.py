"""Form parts that the quality pages share."""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

from django import forms

from balancing_service.api.idempotency import once

from ..forms import PageForm


def date_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"), **options)


def text_field(label: str, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=10_000, widget=forms.Textarea, **options)


class OnceForm(PageForm):
    """Sent twice, it writes once."""

    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)

    def values(self) -> dict[str, Any]:
        """What a service takes: without the key, a password, or numbers and dates that were left empty."""
        unwanted = ("key", "password")
        return {name: value for name, value in self.cleaned_data.items() if name not in unwanted and value is not None}

    def write_once(self, subject: str, write: Callable[[], object]) -> str:
        """Returns what `write` returned the first time, as text."""
        return once(self.user, f"quality:{self.cleaned_data['key']}", [subject, self.values()], lambda: str(write()))


class FilterForm(PageForm):
    """A GET form. A filter that cannot be read is shown as an error, and never ignored."""

    marks_optional = False

    def chosen(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value}
