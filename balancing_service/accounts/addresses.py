"""Addresses that leave the browser: in a link that is handed on, or on a printed label."""

from django.conf import settings
from django.http import HttpRequest

COMPANY_RETURN_PATH = "/login/company/back/"
"""The redirect address that is registered at the provider."""


def public_url(request: HttpRequest, path: str) -> str:
    return settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
