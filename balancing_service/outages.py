"""The failure that is nobody's input and no bug: something that the service needs is away. It answers 503."""

import math
from contextvars import ContextVar

from django.db import InterfaceError, OperationalError


class Outage(Exception):
    """The message is for the log. `detail` is for whoever sent the request."""

    detail: str


OUTAGES = (Outage, OperationalError, InterfaceError)

longest_silence_s: ContextVar[float] = ContextVar("longest_silence_s", default=math.inf)
"""After this, a statement is given up even though PostgreSQL is working on it, or waiting for a lock or its disk."""
