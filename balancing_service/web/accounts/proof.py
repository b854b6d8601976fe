"""The part of a form in which users prove again who they are, by any means that they have.

self.add_field("password", proof_field(self.user))

with form.catching_refusals():
    signer = signer_of(request, form.cleaned_data["password"])
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django import forms
from django.conf import settings
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from balancing_service.accounts.confirmation import Means, ProviderLogin, means_of
from balancing_service.accounts.digests import digest_of
from balancing_service.accounts.identity import Identity
from balancing_service.accounts.models import User
from balancing_service.accounts.one_time_codes import confirm_code
from balancing_service.accounts.passkeys import confirm_passkey
from balancing_service.engine import InputError
from balancing_service.engine.core.sentence import Sentence
from balancing_service.quality.services.passwords import Signer, confirm_password

from ..requests import PageRequest
from .gate import Detour
from .held_forms import Fields, send_again, typed_fields

_FIELD = "password"
_TICKET_S = 120
_LONGEST = 20_000
_CHOICES: dict[str, Any] = {
    "password": _("Password"),
    "passkey": _("Passkey"),
    "one_time_code": _("Code from your app"),
    "provider": _("Company login"),
}
_LABELS = {"password": _("Your password"), "one_time_code": _("Code from your app")}


@dataclass(frozen=True)
class Proof:
    name: str
    """Of the form's control. The other controls' names start with it."""
    means: str
    answer: str = field(repr=False)


class ProofInput(forms.Widget):
    template_name = "web/accounts/proof.html"

    def __init__(self, means: list[Means]) -> None:
        super().__init__()
        self.means, self.use_fieldset = means, len(means) > 1 or means[0] not in _LABELS

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Proof:
        means = data.get(f"{name}_means", self.means[0])
        return Proof(name, means, data.get(name if means == "password" else f"{name}_{means}", ""))

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        chosen = value.means if value and value.means in self.means else self.means[0]
        choices = [(means, _CHOICES[means]) for means in self.means]
        more = {"means": self.means, "choices": choices, "chosen": chosen, "is_group": self.use_fieldset}
        return super().get_context(name, None, attrs) | more


class ProofField(forms.Field):
    widget: ProofInput

    def validate(self, value: Proof) -> None:
        if value.means not in self.widget.means or len(value.answer) > _LONGEST or "\0" in value.answer:
            raise forms.ValidationError(_("This way to confirm cannot be used. Choose another."))
        if not value.answer and value.means != "provider":
            raise forms.ValidationError(self.error_messages["required"], "required")


def proof_field(user: User) -> forms.Field:
    """Name it `password`, in a form that is sent as a whole page."""
    widget = ProofInput(means_of(user) or ["password"])
    label = _("Confirm that it is you") if widget.use_fieldset else _LABELS[widget.means[0]]
    return ProofField(label=label, widget=widget)


def signer_of(request: PageRequest, proof: Proof) -> Signer:
    """Call it outside any transaction. For the company login it leaves the view, which gets the form once more."""
    user, keys = request.user, [value for name, value in request.POST.items() if name.rpartition("-")[2] == "key"]
    act = f"{request.path} {keys}" if any(keys) else ""
    match proof.means:
        case "one_time_code":
            confirm_code(request, user, proof.answer, _FIELD, act=act)
            return Signer(user, "one_time_code")
        case "passkey":
            confirm_passkey(request, user, proof.answer, _FIELD, act=act)
            return Signer(user, "passkey")
        case "provider" if proof.answer:
            return Signer(user, "provider", _login_on_ticket(request, proof.answer))
        case "provider":
            errand = {"do": "confirm", "action": request.get_full_path(), "fields": typed_fields(request)}
            raise Detour(to_provider(request, errand | {"control": proof.name}))
    return confirm_password(request, user, proof.answer)


def to_provider(request: HttpRequest, errand: dict[str, Any]) -> HttpResponse:
    """A page that leads on to a fresh login. Under `form-action 'self'`, a form's answer may not redirect there."""
    from balancing_service.accounts.provider import begin_visit  # See `company.begin`.

    url = begin_visit(request, errand | {"user": str(request.user.pk)}, must_be_fresh=True)
    response = render(request, "web/accounts/to_provider.html", {"url": url})
    response["Cache-Control"] = "no-store"
    return response


def back_from_provider(request: HttpRequest, errand: dict[str, Any], outcome: Identity | str) -> HttpResponse:
    """Sends the form again, with a ticket for these very values. It holds the login, or else why there was none."""
    action, fields, control = errand["action"], errand["fields"], errand["control"]
    if isinstance(outcome, Identity):
        assert outcome.logged_in_at
        content = {"subject": outcome.subject, "logged_in_at": outcome.logged_in_at.isoformat()}
    else:
        content = {"refusal": outcome}
    ticket = signing.dumps(content, salt=_salt(request, action, fields))
    return send_again(request, action, [*fields, (f"{control}_means", "provider"), (f"{control}_provider", ticket)])


def _login_on_ticket(request: HttpRequest, ticket: str) -> ProviderLogin:
    salt = _salt(request, request.get_full_path(), typed_fields(request))
    try:
        content = signing.loads(ticket, salt=salt, max_age=_TICKET_S)
    except signing.BadSignature:
        raise InputError(
            Sentence("This company login took too long, or was used already. Start it again."), _FIELD
        ) from None
    if "refusal" in content:
        raise InputError(content["refusal"], _FIELD)
    return ProviderLogin(settings.OIDC_ISSUER, content["subject"], datetime.fromisoformat(content["logged_in_at"]))


def _salt(request: HttpRequest, action: str, fields: Fields) -> str:
    # A browser writes the ends of lines in its own way.
    values = [(name, value.splitlines()) for name, value in fields]
    return digest_of(json.dumps([request.session.session_key, action, values]))
