"""The one way into a login. Every first step ends here, so none can skip the second factor."""

import logging
import time
from dataclasses import dataclass

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import constant_time_compare
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext

from balancing_service.accounts import selectors
from balancing_service.accounts.models import User
from balancing_service.accounts.services import company_accounts

AT_PROVIDER = "provider"
_SECOND_FACTOR = "second_factor"
"""In the session: the id of the one that was shown, or `AT_PROVIDER`."""
_WAITING = "waiting_login"
_WAITING_S = 600

log = logging.getLogger("balancing_service.logins")


@dataclass(frozen=True)
class Login:
    """A user who has taken the first step."""

    user: User
    means: str
    next_url: str = ""


def next_url_of(request: HttpRequest) -> str:
    wanted = request.POST.get("next") or request.GET.get("next", "")
    is_safe = url_has_allowed_host_and_scheme(wanted, request.get_host(), request.is_secure())
    return wanted if is_safe and wanted.startswith("/") else ""


def let_in(request: HttpRequest, begun: Login, second_factor: Authenticator | str | None = None) -> HttpResponse:
    """Logs the user in, or first sends them to show or set up a second factor. May raise `Conflict`."""
    user = begun.user
    if begun.means != AT_PROVIDER:
        company_accounts.require_way_in_without_provider(user)
    if second_factor is None and selectors.must_show_second_factor(user):
        request.session.cycle_key()
        request.session[_WAITING] = {
            "user": str(user.pk),
            "password": user.get_session_auth_hash(),
            "means": begun.means,
            "next_url": begun.next_url,
            "until": time.time() + _WAITING_S,
        }
        return redirect("second-factor" if selectors.second_factors_of(user).exists() else "second-factor-setup")
    if begun.means != AT_PROVIDER and company_accounts.withdraw_group_roles(user):
        messages.warning(request, gettext("The roles from your groups are gone until you use the company login again."))
    # Nothing that an earlier login had proved may count for this one.
    request.session.flush()
    login(request, user, backend=settings.AUTHENTICATION_BACKENDS[-1])
    note_second_factor(request, second_factor)
    log.info("Logged in with: %s, %s", begun.means, getattr(second_factor, "type", second_factor) or "no second factor")
    return redirect(begun.next_url or settings.LOGIN_REDIRECT_URL)


def waiting_login(request: HttpRequest) -> Login | None:
    """The login of this browser that lacks only its second factor."""
    waiting = request.session.get(_WAITING)
    if not waiting or waiting["until"] < time.time():
        return None
    user = User.objects.filter(pk=waiting["user"], is_active=True).first()
    if user is None or not constant_time_compare(user.get_session_auth_hash(), waiting["password"]):
        return None
    return Login(user, waiting["means"], waiting["next_url"])


def note_second_factor(request: HttpRequest, shown: Authenticator | str | None) -> None:
    request.session[_SECOND_FACTOR] = getattr(shown, "pk", shown)


def lacks_second_factor(request: HttpRequest, user: User) -> bool:
    """Whether an open login has to end: it was made without one that is needed now, or with one that is gone."""
    shown = request.session.get(_SECOND_FACTOR)
    if shown is None:
        return selectors.must_show_second_factor(user)
    return shown != AT_PROVIDER and not Authenticator.objects.filter(pk=shown, user=user).exists()
