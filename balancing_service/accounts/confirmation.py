"""The means by which users prove again that it is they, and the outcome."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from allauth.mfa.models import Authenticator

from .models import User
from .selectors import company_links, second_factors_of

Means = Literal["password", "one_time_code", "passkey", "provider"]


@dataclass(frozen=True)
class ProviderLogin:
    issuer: str
    subject: str
    logged_in_at: datetime
    """The ID token's `auth_time`."""


def means_of(user: User) -> list[Means]:
    """Recovery codes are for getting in, and sign nothing."""
    factors = set(second_factors_of(user).values_list("type", flat=True))
    has: dict[Means, bool] = {
        "password": user.has_password,
        "passkey": Authenticator.Type.WEBAUTHN in factors,
        "one_time_code": Authenticator.Type.TOTP in factors,
        "provider": company_links().filter(user=user).exists(),
    }
    return [means for means in has if has[means]]
