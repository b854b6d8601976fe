"""An admin's page for the rules of logging in: who needs a second factor, and what the settings say."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from balancing_service.accounts.access import Right, Role
from balancing_service.accounts.addresses import COMPANY_RETURN_PATH, public_url
from balancing_service.accounts.models import SecondFactorRule
from balancing_service.accounts.selectors import sites_by_name
from balancing_service.accounts.services.second_factors import require_for_roles

from ..forms import PageForm
from ..requests import PageRequest

_HISTORY_SHOWN = 20


class RulesForm(PageForm):
    roles = forms.MultipleChoiceField(
        label="Roles that need a second factor",
        help_text="At any site. Whoever has none is logged out, you too, and sets one up at the next login.",
        choices=Role.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


def login_rules(request: PageRequest) -> HttpResponse:
    request.user.access.require(Right.ADMINISTER, None)
    required = list(SecondFactorRule.objects.values_list("role", flat=True))
    form = RulesForm(request.POST if request.method == "POST" else None, initial={"roles": required})
    if form.is_valid():
        require_for_roles(form.cleaned_data["roles"], by=request.user)
        messages.success(request, "The rules are saved.")
        return redirect("login-rules")
    sites = sites_by_name()
    context = {
        "form": form,
        "changes": SecondFactorRule.history.select_related("history_user")[:_HISTORY_SHOWN],
        "idle_minutes": settings.IDLE_MINUTES,
        "issuer": settings.OIDC_ISSUER,
        "return_url": public_url(request, COMPANY_RETURN_PATH),
        "groups": [
            (group, [(role, site, not site or site in sites) for role, site in roles])
            for group, roles in settings.OIDC_GROUPS.items()
        ],
    }
    return render(request, "web/accounts/login_rules.html", context)
