"""The filters that the overview and the machine list share."""

from typing import Any

from django import forms

from balancing_service.assets.selectors import sites_of

from ..forms import PageForm
from .states import STATE_CHOICES, State


class SiteAndState(PageForm):
    site = forms.ChoiceField(required=False)
    state = forms.ChoiceField(required=False, choices=[("", "Any"), *STATE_CHOICES])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.sites = {str(site.pk): site for site in sites_of(self.user).order_by("retired", "code")}
        self.fields["site"].choices = [("", "All sites"), *self.sites.items()]  # type: ignore[attr-defined]
        if len(self.sites) < 2:
            self.fields["site"].widget = forms.HiddenInput()

    def chosen(self, name: str) -> Any:
        """None for a filter that is empty or makes no sense, as in an old bookmark."""
        self.is_valid()
        return self.cleaned_data.get(name) or None

    def chosen_state(self) -> State | None:
        return State[code.upper()] if (code := self.chosen("state")) else None
