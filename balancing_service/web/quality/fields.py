"""Form parts that the quality pages share."""

from typing import Any

from django import forms

from ..double_submit import key_field
from ..forms import PageForm


def date_field(label: str, **options: Any) -> forms.DateField:
    return forms.DateField(label=label, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"), **options)


def text_field(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=10_000, widget=forms.Textarea, **options)


class OnceForm(PageForm):
    """A form for `write_once`."""

    key = key_field()

    def values(self) -> dict[str, Any]:
        """What a service takes: without the key, a password, or numbers and dates that were left empty."""
        unwanted = ("key", "password")
        return {name: value for name, value in self.cleaned_data.items() if name not in unwanted and value is not None}


class FilterForm(PageForm):
    """A GET form. A filter that cannot be read is shown as an error, and never ignored."""

    marks_optional = False

    def chosen(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if value}
