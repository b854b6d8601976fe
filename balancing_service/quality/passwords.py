"""Confirming a signer's password, under the same lock-out as the login page."""

from dataclasses import dataclass

from axes.handlers.proxy import AxesProxyHandler
from axes.utils import reset
from django.conf import settings
from django.contrib.auth import authenticate
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.views.decorators.debug import sensitive_variables

from ..accounts.models import User
from ..engine import InputError

_KEPT_OF_REQUEST = ("REMOTE_ADDR", "HTTP_USER_AGENT", "HTTP_ACCEPT", "PATH_INFO")


@dataclass(frozen=True)
class Signer:
    """A user who has just confirmed their password. Only `confirm_password` makes one for a request."""

    user: User


@sensitive_variables("password")
def confirm_password(request: HttpRequest, user: User, password: str) -> Signer:
    """Call outside any transaction: one that rolls back would take the record of a wrong guess with it."""
    if not user.password or not user.has_usable_password():
        raise PermissionDenied("Signing needs a password, and this account has none. Ask an admin to set one.")
    # django-axes stores what a request posted, and has its middleware answer for one that it has locked out.
    bare = HttpRequest()
    bare.META = {name: request.META[name] for name in _KEPT_OF_REQUEST if name in request.META}
    if not AxesProxyHandler.is_allowed(bare, {"username": user.username}):
        minutes = settings.AXES_COOLOFF_TIME.total_seconds() / 60
        raise PermissionDenied(f"Too many wrong passwords. Wait {minutes:.0f} minutes, or ask an admin.")
    if authenticate(bare, username=user.username, password=password) != user:
        raise InputError("This is not your password.", "password")
    reset(username=user.username)
    return Signer(user)
