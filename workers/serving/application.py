"""Django as the server calls it. A request that sends or reads a large document is answered by a child process."""

import io
import logging
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections

from balancing_service.api.models import IdempotentRequest
from balancing_service.api.parsing import TooLarge
from balancing_service.api.problems import Unavailable, handle_exception
from balancing_service.engine.core.json_text import MAX_JSON_BYTES
from balancing_service.isolation import large_reads
from balancing_service.isolation.children import Children, OutOfMemory, OutOfTime, Stopped
from balancing_service.operations.metrics import count_answer

from ..apart import call_apart

CALLER, REFUSAL, IS_LARGE = "balancing.caller", "balancing.refusal", "balancing.is_large"
_READ_HERE_CHARACTERS = 2 * 2**20
_LONGEST_WRITE_S = 120
# An Idempotency-Key is rolled back with its request, or else answers the second start.
_STORING_NOTHING = ("SELECT", "BEGIN", "SAVEPOINT", "RELEASE", f'INSERT INTO "{IdempotentRequest._meta.db_table}"')

Environ = dict[str, Any]
Headers = list[tuple[str, str]]
Answer = tuple[str, Headers, Iterable[bytes]]

log = logging.getLogger(__name__)
_children = Children(2)


@cache
def django_application() -> WSGIHandler:
    return WSGIHandler()


def application(environ: Environ, start_response: Callable[..., Any]) -> Iterable[bytes]:
    started, refusal = time.perf_counter(), environ[REFUSAL]
    if not refusal:
        if _must_stay_here(environ):
            return django_application()(environ, start_response)
        if not environ[IS_LARGE]:
            with suppress(large_reads.ReadsTooMuch):
                return _answered_unless_large(environ, start_response)
    status, headers, content = _refused(refusal) if refusal else _answered_apart(environ)
    if settings.METRICS_TOKEN:
        route = "turned-away" if refusal else "large-document"
        count_answer(route, environ["REQUEST_METHOD"], int(status[:3]), time.perf_counter() - started)
    start_response(status, headers)
    return content


def _must_stay_here(environ: Environ) -> bool:
    """Files are only copied, and a body over the limit is refused before it is parsed."""
    is_upload = environ.get("CONTENT_TYPE", "").lower().startswith("multipart/") and not _only_reads(environ)
    return is_upload or (environ[IS_LARGE] and int(environ["CONTENT_LENGTH"]) > MAX_JSON_BYTES)


def _only_reads(environ: Environ) -> bool:
    return environ["REQUEST_METHOD"] in ("GET", "HEAD")


def _answered_unless_large(environ: Environ, start_response: Callable[..., Any]) -> Iterable[bytes]:
    def stay_once_written(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if not sql.startswith(_STORING_NOTHING):
            left.characters = math.inf  # To start again could store it twice.
        return execute(sql, *rest)

    before = large_reads.allowance.set(left := large_reads.Allowance(_READ_HERE_CHARACTERS))
    try:
        # A copy, since the middleware rewrites the client's address.
        if _only_reads(environ):
            return django_application()(environ.copy(), start_response)
        with connections["default"].execute_wrapper(stay_once_written):
            return django_application()(environ.copy(), start_response)
    finally:
        large_reads.allowance.reset(before)


def _answered_apart(environ: Environ) -> Answer:
    plain = {name: value for name, value in environ.items() if isinstance(value, str)}
    seconds = settings.WORK_SECONDS if _only_reads(environ) else _LONGEST_WRITE_S
    environ["wsgi.input"].seek(0)
    reply = _Reply()
    try:
        given = plain, environ["wsgi.input"].read(), reply.path, settings.ALLOWED_HOSTS
        return *call_apart(_children, answer_into_file, *given, seconds=seconds, owner=environ[CALLER]), reply
    except BaseException as error:
        reply.close()
        if not isinstance(error, Stopped):
            raise
        log.error("The process for a request to %s was lost (%s): %s", plain["PATH_INFO"], type(error).__name__, error)
        if not isinstance(error, OutOfMemory | OutOfTime):
            return _refused(Unavailable())
        need = f"{seconds:g} s" if isinstance(error, OutOfTime) else f"{settings.WORK_MEMORY_MB:g} MB of memory"
        advice = "" if _only_reads(environ) else " See whether it was stored, and if not, send it in smaller parts."
        return _refused(TooLarge(f"The request was stopped, since it needs more than {need}.{advice}"))


class _Reply:
    """A file for the child's answer, which can be as large as a machine's whole archive."""

    def __init__(self) -> None:
        descriptor, name = tempfile.mkstemp(prefix="balancing-reply-")
        self._file, self.path = os.fdopen(descriptor, "rb"), Path(name)

    def __iter__(self) -> Iterator[bytes]:
        return iter(lambda: self._file.read(2**18), b"")

    def close(self) -> None:
        self._file.close()
        self.path.unlink(missing_ok=True)


def answer_into_file(environ: Environ, body: bytes, path: Path, allowed_hosts: list[str]) -> tuple[str, Headers]:
    settings.ALLOWED_HOSTS = allowed_hosts  # `serve` adds to them.
    head: list[Any] = []
    start_response: Any = lambda *parts: head.extend(parts)  # noqa: E731
    response = django_application()(
        environ | {"wsgi.input": io.BytesIO(body), "wsgi.errors": sys.stderr}, start_response
    )
    try:
        with path.open("wb") as file:
            file.writelines(response)  # type: ignore[arg-type]
    finally:
        response.close()
    return head[0], head[1]


def _refused(error: Exception) -> Answer:
    response = handle_exception(error, {})
    headers = [*response.items(), ("Content-Length", str(len(response.content)))]
    return f"{response.status_code} {response.reason_phrase}", headers, [response.content]
