from django.contrib.auth.views import LogoutView
from django.urls import path

from . import logins, own, sites, users

urlpatterns = [
    path("login/", logins.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(next_page="login"), name="logout"),
    path("setup/", logins.first_admin, name="first-admin"),
    path("set-password/", logins.set_password, name="set-password"),
    path("account/", own.account, name="account"),
    path("account/password/", own.password, name="password-change"),
    path("account/tokens/new/", own.new_token, name="token-new"),
    path("account/tokens/<uuid:pk>/revoke/", own.revoke, name="token-revoke"),
    path("users/", users.user_list, name="user-list"),
    path("users/new/", users.new_user, name="user-new"),
    path("users/<uuid:pk>/", users.edit_user, name="user-edit"),
    path("users/<uuid:pk>/password-link/", users.password_link, name="user-password-link"),
    path("users/<uuid:pk>/unlock/", users.unlock, name="user-unlock"),
    path("users/<uuid:pk>/revoke-tokens/", users.revoke_tokens, name="user-revoke-tokens"),
    path("sites/", sites.site_list, name="site-list"),
    path("sites/new/", sites.edit_site, name="site-new"),
    path("sites/<uuid:pk>/", sites.edit_site, name="site-edit"),
]
