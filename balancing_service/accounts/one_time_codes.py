"""Codes from an authenticator app (RFC 6238), and recovery codes. Each works once."""

import re
import secrets

from allauth.mfa.adapter import get_adapter
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal import auth as totp
from django.conf import settings
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.views.decorators.debug import sensitive_variables

from ..encryption import decrypt
from ..engine import InputError
from ..engine.core.sentence import Sentence
from .digests import digest_of
from .lockout import count_failure, forget_failures, lock_message
from .models import User

WRONG_CODE = Sentence("This code is wrong. Check that the phone's clock is right, and type the code that it shows now.")


def new_app_secret() -> str:
    return totp.generate_totp_secret()


def app_address(user: User, secret: str) -> str:
    """What the QR code holds."""
    return get_adapter().build_totp_url(user, secret)


def step_of(code: str, secret: str) -> int | None:
    """The half minute in which an app with this secret shows the code, if that is about now."""
    steps = [
        step
        for step in totp.yield_hotp_counters_from_time()
        if secrets.compare_digest(_digits(code), totp.format_hotp_value(totp.hotp_value(secret, step)))
    ]
    return max(steps, default=None)


@sensitive_variables("code")
def confirm_code(
    request: HttpRequest, user: User, code: str, field: str, *, or_recovery: bool = False, act: str = ""
) -> Authenticator:
    """A wrong one counts towards the lock. Call it outside a transaction, which would undo that.

    `act` names a write that happens once however often it is sent. Its repeat may bring the same code again.
    """
    if locked := lock_message(user.username):
        raise InputError(locked, field)
    is_recovery = len(_digits(code)) == settings.MFA_RECOVERY_CODE_DIGITS
    if is_recovery and not or_recovery:
        raise InputError(Sentence("A recovery code only logs you in. Confirm in another way."), field)
    factor = _use_recovery_code(user, code) if is_recovery else _use_app_code(user, code, field, act)
    if factor is None:
        count_failure(request, user.username)
        wrong = Sentence("This recovery code is wrong, or has been used.") if is_recovery else WRONG_CODE
        raise InputError(lock_message(user.username) or wrong, field)
    forget_failures(user.username)
    return factor


@transaction.atomic
def _use_app_code(user: User, code: str, field: str, act: str) -> Authenticator | None:
    # allauth remembers used codes in a cache, which several server processes would not share.
    app = Authenticator.objects.select_for_update().filter(user=user, type=Authenticator.Type.TOTP).first()
    if app is None or (step := step_of(code, decrypt(app.data["secret"]))) is None:
        return None
    use = {"last_step": step, "last_act": digest_of(act) if act else None}
    is_repeat = bool(act) and use.items() <= app.data.items()
    if step <= app.data["last_step"] and not is_repeat:
        raise InputError(Sentence("This code has been used. Wait until the app shows the next one."), field)
    app.data, app.last_used_at = app.data | use, timezone.now()
    app.save()
    return app


def _use_recovery_code(user: User, code: str) -> Authenticator | None:
    codes = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    if codes is None or not codes.wrap().validate_code(_digits(code)):
        return None
    codes.record_usage()
    return codes


def _digits(code: str) -> str:
    return re.sub("[^0-9]", "", code)
