"""A signer is a user who has just proved again who they are."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.views.decorators.debug import sensitive_variables

from ...accounts.confirmation import Means, ProviderLogin, means_of
from ...accounts.models import User
from ...accounts.one_time_codes import confirm_code
from ...accounts.services import passwords
from ...engine import InputError
from ...engine.core.sentence import Sentence
from ..schemas import PasswordInput


@dataclass(frozen=True)
class Signer:
    """Approving and rejecting take one, so no caller can skip the check."""

    user: User
    means: Means = "password"
    provider_login: ProviderLogin | None = None

    def evidence(self) -> dict[str, Any]:
        """What the archive keeps of the check."""
        # Whoever could have used the link could also have added any other means.
        link = passwords.link_behind_password(self.user)
        return {
            "password_confirmed": self.means == "password",
            "password_link_issued_by": link.issuer if link else None,
            "confirmed_with": None if self.means == "password" else self.means,
            "provider_login": self.provider_login and vars(self.provider_login),
        }


@sensitive_variables("password")
def confirm_password(request: HttpRequest, user: User, password: str) -> Signer:
    """Checks the user's password. Call it outside any transaction, whose rollback would forget a wrong guess."""
    if not user.has_password:
        raise PermissionDenied(
            Sentence("Signing needs a password, and this account has none. Ask an admin for a password link.")
        )
    passwords.confirm_password(request, user, password)
    return Signer(user)


def signer_for(request: HttpRequest, user: User, given: PasswordInput) -> Signer:
    """Checks what a request to the API brings. Call it outside any transaction, too."""
    if given.password and given.one_time_password:
        raise InputError("Give either this or the password, not both.", "one_time_password")
    if given.password and not user.has_password and "one_time_code" in means_of(user):
        raise InputError("This account has no password. Give a code from your app as one_time_password.", "password")
    if given.password:
        return confirm_password(request, user, given.password.get_secret_value())
    if not given.one_time_password:
        raise InputError("Give your password, or a code from your authenticator app as one_time_password.", "password")
    if "one_time_code" not in means_of(user):
        raise InputError("This account has no authenticator app. Add one on the Account page.", "one_time_password")
    key = request.headers.get("Idempotency-Key")
    code = given.one_time_password.get_secret_value()
    confirm_code(request, user, code, "one_time_password", act=f"{request.path} {key}" if key else "")
    return Signer(user, "one_time_code")
