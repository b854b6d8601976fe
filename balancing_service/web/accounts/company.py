"""Going to the company's provider, and coming back: to log in, to link an account, or to confirm a form."""

import logging
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from balancing_service.accounts.identity import Identity
from balancing_service.accounts.services import company_accounts
from balancing_service.conflicts import Conflict
from balancing_service.engine.core.errors import detail_of
from balancing_service.engine.core.sentence import Sentence

from ..readers import reader_of
from .entry import AT_PROVIDER, Login, let_in, next_url_of
from .proof import back_from_provider

_SOMEONE_ELSE = Sentence("That was the company login of someone else. Use your own.")

log = logging.getLogger("balancing_service.logins")


@login_not_required
@never_cache
@require_GET
def begin(request: HttpRequest) -> HttpResponse:
    # Imported late, so that no start pays for its HTTP client.
    from balancing_service.accounts import provider

    if not settings.OIDC_ISSUER:
        raise Http404
    try:
        return redirect(provider.begin_visit(request, {"do": "log in", "next_url": next_url_of(request)}))
    except Conflict as refusal:
        return _refused(request, _explained(refusal), next_url_of(request))


@login_not_required
@never_cache
@require_GET
def come_back(request: HttpRequest) -> HttpResponse:
    from balancing_service.accounts import provider

    if not settings.OIDC_ISSUER:
        raise Http404
    errand: dict[str, Any] = {}
    identity = None
    try:
        errand = (visit := provider.returning_visit(request)).errand
        identity = provider.identity_from(request, visit)
        if errand["do"] == "log in":
            return _log_in(request, identity, errand["next_url"])
        user = request.user
        if not user.is_authenticated or str(user.pk) != errand["user"]:
            raise Conflict(_SOMEONE_ELSE)
        if errand["do"] == "link":
            company_accounts.link(user, identity)
            messages.success(request, gettext("Your account is linked to the company login."))
            return redirect("account")
        if not company_accounts.is_same_person(user, identity):
            raise Conflict(_SOMEONE_ELSE)
        if company_accounts.renew_roles(user, identity):
            messages.warning(request, gettext("Your groups in the company have changed, and you have lost a role."))
        return back_from_provider(request, errand, identity)
    except Conflict as refusal:
        if errand.get("do") == "confirm":
            return back_from_provider(request, errand, _explained(refusal, identity))
        return _refused(request, _explained(refusal, identity), errand.get("next_url", ""))


def _log_in(request: HttpRequest, identity: Identity, next_url: str) -> HttpResponse:
    user = company_accounts.user_for(identity)
    if company_accounts.lacks_groups(identity):
        messages.warning(request, reader_of(None).text(company_accounts.NO_GROUPS_CLAIM))
    trusted = settings.OIDC_SECOND_FACTOR
    has_shown_one = trusted == "provider" or (trusted == "amr" and identity.used_second_factor)
    return let_in(request, Login(user, AT_PROVIDER, next_url), AT_PROVIDER if has_shown_one else None)


def _refused(request: HttpRequest, reason: str, next_url: str) -> HttpResponse:
    messages.error(request, reason)
    if request.user.is_authenticated:
        return redirect("account")
    return redirect_to_login(next_url) if next_url else redirect("login")


def _explained(refusal: Conflict, identity: Identity | None = None) -> str:
    if identity:
        who = (identity.username, identity.subject, sorted(identity.groups or ()))
        log.warning("The company login of %s (sub %s, groups %.1000r) was refused: %s", *who, refusal)
    else:
        log.warning("A company login was refused: %s", refusal)
    return reader_of(None).text(detail_of(refusal))
