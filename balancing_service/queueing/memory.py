"""Celery's in-process transport, woken by each message instead of polling for it."""

import threading
import time
from queue import Empty
from typing import Any

from kombu.transport import memory

_arrival = threading.Condition()


class Channel(memory.Channel):
    def _put(self, queue: str, message: Any, **options: Any) -> None:
        with _arrival:
            super()._put(queue, message, **options)
            _arrival.notify_all()

    def has_messages(self) -> bool:
        return self.qos.can_consume() and any(self._size(queue) for queue in self._active_queues)


class Transport(memory.Transport):
    Channel = Channel
    cycle: Any
    channels: Any

    def drain_events(self, connection: Any, timeout: float | None = None, **options: Any) -> None:
        deadline = time.monotonic() + (timeout or 1.0)
        while True:
            try:
                self.cycle.get(self._deliver, timeout=timeout)
                return
            except Empty:
                with _arrival:
                    if not _arrival.wait_for(self._has_messages, deadline - time.monotonic()):
                        raise TimeoutError from None

    def _has_messages(self) -> bool:
        return any(channel.has_messages() for channel in self.channels)
