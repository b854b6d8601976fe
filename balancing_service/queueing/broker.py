"""Waking a worker. A message that is lost here is sent again by the sweep, so nothing waits for the broker."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from celery import Celery
from django.conf import settings

from .models import Lane, QueuedWork
from .turns import Work, turns

TASK_NAME = "balancing.perform"
_PAUSE_AFTER_FAILURE_S = 2.0

log = logging.getLogger(__name__)


class Message(NamedTuple):
    lane: str
    owner: str
    work: Work


_paused_until = 0.0
_held_back: list[Message] | None = None


def celery_settings() -> dict[str, Any]:
    if settings.REDIS_URL:
        broker = {
            "broker_url": settings.REDIS_URL,
            "broker_transport_options": {"socket_connect_timeout": 1, "socket_timeout": 5},
        }
    else:
        broker = {
            "broker_url": "memory://localhost/",
            "broker_transport": "balancing_service.queueing.memory:Transport",
        }
    return broker | {
        "task_queues": {lane: {} for lane in Lane.values},
        "task_default_queue": Lane.QUICK.value,
        "task_ignore_result": True,
        "task_publish_retry": False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_channel_error_retry": True,
        "worker_hijack_root_logger": False,
        "worker_prefetch_multiplier": 1,
    }


@cache
def sender() -> Celery:
    app = Celery("sender", set_as_current=False, fixups=[])
    app.conf.update(celery_settings())
    app.conf.broker_transport_options = {**app.conf.broker_transport_options, "max_retries": 0}
    return app


def wake_worker(row: QueuedWork) -> bool:
    """Sends the row's id to a worker, and says whether the broker took the message."""
    return send(Message(str(row.lane), row.owner, Work(row._meta.label_lower, str(row.pk))))


def send(message: Message) -> bool:
    if _held_back is not None:
        _held_back.append(message)
        return True
    return _reached_broker(_add_to_lane, message)


def call_worker(lane: str, work: Work) -> bool:
    """For a lane whose work is listed already."""
    return _reached_broker(_send_task, lane, work)


def _reached_broker(sending: Callable[..., None], *arguments: object) -> bool:
    global _paused_until
    if time.monotonic() < _paused_until:
        return False
    try:
        sending(*arguments)
    except Exception as error:  # The row is committed: no fault of the broker's may turn that into a failed request.
        _paused_until = time.monotonic() + _PAUSE_AFTER_FAILURE_S
        log.warning("The broker is not available; the sweep will send the work later: %s", error)
        return False
    return True


def _add_to_lane(message: Message) -> None:
    waiting = turns().add(*message)
    # A worker comes back to the quick lane until that is empty, so one more is called only as the backlog doubles.
    # A row that was waiting already may have been forgotten by all of them.
    if message.lane != Lane.QUICK or waiting.bit_count() <= 1:
        _send_task(message.lane, message.work)


def _send_task(lane: str, work: Work) -> None:
    sender().send_task(TASK_NAME, tuple(work), queue=lane, ignore_result=True)


@contextmanager
def messages_held_back() -> Iterator[list[Message]]:
    """For a child process, whose parent sends them."""
    global _held_back
    _held_back = []
    try:
        yield _held_back
    finally:
        _held_back = None
