"""Log lines that carry the request's id, user and address, and no secret."""

import json
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import cached_property

from django.conf import settings
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from ..queueing.request_id import current_request_id

_HIDDEN = "[hidden]"
# In each, group 1 stays and the rest is hidden.
_SECRETS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(://)[^\s/]+(?=@)",
        r"(\?)[\w.%-]+=[^\s'\"]*",
        r"(\b(?:bal|whsec)_)[\w+/=-]{16,}",
        r"(\b(?:Bearer|Basic) )[\w.~+/=-]{16,}",
        r"((?:password|secret|token|sessionid)\w{0,20}(?:=|['\"]: ?)\[?)(?:'[^']*'|\"[^\"]*\"|[^\s,;&]+)",
        r"(\bpbkdf2_sha256\$)\S+",
        r"(Failing row contains ).*",
        r"(-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)[^-]*",
    )
]
_SHORTEST_SECRET = 8
"""Hiding every "a" for the sake of a password "a" would ruin the log, and give the password away."""

_request: ContextVar[HttpRequest | None] = ContextVar("logged_request", default=None)


@contextmanager
def serving(request: HttpRequest) -> Iterator[None]:
    """Lines that are logged meanwhile name the request's user and address."""
    before = _request.set(request)
    try:
        yield
    finally:
        _request.reset(before)


def _caller(request: object) -> dict[str, str]:
    # Only a user who is loaded already: the line may be about a database that is away.
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    known = {"user": getattr(user, "username", ""), "address": getattr(request, "META", {}).get("REMOTE_ADDR")}
    return {name: value for name, value in known.items() if value}


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = self.fields(record)
        head = [line[name] for name in ("time", "level", "logger", "request_id") if name in line]
        head += [f"{name}={line[name]}" for name in ("user", "address") if name in line]
        message = str(line["message"]).replace("\r", "\\r").replace("\n", "\\n")
        return " ".join(map(str, [*head, message])) + (f"\n{line['exception']}" if "exception" in line else "")

    def fields(self, record: logging.LogRecord) -> dict[str, object]:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            **getattr(record, "facts", {}),
        }
        # Django logs a failed reply after the middleware has returned, and passes the request along.
        headers = getattr(getattr(record, "request", None), "META", {})
        if request_id := current_request_id() or headers.get("HTTP_X_REQUEST_ID"):
            line["request_id"] = request_id
        line |= _caller(_request.get() or getattr(record, "request", None))
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return {name: self._without_secrets(value) if isinstance(value, str) else value for name, value in line.items()}

    def _without_secrets(self, text: str) -> str:
        for secret in self._own_secrets:
            text = text.replace(secret, _HIDDEN)
        for pattern in _SECRETS:
            text = pattern.sub(rf"\1{_HIDDEN}", text)
        return text

    @cached_property
    def _own_secrets(self) -> list[str]:
        password = str(settings.DATABASES["default"].get("PASSWORD") or "")
        known = (settings.SECRET_KEY, settings.METRICS_TOKEN, password, os.environ.get("AWS_SECRET_ACCESS_KEY", ""))
        return [secret for secret in (*known, settings.OIDC_CLIENT_SECRET) if len(secret) >= _SHORTEST_SECRET]


class JSONFormatter(TextFormatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.fields(record), default=str)
