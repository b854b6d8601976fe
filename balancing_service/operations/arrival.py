"""What is put right before anything reads a request: what a proxy changed, and what no database can hold."""

from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.views.defaults import bad_request

from ..api.problems import problem
from ..client_address import client_address, is_forwarded
from ..engine import Problem

Handler = Callable[[HttpRequest], HttpResponse]

_NUL = "\0"
_NO_NUL = "Must not hold a NUL character."


def as_the_client_sent_it(get_response: Handler) -> Handler:
    def answer(request: HttpRequest) -> HttpResponse:
        headers = request.META
        by_proxy = is_forwarded(headers)
        headers["REMOTE_ADDR"] = client_address(headers)
        headers.pop("HTTP_X_FORWARDED_FOR", None)
        if not by_proxy:
            headers.pop("HTTP_X_FORWARDED_PROTO", None)
        if settings.PUBLIC_URL and _means_public_host(headers.get("HTTP_HOST", ""), by_proxy):
            headers["HTTP_HOST"] = urlsplit(settings.PUBLIC_URL).netloc
        return get_response(request)

    return answer


def _means_public_host(host: str, by_proxy: bool) -> bool:
    """nginx's `$host` drops the port, and without that line it sends the address that it forwards to."""
    name, port = split_domain_port(host)
    if name.strip("[]") == urlsplit(settings.PUBLIC_URL).hostname:
        return by_proxy or not port
    return by_proxy and name in settings.LOOPBACK_HOSTS


def without_nul(get_response: Handler) -> Handler:
    """PostgreSQL can neither store a NUL nor look for one."""

    def answer(request: HttpRequest) -> HttpResponse:
        # A browser would send a refused cookie again and again, so it is ignored. A path then names nothing.
        request.COOKIES = {name: value for name, value in request.COOKIES.items() if _NUL not in value}
        request.path_info = request.path_info.replace(_NUL, "\ufffd")
        if not (problems := _with_nul(request)):
            return get_response(request)
        if request.path_info.startswith("/api/"):
            return problem(400, "\n".join(map(str, problems)), problems)
        return bad_request(request, ValueError(_NO_NUL))

    return answer


def _with_nul(request: HttpRequest) -> list[Problem]:
    for name, value in request.META.items():
        if isinstance(value, str) and _NUL in value and name.startswith(("HTTP_", "CONTENT_")):
            header = name.removeprefix("HTTP_").replace("_", "-").title()
            return [Problem((), f"The header {header} must not hold a NUL character.")]
    query = request.META.get("QUERY_STRING", "")
    if "%00" not in query and _NUL not in query:
        return []
    return [Problem((name,), _NO_NUL) for name, values in request.GET.lists() if _NUL in "".join([name, *values])]
