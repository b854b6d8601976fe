"""Lets the pages of the origins that the operator names call the API from a browser."""

from typing import Any

from corsheaders.middleware import CorsMiddleware
from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed


def allow_named_origins(get_response: Any) -> CorsMiddleware:
    if not (settings.CORS_ALLOWED_ORIGINS or settings.CORS_ALLOW_ALL_ORIGINS):
        raise MiddlewareNotUsed
    return CorsMiddleware(get_response)
