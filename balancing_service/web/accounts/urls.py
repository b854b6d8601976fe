from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from balancing_service.accounts.addresses import COMPANY_RETURN_PATH

from . import company, logins, own, rules, security, sites, users

urlpatterns = [
    path("login/", logins.PasswordLogin.as_view(), name="login"),
    path("login/active/", logins.still_here, name="still-here"),
    path("login/company/", company.begin, name="company-login"),
    path(COMPANY_RETURN_PATH.lstrip("/"), company.come_back, name="company-return"),
    path("login/passkey/", logins.passkey_login, name="passkey-login"),
    path("login/passkey/challenge/", logins.passkey_challenge, name="passkey-challenge"),
    path("login/passkey/options/", security.passkey_options, name="passkey-options"),
    path("login/second-factor/", logins.second_factor, name="second-factor"),
    path("login/second-factor/setup/", security.first_setup, name="second-factor-setup"),
    path("logout/", login_not_required(LogoutView.as_view(next_page="login")), name="logout"),
    path("setup/", logins.first_admin, name="first-admin"),
    path("set-password/", logins.set_password, name="set-password"),
    path("account/", own.account, name="account"),
    path("account/password/", own.password, name="password-change"),
    path("account/confirm/", security.confirm, name="confirm"),
    path("account/security/", security.overview, name="security"),
    path("account/security/<int:number>/remove/", security.remove, name="second-factor-remove"),
    path("account/security/recovery-codes/", security.recovery_codes, name="recovery-codes"),
    path("account/security/link/", security.link, name="company-link"),
    path("account/tokens/new/", own.new_token, name="token-new"),
    path("account/tokens/<uuid:pk>/revoke/", own.revoke, name="token-revoke"),
    path("users/", users.user_list, name="user-list"),
    path("users/new/", users.new_user, name="user-new"),
    path("users/login-rules/", rules.login_rules, name="login-rules"),
    path("users/<uuid:pk>/", users.edit_user, name="user-edit"),
    path("users/<uuid:pk>/password-link/", users.password_link, name="user-password-link"),
    path("users/<uuid:pk>/unlock/", users.unlock, name="user-unlock"),
    path("users/<uuid:pk>/revoke-tokens/", users.revoke_tokens, name="user-revoke-tokens"),
    path("users/<uuid:pk>/reset-second-factors/", users.reset_second_factors, name="user-reset-second-factors"),
    path("users/<uuid:pk>/unlink/", users.unlink, name="user-unlink"),
    path("sites/", sites.site_list, name="site-list"),
    path("sites/new/", sites.edit_site, name="site-new"),
    path("sites/<uuid:pk>/", sites.edit_site, name="site-edit"),
]
