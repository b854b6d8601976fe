"""The pages in front of the login: its two steps, and the one-time links that lead to a password."""

from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView, redirect_to_login
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from balancing_service.accounts import passkeys
from balancing_service.accounts.first_admin import create_first_admin, is_setup_key
from balancing_service.accounts.models import User
from balancing_service.accounts.one_time_codes import confirm_code
from balancing_service.accounts.selectors import second_factors_of
from balancing_service.accounts.services import passwords
from balancing_service.accounts.services.company_accounts import DEACTIVATED
from balancing_service.conflicts import Conflict
from balancing_service.engine import InputError
from balancing_service.engine.core.errors import detail_of

from ..forms import PageForm
from ..readers import reader_of
from .entry import Login, let_in, next_url_of, waiting_login
from .password_forms import FirstAdminForm, LoginForm, NewPasswordForm, code_field

_Type = Authenticator.Type


class PasswordLogin(LoginView):
    template_name = "web/accounts/login.html"
    form_class = LoginForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        has_passkeys = Authenticator.objects.filter(type=_Type.WEBAUTHN).exists()
        others = {"has_provider": bool(settings.OIDC_ISSUER), "has_passkeys": has_passkeys}
        return super().get_context_data(**kwargs) | others

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        return _let_in_or_explain(self.request, Login(form.get_user(), "password", self.get_redirect_url()))

    def form_invalid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_invalid(form)
        if getattr(form, "locked", False):
            response.status_code = 429
        return response


@login_not_required
@never_cache
@sensitive_post_parameters()
def second_factor(request: HttpRequest) -> HttpResponse:
    if (begun := waiting_login(request)) is None:
        if request.method == "POST":
            messages.warning(request, gettext("That took too long. Log in again."))
        return redirect("login")
    kinds = set(second_factors_of(begun.user).values_list("type", flat=True))
    label = gettext("Code from your app, or a recovery code") if _Type.TOTP in kinds else gettext("Recovery code")
    form, with_passkey = PageForm(request.POST or None), "passkey" in request.POST
    form.marks_optional = False
    form.add_field("one_time_password", code_field(label))
    form.fields["one_time_password"].required = not with_passkey
    if form.is_valid():
        with form.catching_refusals():
            if with_passkey:
                shown = passkeys.confirm_passkey(request, begun.user, request.POST["passkey"])
            else:
                code = form.cleaned_data["one_time_password"]
                shown = confirm_code(request, begun.user, code, "one_time_password", or_recovery=True)
            if shown.type == _Type.RECOVERY_CODES:
                advice = gettext("That recovery code is used up. Replace a lost second factor on the Account page.")
                messages.warning(request, advice)
            return let_in(request, begun, shown)
    context = {"form": form, "person": begun.user, "has_passkey": _Type.WEBAUTHN in kinds}
    return render(request, "web/accounts/second_factor.html", context)


@login_not_required
@require_POST
def passkey_challenge(request: HttpRequest) -> HttpResponse:
    """A challenge for whoever is logging in or signing. On the login page that may be anyone."""
    begun = waiting_login(request)
    user = begun.user if begun else request.user if request.user.is_authenticated else None
    return JsonResponse(passkeys.request_options(request, None if "anyone" in request.GET else user))


@login_not_required
@require_POST
def passkey_login(request: HttpRequest) -> HttpResponse:
    """A passkey is both factors: the device, and the PIN or fingerprint that opens it."""
    try:
        passkey = passkeys.confirm_passkey(request, None, request.POST.get("passkey", ""))
    except InputError as error:
        return _refused(request, error.problems[0].detail, next_url_of(request))
    if not passkey.user.is_active:
        return _refused(request, DEACTIVATED, "")
    return _let_in_or_explain(request, Login(passkey.user, "passkey", next_url_of(request)), passkey)


@login_not_required
@require_POST
def still_here(request: HttpRequest) -> HttpResponse:
    """Pages call this while someone types, which counts as activity."""
    if request.user.is_authenticated:
        return HttpResponse(status=204)
    advice = gettext("Your login has expired. What you typed is still here. Log in again in the new tab.")
    return HttpResponse(advice, status=401, content_type="text/plain; charset=utf-8")


@login_not_required
@never_cache
def first_admin(request: HttpRequest) -> HttpResponse:
    key = request.GET.get("key", "")
    if not is_setup_key(key):
        return _link_ended(request)
    form = FirstAdminForm(request.POST or None)
    if form.is_valid():
        with form.catching_refusals():
            given = {name: form.cleaned_data[name] for name in ("username", "full_name", "password")}
            return _welcome(request, create_first_admin(key, **given), gettext("You are the admin of all sites."))
    return render(request, "web/accounts/first_admin.html", {"form": form})


@login_not_required
@never_cache
def set_password(request: HttpRequest) -> HttpResponse:
    """Only the POST uses the link up, so a mail program's preview does no harm."""
    key = request.GET.get("key", "")
    if (link := passwords.find_password_link(key)) is None:
        return _link_ended(request)
    form = NewPasswordForm(request.POST or None)
    if form.is_valid():
        with form.catching_refusals():
            user = passwords.use_password_link(key, form.cleaned_data["password"])
            return _welcome(request, user, gettext("Your password is set."))
    return render(request, "web/accounts/set_password.html", {"form": form, "person": link.user})


def _link_ended(request: HttpRequest) -> HttpResponse:
    messages.warning(request, reader_of(None).text(passwords.LINK_ENDED))
    return redirect("login")


def _welcome(request: HttpRequest, user: User, message: str) -> HttpResponse:
    messages.success(request, message)
    return _let_in_or_explain(request, Login(user, "password link"))


def _let_in_or_explain(request: HttpRequest, begun: Login, passkey: Authenticator | None = None) -> HttpResponse:
    try:
        return let_in(request, begun, passkey)
    except Conflict as refusal:
        return _refused(request, detail_of(refusal), begun.next_url)


def _refused(request: HttpRequest, reason: str, next_url: str) -> HttpResponse:
    messages.error(request, reader_of(None).text(reason))
    return redirect_to_login(next_url) if next_url else redirect("login")
