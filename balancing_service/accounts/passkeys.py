"""The two exchanges of WebAuthn: making a passkey, and using one. The challenge waits in the browser's session."""

import json
import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from allauth.core.context import request_context
from allauth.mfa.models import Authenticator
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from ..engine import InputError
from ..engine.core.sentence import Sentence
from .digests import digest_of
from .models import User

_LAST_USE = "passkey_last_use"
# fido2 lets each of these out of an answer that it cannot read.
_UNREADABLE = (ValidationError, ValueError, LookupError, TypeError, AttributeError, RecursionError, struct.error)

log = logging.getLogger("balancing_service.logins")


def creation_options(request: HttpRequest, user: User) -> dict[str, Any]:
    with _webauthn(request) as webauthn:
        return webauthn.begin_registration(user, passwordless=True)


def checked_creation(request: HttpRequest, answer: str) -> dict[str, Any]:
    """The new passkey, as it is stored."""
    with _webauthn(request) as webauthn, _refusing():
        webauthn.complete_registration(credential := json.loads(answer))
    # Only what was checked is kept.
    signed = {name: credential["response"][name] for name in ("clientDataJSON", "attestationObject")}
    return {"id": credential["rawId"], "rawId": credential["rawId"], "type": "public-key", "response": signed}


def request_options(request: HttpRequest, user: User | None) -> dict[str, Any]:
    """Without a user, the browser offers any passkey that it has for this service."""
    with _webauthn(request) as webauthn:
        return webauthn.begin_authentication(user)


def confirm_passkey(request: HttpRequest, user: User | None, answer: str, *field: str, act: str = "") -> Authenticator:
    """The passkey that answered the challenge, with a PIN or a fingerprint. For `act`, see `confirm_code`."""
    use, last = digest_of(act + answer), request.session.get(_LAST_USE, {})
    if act and use in last and (passkey := Authenticator.objects.filter(user=user, pk=last[use]).first()):
        return passkey
    with _webauthn(request) as webauthn, _refusing(*field):
        response = json.loads(answer)
        passkey = webauthn.complete_authentication(user or webauthn.extract_user_from_response(response), response)
    passkey.record_usage()
    request.session[_LAST_USE] = {use: passkey.pk}
    return passkey


@contextmanager
def _webauthn(request: HttpRequest) -> Iterator[Any]:
    # Imported late, so that no start pays for fido2.
    from allauth.mfa.webauthn.internal import auth

    with request_context(request):
        yield auth


@contextmanager
def _refusing(*field: str) -> Iterator[None]:
    try:
        yield
    except _UNREADABLE as error:
        log.warning("A passkey was refused: %r", error.__cause__ or error.__context__ or error)
        raise InputError(Sentence("The passkey was not accepted. Try again, or choose another way."), *field) from None
