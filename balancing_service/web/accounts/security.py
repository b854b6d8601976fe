"""One's own passkeys, authenticator app, recovery codes and company login."""

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

import segno
from allauth.mfa.models import Authenticator
from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from balancing_service.accounts import one_time_codes, passkeys, selectors
from balancing_service.accounts.models import User
from balancing_service.accounts.services import second_factors
from balancing_service.encryption import decrypt, encrypt

from ..forms import PageForm
from ..requests import PageRequest
from .entry import Login, let_in, note_second_factor, waiting_login
from .password_forms import code_field
from .proof import proof_field, signer_of, to_provider

_CONFIRMED_UNTIL = "confirmed_until"
_CONFIRMED_S = 600
_APP_SECRET = "app_secret"


class AppForm(PageForm):
    one_time_password = code_field(_("Code from your app"))


class PasskeyForm(PageForm):
    name = forms.CharField(label=_("Name"), max_length=60, help_text=_("Where it is kept, such as “Work phone”."))
    passkey = forms.CharField(widget=forms.HiddenInput, max_length=20_000, required=False)


def _just_confirmed(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Or a screen left unlocked would be enough to add a means of signing."""

    @wraps(view)
    def answer(request: PageRequest, **arguments: Any) -> HttpResponse:
        if request.session.get(_CONFIRMED_UNTIL, 0) > time.time():
            return view(request, **arguments)
        if request.method == "POST":
            messages.warning(request, gettext("Nothing was changed. Confirm that it is you, then do it again."))
        return redirect("confirm")

    return never_cache(answer)


@never_cache
@sensitive_post_parameters()
def confirm(request: PageRequest) -> HttpResponse:
    form = PageForm(request.POST or None, user=request.user)
    form.add_field("password", proof_field(request.user))
    if form.is_valid():
        with form.catching_refusals():
            signer_of(request, form.cleaned_data["password"])
            request.session[_CONFIRMED_UNTIL] = time.time() + _CONFIRMED_S
            return redirect("security")
    return render(request, "web/accounts/confirm.html", {"form": form})


@_just_confirmed
def overview(request: PageRequest) -> HttpResponse:
    user = request.user
    is_first = not selectors.second_factors_of(user).exists()
    app = selectors.second_factors_of(user).filter(type=Authenticator.Type.TOTP).first()
    added, context = _adding(request, user, app)
    if added:
        note_second_factor(request, added)
        messages.success(request, gettext("The second factor is added. Each login asks for one."))
        return _new_codes(request, user) if is_first else redirect("security")
    codes = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    context |= {
        "factors": selectors.second_factors_of(user),
        "codes_left": settings.MFA_RECOVERY_CODE_COUNT - codes.data["used_mask"].bit_count() if codes else 0,
        "has_provider": bool(settings.OIDC_ISSUER),
        "is_linked": selectors.company_links().filter(user=user).exists(),
    }
    return render(request, "web/accounts/security.html", context)


@login_not_required
@never_cache
def first_setup(request: HttpRequest) -> HttpResponse:
    """For a user whose role needs a second factor. They are logged in only once they have one."""
    if (begun := _login_without_any(request)) is None:
        return redirect("login")
    added, context = _adding(request, begun.user)
    if added:
        return _new_codes(request, begun.user, let_in(request, begun, added)["Location"])
    return render(request, "web/accounts/second_factor_setup.html", context)


@login_not_required
@require_POST
def passkey_options(request: HttpRequest) -> HttpResponse:
    begun = _login_without_any(request)
    user = begun.user if begun else request.user
    return JsonResponse(passkeys.creation_options(request, user)) if user.is_authenticated else redirect("login")


@require_POST
@_just_confirmed
def remove(request: PageRequest, number: int) -> HttpResponse:
    factors = selectors.second_factors_of(request.user)
    second_factors.remove_factor(request.user, get_object_or_404(factors, pk=number))
    note_second_factor(request, factors.first())
    messages.success(request, gettext("It is removed. Other devices that logged in with it are logged out."))
    return redirect("security")


@require_POST
@_just_confirmed
def recovery_codes(request: PageRequest) -> HttpResponse:
    return _new_codes(request, request.user)


@require_POST
@_just_confirmed
def link(request: PageRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    return to_provider(request, {"do": "link"})


def _login_without_any(request: HttpRequest) -> Login | None:
    begun = waiting_login(request)
    return begun if begun and not selectors.second_factors_of(begun.user).exists() else None


def _adding(
    request: HttpRequest, user: User, old_app: Authenticator | None = None
) -> tuple[Authenticator | None, dict[str, Any]]:
    """The second factor that the request has added, or else the two forms for adding one."""
    # A reload sends the form that added the app once more, and must not look like a failed attempt to replace it.
    replaces = str(old_app.pk) if old_app else ""
    is_for_app = "one_time_password" in request.POST and request.POST.get("replaces", "") == replaces
    app_form = AppForm(request.POST if is_for_app else None)
    passkey_form = PasskeyForm(request.POST if "passkey" in request.POST else None)
    # It stays the same through a mistyped code, since the app has read it already.
    key = f"{_APP_SECRET} {user.pk}"
    if key not in request.session:
        request.session[key] = encrypt(one_time_codes.new_app_secret())
    secret = decrypt(request.session[key])
    if app_form.is_valid():
        with app_form.catching_refusals():
            app = second_factors.add_app(user, secret, app_form.cleaned_data["one_time_password"], replaces=old_app)
            del request.session[key]
            return app, {}
    if passkey_form.is_valid():
        with passkey_form.catching_refusals():
            credential = passkeys.checked_creation(request, passkey_form.cleaned_data["passkey"])
            return second_factors.add_passkey(user, passkey_form.cleaned_data["name"], credential), {}
    address = one_time_codes.app_address(user, secret)
    return None, {
        "app_form": app_form,
        "passkey_form": passkey_form,
        "replaces": replaces,
        "app_address": address,
        "app_picture": segno.make(address, error="m").svg_inline(omitsize=True, light="#fff"),
        "app_secret": _in_fours(secret),
    }


def _new_codes(request: HttpRequest, user: User, next_url: str = "") -> HttpResponse:
    codes = [_in_fours(code) for code in second_factors.new_recovery_codes(user)]
    return render(request, "web/accounts/recovery_codes.html", {"codes": codes, "next_url": next_url})


def _in_fours(text: str) -> str:
    return " ".join(text[start : start + 4] for start in range(0, len(text), 4))
