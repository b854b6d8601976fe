"""Django as the server calls it. A large document is parsed, checked and stored in a child process."""

import io
import logging
import sys
import time
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler

from balancing_service.api.parsing import TooLarge
from balancing_service.api.problems import Unavailable, handle_exception
from balancing_service.engine.core.json_text import MAX_JSON_BYTES
from balancing_service.isolation.children import Children, OutOfMemory, OutOfTime, Stopped
from balancing_service.operations.metrics import count_answer

from ..apart import call_apart

REFUSAL, IS_LARGE = "balancing.refusal", "balancing.is_large"
_LONGEST_S = 120

Environ = dict[str, Any]
Answer = tuple[str, list[tuple[str, str]], bytes]

log = logging.getLogger(__name__)
_children = Children(2)


@cache
def django_application() -> WSGIHandler:
    return WSGIHandler()


def application(environ: Environ, start_response: Callable[..., Any]) -> Iterable[bytes]:
    if not (environ[REFUSAL] or _is_large_document(environ)):
        return django_application()(environ, start_response)
    started = time.perf_counter()
    status, headers, content = _refused(environ[REFUSAL]) if environ[REFUSAL] else _answered_apart(environ)
    if settings.METRICS_TOKEN:
        route = "turned-away" if environ[REFUSAL] else "large-document"
        count_answer(route, environ["REQUEST_METHOD"], int(status[:3]), time.perf_counter() - started)
    start_response(status, headers)
    return [content]


def _is_large_document(environ: Environ) -> bool:
    """Files are only copied here. A body over the limit is refused before it is parsed."""
    return (
        environ[IS_LARGE]
        and int(environ["CONTENT_LENGTH"]) <= MAX_JSON_BYTES
        and not environ.get("CONTENT_TYPE", "").lower().startswith("multipart/")
    )


def _answered_apart(environ: Environ) -> Answer:
    plain = {name: value for name, value in environ.items() if isinstance(value, str)}
    given = plain, environ["wsgi.input"].read(), settings.ALLOWED_HOSTS
    try:
        # Each call is its own owner: the threads already give a caller only one such request at a time.
        return call_apart(_children, answer_here, *given, seconds=_LONGEST_S, owner=object())
    except Stopped as error:
        log.error("The process for a request to %s was lost (%s): %s", plain["PATH_INFO"], type(error).__name__, error)
        if not isinstance(error, OutOfMemory | OutOfTime):
            return _refused(Unavailable())
        need = f"{_LONGEST_S} s" if isinstance(error, OutOfTime) else f"{settings.WORK_MEMORY_MB:.0f} MB of memory"
        advice = "See whether it was stored, and if not, send it in smaller parts."
        return _refused(TooLarge(f"The request was stopped, since it needs more than {need}. {advice}"))


def answer_here(environ: Environ, body: bytes, allowed_hosts: list[str]) -> Answer:
    settings.ALLOWED_HOSTS = allowed_hosts  # `serve` adds to them.
    started: list[Any] = []
    streams = {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}
    response = django_application()(environ | streams, lambda *head: started.extend(head))  # type: ignore[arg-type, return-value]
    try:
        return started[0], started[1], b"".join(response)  # type: ignore[arg-type]
    finally:
        response.close()


def _refused(error: Exception) -> Answer:
    response = handle_exception(error, {})
    headers = [*response.items(), ("Content-Length", str(len(response.content)))]
    return f"{response.status_code} {response.reason_phrase}", headers, response.content
