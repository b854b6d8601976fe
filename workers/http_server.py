"""Waitress, with a stop that answers the requests in flight. Its own stop drops their replies."""

import logging
import threading
import time
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from waitress import wasyncore
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer, create_server

_LARGEST_BODY = 210 * 2**20
_DRAIN_S = 20

log = logging.getLogger(__name__)


class _Channel(HTTPChannel):
    def writable(self) -> bool:
        """Waits for a thread that is sending. Waitress would spin meanwhile, and keep the interpreter from it."""
        if not super().writable():
            return False
        with self.outbuf_lock:
            return bool(super().writable())


class HttpServer:
    def __init__(self, host: str, port: int, threads: int) -> None:
        self._sockets: dict[int, Any] = {}
        create_server(
            get_wsgi_application(),
            map=self._sockets,
            host=host,
            port=port,
            threads=threads,
            connection_limit=500,
            max_request_body_size=_LARGEST_BODY,
            clear_untrusted_proxy_headers=not settings.BEHIND_TLS_PROXY,
            ident="balancing-service",
        )
        for listener in self._all(BaseWSGIServer):
            listener.channel_class = _Channel

    def run_until(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self._poll(0.5)
        self._poll(0)
        for listener in self._all(BaseWSGIServer):
            wasyncore.dispatcher.close(listener)  # Its own close() also ends the trigger that replies need.
        self._drain()

    def _drain(self) -> None:
        deadline = time.monotonic() + _DRAIN_S
        while channels := self._all(HTTPChannel):
            if time.monotonic() > deadline:
                log.warning("%d requests were still unanswered after %d s, and are cut off", len(channels), _DRAIN_S)
                return
            self._poll(0.05)
            for channel in channels:
                if not (channel.request or channel.requests or channel.total_outbufs_len):
                    channel.will_close = True

    def _poll(self, seconds: float) -> None:
        wasyncore.loop(timeout=seconds, map=self._sockets, count=1)

    def _all(self, kind: type) -> list[Any]:
        return [member for member in list(self._sockets.values()) if isinstance(member, kind)]
