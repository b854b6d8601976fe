"""Django as the server calls it. A request that sends or reads something large is answered by a child process."""

import logging
import math
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections

from balancing_service.api.models import IdempotentRequest
from balancing_service.api.parsing import TooLarge
from balancing_service.api.problems import Unavailable, handle_exception
from balancing_service.isolation import large_reads
from balancing_service.isolation.children import Children, OutOfMemory, OutOfTime, Stopped
from balancing_service.operations.metrics import count_answer

from ..apart import call_apart

CALLER, REFUSAL, IS_LARGE = "balancing.caller", "balancing.refusal", "balancing.is_large"
_LONGEST_WRITE_S = 120
_CHUNK_BYTES = 2**20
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
    if not (refusal or environ[IS_LARGE]):
        with suppress(large_reads.ReadsTooMuch):
            return _answered_unless_large(environ, start_response)
    status, headers, content = _refused(refusal) if refusal else _answered_apart(environ)
    if settings.METRICS_TOKEN:
        route = "turned-away" if refusal else "large-document"
        count_answer(route, environ["REQUEST_METHOD"], int(status[:3]), time.perf_counter() - started)
    start_response(status, headers)
    return content


def _only_reads(environ: Environ) -> bool:
    return environ["REQUEST_METHOD"] in ("GET", "HEAD")


def _answered_unless_large(environ: Environ, start_response: Callable[..., Any]) -> Iterable[bytes]:
    def stay_once_written(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        if not sql.startswith(_STORING_NOTHING):
            left.characters = math.inf  # To start again could store it twice.
        return execute(sql, *rest)

    with large_reads.allowing_little() as left:
        # A copy, since the middleware rewrites the client's address.
        if _only_reads(environ):
            return django_application()(environ.copy(), start_response)
        with connections["default"].execute_wrapper(stay_once_written):
            return django_application()(environ.copy(), start_response)


def _answered_apart(environ: Environ) -> Answer:
    plain = {name: value for name, value in environ.items() if isinstance(value, str)}
    seconds = settings.WORK_SECONDS if _only_reads(environ) else _LONGEST_WRITE_S
    reply = _Reply()
    try:
        with (reply.folder / "request").open("wb") as file:
            environ["wsgi.input"].seek(0)
            shutil.copyfileobj(environ["wsgi.input"], file, _CHUNK_BYTES)
        given = plain, reply.folder, settings.ALLOWED_HOSTS
        return *call_apart(_children, answer_into_file, *given, seconds=seconds, owner=environ[CALLER]), reply
    except BaseException as error:
        reply.close()
        if not isinstance(error, Stopped | OSError):
            raise
        log.error("The process for a request to %s was lost (%s): %s", plain["PATH_INFO"], type(error).__name__, error)
        if not isinstance(error, OutOfMemory | OutOfTime):
            return _refused(Unavailable())
        need = f"{seconds:g} s" if isinstance(error, OutOfTime) else f"{settings.WORK_MEMORY_MB:g} MB of memory"
        advice = "" if _only_reads(environ) else " See whether it was stored, and if not, send it in smaller parts."
        return _refused(TooLarge(f"The request was stopped, since it needs more than {need}.{advice}"))


class _Reply:
    """The request and the child's answer pass through files: either can have hundreds of megabytes."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="balancing-request-"))
        self._chunks = self._read()

    def _read(self) -> Generator[bytes, None, None]:
        with (self.folder / "reply").open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    def __iter__(self) -> Iterator[bytes]:
        return self._chunks

    def close(self) -> None:
        self._chunks.close()
        shutil.rmtree(self.folder, ignore_errors=True)


def answer_into_file(environ: Environ, folder: Path, allowed_hosts: list[str]) -> tuple[str, Headers]:
    settings.ALLOWED_HOSTS = allowed_hosts  # `serve` adds to them.
    settings.FILE_UPLOAD_TEMP_DIR = str(folder)  # The parent clears it, even if this process is ended.
    head: list[Any] = []
    start_response: Any = lambda *parts: head.extend(parts)  # noqa: E731
    with (folder / "request").open("rb") as body, (folder / "reply").open("wb") as reply:
        streams = {"wsgi.input": body, "wsgi.errors": sys.stderr}
        with closing(django_application()(environ | streams, start_response)) as response:
            reply.writelines(response)
    return head[0], head[1]


def _refused(error: Exception) -> Answer:
    response = handle_exception(error, {})
    headers = [*response.items(), ("Content-Length", str(len(response.content)))]
    return f"{response.status_code} {response.reason_phrase}", headers, [response.content]
