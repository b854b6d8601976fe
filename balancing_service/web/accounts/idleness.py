"""When a user last did something.

The time is in a signed cookie. In the session it would cost a write, which could undo that of a request beside it.
"""

import time

from django.conf import settings
from django.contrib.auth.signals import user_logged_in
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from ..requests import is_fragment

_COOKIE = "active"
_LOGGED_IN_AT = "logged_in_at"
_FETCHED_BY_THE_APP = ("/field/", "/service-worker.js")


@receiver(user_logged_in)
def _note_login(request: HttpRequest, **_: object) -> None:
    request.session[_LOGGED_IN_AT] = time.time()


def is_idle(request: HttpRequest) -> bool:
    if not settings.IDLE_MINUTES:
        return False
    logged_in_at = request.session.setdefault(_LOGGED_IN_AT, time.time())
    active_at = request.get_signed_cookie(_COOKIE, None, salt=_salt(request))
    return time.time() - float(active_at or logged_in_at) > 60 * settings.IDLE_MINUTES


def note_activity(request: HttpRequest, response: HttpResponse) -> None:
    """Opening a page and sending something count. What a script fetches, or tries again and again, does not."""
    is_fetched = request.method == "GET" and (is_fragment(request) or request.path.startswith(_FETCHED_BY_THE_APP))
    if settings.IDLE_MINUTES and _LOGGED_IN_AT in request.session and not is_fetched and response.status_code < 400:
        response.set_signed_cookie(
            _COOKIE,
            str(time.time()),
            salt=_salt(request),
            max_age=settings.SESSION_COOKIE_AGE,
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )


def _salt(request: HttpRequest) -> str:
    """Ties the cookie to one login."""
    return f"{request.user.pk} {request.session[_LOGGED_IN_AT]}"
