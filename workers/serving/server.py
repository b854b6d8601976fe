"""The loop over all sockets. It holds any number of idle or unfinished connections at no cost to the others, and its
stop answers the requests in flight.
"""

import logging
import selectors
import socket
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from typing import Any

from waitress import wasyncore
from waitress.server import BaseWSGIServer, create_server

from .application import application, django_application
from .bodies import LARGEST_BYTES, SMALL_BYTES
from .connections import Connection, Pools

_MOST_CONNECTIONS = 1000
_MOST_WITH_SELECT = 400  # On Windows it takes 512 sockets.
_FILES_PER_CONNECTION, _OTHER_FILES = 3, 100
_LARGEST_HEAD = 2**16
_SILENCE_S = 120
_DRAIN_S = 20
# A request hands the interpreter over at every query. Beside a busy thread, each return would cost the default 5 ms.
_SWITCH_INTERVAL_S = 0.0005

log = logging.getLogger(__name__)


def listen(host: str, port: int) -> list[socket.socket]:
    found = socket.getaddrinfo(
        None if host == "*" else host.strip("[]"), port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
    )
    addresses = dict.fromkeys((family, address) for family, *_, address in found)
    return [socket.create_server(address, family=family, backlog=1024) for family, address in addresses]


class _Dispatcher:
    def add_task(self, connection: Connection) -> None:
        connection.dispatch()


class HttpServer:
    def __init__(self, listeners: list[socket.socket], threads: int) -> None:
        django_application()
        self._members: dict[int, Any] = {}
        self._selector = selectors.DefaultSelector()
        self._most_connections = _most_connections()
        self._pools = Pools(threads)
        self._connections: set[Connection] = set()
        # Waitress asks every connection on every round what it waits for. Only these can have changed their mind.
        self._changing: set[Connection] = set()
        self._watched: dict[Any, int] = {}
        self._tidy_at = 0.0
        create_server(
            application,
            map=self._members,
            sockets=listeners,
            _dispatcher=_Dispatcher(),  # type: ignore[arg-type]
            max_request_header_size=_LARGEST_HEAD,
            max_request_body_size=LARGEST_BYTES,
            outbuf_overflow=2 * SMALL_BYTES,
            clear_untrusted_proxy_headers=False,  # `client_address` decides whom to believe.
            ident="balancing-service",
        )
        self._listeners = [each for each in self._members.values() if isinstance(each, BaseWSGIServer)]
        for listener in self._listeners:
            listener.channel_class = self._connect  # type: ignore[assignment]
        for member in self._members.values():
            self._watch(member, selectors.EVENT_READ)

    def run_until(self, stop: threading.Event) -> None:
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        while not stop.is_set():
            self._poll(0.5)
        self._poll(0)
        for listener in self._listeners:
            self._watch(listener, 0)
            wasyncore.dispatcher.close(listener)  # Its own close() also ends the trigger that replies need.
        self._drain()

    def _drain(self) -> None:
        deadline = time.monotonic() + _DRAIN_S
        while self._connections:
            if time.monotonic() > deadline:
                count = len(self._connections)
                log.warning("%d requests were still unanswered after %d s, and are cut off", count, _DRAIN_S)
                return
            self._poll(0.05)
            for each in list(self._connections):
                if not (each.request or each.requests or each.total_outbufs_len):
                    self._close(each)

    def _poll(self, seconds: float) -> None:
        if time.monotonic() > self._tidy_at:
            self._tidy()
        for connection in list(self._changing):
            self._review(connection)
        for key, events in self._selector.select(seconds):
            member = key.data
            if events & selectors.EVENT_READ and self._members.get(key.fd) is member:
                wasyncore.read(key.data)
            if events & selectors.EVENT_WRITE and self._members.get(key.fd) is member:
                wasyncore.write(key.data)
            if member in self._connections:
                self._changing.add(member)

    def _review(self, connection: Connection) -> None:
        # Asked first: a thread that is done by now has made all its changes.
        if not (connection.requests or connection.is_waiting_for_check):
            self._changing.discard(connection)
        if connection.socket is None:
            self._close(connection)
        else:
            reading = selectors.EVENT_READ if connection.readable() else 0
            self._watch(connection, reading | (selectors.EVENT_WRITE if connection.writable() else 0))

    def _watch(self, member: Any, events: int) -> None:
        if (number := self._watched.get(member)) is not None:
            if events:
                self._selector.modify(number, events, member)
            else:
                self._selector.unregister(self._watched.pop(member))
        elif events:
            if closed := self._selector.get_map().get(number := member._fileno):  # It had the same number.
                self._watch(closed.data, 0)
            self._selector.register(number, events, member)
            self._watched[member] = number

    def _connect(self, *arguments: Any, **options: Any) -> None:
        if len(self._connections) >= self._most_connections:
            self._make_room()
        self._connections.add(connection := Connection(self._pools, *arguments, **options))
        self._changing.add(connection)

    def _make_room(self) -> None:
        """Whoever holds the most connections loses the one that has been silent longest."""
        [(greediest, _)] = Counter(each.caller_name for each in self._connections).most_common(1)
        theirs = (each for each in self._connections if each.caller_name == greediest)
        self._close(min(theirs, key=lambda each: (bool(each.requests), each.last_activity)))

    def _tidy(self) -> None:
        self._tidy_at, long_ago = time.monotonic() + 5, time.time() - _SILENCE_S
        for each in list(self._connections):
            is_clients_turn = each.total_outbufs_len or not each.requests
            if is_clients_turn and each.last_activity < long_ago:
                self._close(each)
        self._changing |= self._connections

    def _close(self, connection: Connection) -> None:
        self._watch(connection, 0)
        self._connections.discard(connection)
        self._changing.discard(connection)
        if connection.socket is not None:
            connection.handle_close()


def _most_connections() -> int:
    most = _MOST_WITH_SELECT if selectors.DefaultSelector is selectors.SelectSelector else _MOST_CONNECTIONS
    with suppress(ImportError):  # Windows has no such limit.
        import resource

        allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = most * _FILES_PER_CONNECTION + _OTHER_FILES
        if 0 <= allowed < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if ceiling < 0 else min(wanted, ceiling), ceiling))
            allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
            return max(10, (allowed - _OTHER_FILES) // _FILES_PER_CONNECTION)
    return most
