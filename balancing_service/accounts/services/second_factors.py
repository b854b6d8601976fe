"""Every write to users' authenticator apps, passkeys and recovery codes, and to the roles that need one."""

from collections.abc import Collection
from typing import Any

from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from django.db import transaction

from ...conflicts import Conflict
from ...encryption import encrypt
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ..access import Right
from ..lockout import forget_failures
from ..models import SecondFactorRule, User
from ..one_time_codes import WRONG_CODE, step_of
from ..selectors import rules_for, second_factors_of
from .users import held_for_admin, save_user

MOST_FACTORS = 20
_Type = Authenticator.Type


@transaction.atomic
def add_app(user: User, secret: str, code: str, *, replaces: Authenticator | None = None) -> Authenticator:
    """The code shows that the app has the secret. Logins that were made with the app that it replaces end."""
    if (step := step_of(code, secret)) is None:
        raise InputError(WRONG_CODE, "one_time_password")
    user = _held(user)
    if replaces and Authenticator.objects.filter(user=user, pk=replaces.pk).delete()[0]:
        save_user(user, by=user, reason=f"{_in_words(replaces)} removed")
    if second_factors_of(user).filter(type=_Type.TOTP).exists():
        raise Conflict(Sentence("You have an authenticator app already. Remove it first."))
    return _add(user, _Type.TOTP, {"secret": encrypt(secret), "last_step": step})


@transaction.atomic
def add_passkey(user: User, name: str, credential: dict[str, Any]) -> Authenticator:
    return _add(_held(user), _Type.WEBAUTHN, {"name": name, "credential": credential})


@transaction.atomic
def new_recovery_codes(user: User) -> list[str]:
    """The earlier ones stop working."""
    user = _held(user)
    if not second_factors_of(user).exists():
        raise Conflict(Sentence("Add a passkey or an authenticator app first."))
    data = {"seed": encrypt(RecoveryCodes.generate_seed()), "used_mask": 0}
    codes, _ = Authenticator.objects.update_or_create(user=user, type=_Type.RECOVERY_CODES, defaults={"data": data})
    save_user(user, by=user, reason="Recovery codes made")
    return codes.wrap().get_unused_codes()


@transaction.atomic
def remove_factor(user: User, factor: Authenticator) -> None:
    """Logins that were made with it end."""
    user = _held(user)
    is_last = not second_factors_of(user).exclude(pk=factor.pk).exists()
    if is_last and rules_for(user).exists():
        raise Conflict(Sentence("Your role needs a second factor. Add another one before you remove this."))
    Authenticator.objects.filter(user=user, **{} if is_last else {"pk": factor.pk}).delete()
    save_user(user, by=user, reason=f"{_in_words(factor)} removed")


@transaction.atomic
def reset_second_factors(user: User, *, by: User | None) -> bool:
    """For a lost phone: it ends the logins that were made with them. `by` is None on the command line."""
    user = held_for_admin(user, by) if by else _held(user)
    if user == by:
        # Or a stolen token would be enough to get round the second factor.
        raise Conflict("Change your own second factors on your account page, or ask another admin.")
    if had_any := bool(Authenticator.objects.filter(user=user).delete()[0]):
        forget_failures(user.username)
        save_user(user, by=by, reason=f"Second factors reset by {by.username if by else 'the command line'}")
    return had_any


@transaction.atomic
def require_for_roles(roles: Collection[str], *, by: User) -> None:
    by.access.require(Right.ADMINISTER, None)
    held_for_admin(by, by)
    rules = {rule.role: rule for rule in SecondFactorRule.objects.all()}
    for role in sorted({*roles} ^ {*rules}):
        rule = rules.get(role) or SecondFactorRule(role=role)
        rule._history_user = by  # type: ignore[attr-defined]
        if role in rules:
            rule.delete()
        else:
            rule.save()


def _held(user: User) -> User:
    return User.objects.select_for_update(no_key=True).get(pk=user.pk)


def _add(user: User, kind: str, data: dict[str, Any]) -> Authenticator:
    if second_factors_of(user).count() >= MOST_FACTORS:
        raise Conflict(Sentence("You already have {count} second factors. Remove one first.", count=MOST_FACTORS))
    factor = Authenticator.objects.create(user=user, type=kind, data=data)
    save_user(user, by=user, reason=f"{_in_words(factor)} added")
    return factor


def _in_words(factor: Authenticator) -> str:
    return "Authenticator app" if factor.type == _Type.TOTP else f"Passkey “{factor.data['name']}”"
