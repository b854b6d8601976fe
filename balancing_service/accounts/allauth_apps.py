"""django-allauth lends its tables and protocols. Its pages are not routed, so no request needs its middleware."""

from django.apps import AppConfig


class Account(AppConfig):
    """The other two import it."""

    name = "allauth.account"
    default_auto_field = "django.db.models.AutoField"


class SecondFactors(AppConfig):
    name = "allauth.mfa"


class CompanyAccounts(AppConfig):
    name = "allauth.socialaccount"
    default_auto_field = "django.db.models.AutoField"
