"""One connection: reading its requests, and handing each to the right threads."""

from contextlib import suppress
from typing import Any

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.receiver import ChunkedReceiver
from waitress.task import WSGITask
from waitress.utilities import BadRequest

from balancing_service.api.problems import Busy

from .application import CALLER, IS_LARGE, REFUSAL
from .bodies import LARGEST_BYTES, SMALL_BYTES, Body
from .callers import Caller
from .threads import MOST_WAITING, FairThreads

_LARGE_BYTES = 2**18
_MOST_PIPELINED = 16
_LONGEST_CHUNK_LINE = 2**13
_UPLOAD_READ_BYTES = 2**18


class Pools:
    """The probes have threads of their own, so they answer while every request hangs."""

    def __init__(self, threads: int) -> None:
        self.requests = FairThreads(threads, "request")
        self.instant = FairThreads(1, "instant")
        self.probes = {
            "/healthz": self.instant,
            "/readyz": FairThreads(1, "ready"),
            "/metrics": FairThreads(1, "metrics"),
        }


class _Request(HTTPRequestParser):
    body: Body | None = None
    refusal: Exception | None = None
    is_checked = False

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body = self.body_rcv.buf = Body()  # type: ignore[assignment]

    def received(self, data: bytes) -> int:
        consumed, chunks = super().received(data), self.body_rcv
        # Waitress would hold such a line in memory, at any length.
        if isinstance(chunks, ChunkedReceiver) and len(chunks.control_line) + len(chunks.trailer) > _LONGEST_CHUNK_LINE:
            self.error, self.completed = BadRequest("A chunk's size line or trailer is too long"), True
        return consumed

    @property
    def body_bytes(self) -> int:
        return 0 if self.body is None else max(self.content_length, len(self.body))

    @property
    def is_large(self) -> bool:
        return self.body is not None and self.body.is_kept and len(self.body) > _LARGE_BYTES


class _Task(WSGITask):
    request: Any
    channel: Any

    def get_environment(self) -> Any:
        environ, body = super().get_environment(), self.request.body
        environ[REFUSAL] = self.request.refusal or (None if body is None else body.refusal)
        environ[CALLER], environ[IS_LARGE] = self.channel.caller_name, self.request.is_large
        return environ


class Connection(HTTPChannel):
    parser_class, task_class = _Request, _Task
    request: Any
    requests: Any
    requests_lock: Any
    is_waiting_for_check = False

    def __init__(self, pools: Pools, server: Any, sock: Any, addr: Any, adj: Any, map: Any = None) -> None:
        self._pools, self._peer = pools, addr[0]
        self.caller_name = self._peer
        super().__init__(server, sock, addr, adj, map)

    def readable(self) -> bool:
        return not self.is_waiting_for_check and super().readable()

    def writable(self) -> bool:
        """Waits for a thread that is sending. Waitress would spin meanwhile, and keep the interpreter from it."""
        if not super().writable():
            return False
        with self.outbuf_lock:
            return bool(super().writable())

    def recv(self, buffer_size: int) -> bytes:
        request = self.request
        if request and request.is_checked and not request.chunked:
            buffer_size = max(buffer_size, min(request.body_rcv.remain, _UPLOAD_READ_BYTES))
        return super().recv(buffer_size)

    def received(self, data: bytes) -> bool:
        is_taken = super().received(data)
        with self.requests_lock:
            if len(self.requests) > _MOST_PIPELINED:  # The client sends the rest again, on a new connection.
                del self.requests[_MOST_PIPELINED:]
                self.requests[-1].headers["CONNECTION"], self.request = "close", None
        if (request := self.request) and not request.is_checked and request.body_bytes > SMALL_BYTES:
            request.is_checked = self.is_waiting_for_check = True
            caller = self._caller(request)
            if not self._pools.requests.add(caller.name, lambda: self._check_sender(caller, request)):
                request.body.refuse(_too_many())
                self.is_waiting_for_check = False
        return is_taken

    def _check_sender(self, caller: Caller, request: Any) -> None:
        """Nothing more is read until this has said how much may be kept."""
        try:
            caller.look_up()
            most_bytes = LARGEST_BYTES if caller.user else caller.bytes_for_a_stranger()
            request.body.allow(caller.name, most_bytes if request.body_bytes <= most_bytes else 0)
            self.caller_name = caller.name
        except Exception as error:
            request.body.refuse(error)
        finally:
            self.is_waiting_for_check = False
            self.server.pull_trigger()

    def dispatch(self) -> None:
        """Called for each whole request, one at a time."""
        request = self.requests[0]
        if request.error:
            self._answer_at_once()
        elif pool := self._pools.probes.get(request.path):
            if not pool.add(self._peer, self.service):
                self._answer_at_once(_too_many())
        else:
            self._queue(self._caller(request), request)

    def _queue(self, caller: Caller, request: Any) -> None:
        self.caller_name = name = caller.name
        if caller.needs_lookup:
            is_queued = self._pools.requests.add(name, lambda: self._look_up_and_queue(caller, request))
        else:
            is_queued = self._pools.requests.add(name, self.service, is_large=request.is_large)
        if not is_queued:
            self._answer_at_once(_too_many())

    def _look_up_and_queue(self, caller: Caller, request: Any) -> None:
        with suppress(Exception):  # The view meets the same fault, and reports it.
            caller.look_up()
        self._queue(caller, request)

    def _answer_at_once(self, refusal: Exception | None = None) -> None:
        self.requests[0].refusal = refusal
        self._pools.instant.add(f"connection {id(self)}", self.service)

    def _caller(self, request: Any) -> Caller:
        return Caller(request.path, request.headers, self._peer)

    def handle_close(self) -> None:
        if self.request:
            self.request.close()
        super().handle_close()


def _too_many() -> Busy:
    return Busy(f"{MOST_WAITING} of your requests are waiting already. Send fewer at once.")
