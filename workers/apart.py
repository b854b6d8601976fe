"""Running the service's own code in a child process. Importing this module there starts Django."""

import os
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import django
from django.apps import apps
from django.conf import settings
from django.db import close_old_connections
from django.utils.module_loading import import_string

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balancing_service.settings")
if not apps.ready:
    django.setup()

from balancing_service.isolation.children import Children
from balancing_service.queueing import broker

Answer = TypeVar("Answer")


def call_apart(
    children: Children, function: Callable[..., Answer], *arguments: Any, seconds: float, owner: Hashable = None
) -> Answer:
    """Raises `Stopped` if the child is ended. What it had committed then stays, and the sweep finds its work."""
    path = f"{function.__module__}.{function.__name__}"  # Its module cannot be imported before Django has started.
    answer, messages = children.call(
        _call, path, arguments, seconds=seconds, megabytes=settings.WORK_MEMORY_MB, owner=owner
    )
    for message in messages:
        broker.send(message)
    return answer


def _call(path: str, arguments: tuple[Any, ...]) -> tuple[Any, list[broker.Message]]:
    # The embedded workers listen in the parent.
    with broker.messages_held_back() as messages:
        close_old_connections()
        try:
            return import_string(path)(*arguments), messages
        finally:
            close_old_connections()
