import logging
import os
import sys
from typing import Any

import django
from celery import Celery, Task, bootsteps, signals
from django.apps import apps
from django.core.management.base import CommandError
from django.db import Error, close_old_connections, connection

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balancing_service.settings")
if not apps.ready:
    django.setup()

from balancing_service.operations import heartbeats
from balancing_service.operations.health import database_answers
from balancing_service.operations.schema import refuse_newer_database
from balancing_service.queueing.broker import TASK_NAME, celery_settings
from balancing_service.queueing.turns import Work

from .performing import take_turn

log = logging.getLogger(__name__)


def perform_task(task: Task, model_label: str, row_id: str) -> None:
    """The one task. The row says what is to be done."""
    close_old_connections()
    try:
        take_turn(task.request.delivery_info["routing_key"], Work(model_label, row_id))
    finally:
        close_old_connections()


def make_app() -> Celery:
    # Celery's Django fix-up would close the database connection after every task.
    made = Celery("balancing", set_as_current=False, fixups=[])
    made.conf.update(celery_settings())
    made.task(name=TASK_NAME, shared=False, bind=True)(perform_task)
    return made


@signals.setup_logging.connect
def keep_djangos_logging(**details: Any) -> None:
    """Celery leaves logging alone when this signal has a receiver."""


class Heartbeat(bootsteps.StartStopStep):
    """Beats from the consumer's own loop, so a worker that hangs or has lost the broker falls silent."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    timer = None
    has_database = False

    def start(self, consumer: Any) -> None:
        lanes = list(consumer.app.amqp.queues.consume_from)
        self._beat(lanes)
        self.timer = consumer.timer.call_repeatedly(heartbeats.BEAT_S, self._beat, (lanes,))

    def _beat(self, lanes: list[str]) -> None:
        """A worker with a wrong DATABASE_URL must not pass for a working one. A later outage is the server's to see."""
        if not self.has_database:
            try:
                self.has_database = database_answers()
            except Error as error:
                log.error("This worker cannot use the database. Check DATABASE_URL: %s", error)
            finally:
                connection.close()  # This process forks.
        if self.has_database:
            heartbeats.beat(lanes)

    def stop(self, consumer: Any) -> None:
        if self.timer:
            self.timer.cancel()

    shutdown = stop


@signals.celeryd_init.connect
def check_database(**details: Any) -> None:
    try:
        refuse_newer_database()
    except CommandError as refusal:
        sys.exit(str(refusal))  # Celery would log any other exception and carry on.


app = make_app()
app.steps["consumer"].add(Heartbeat)
app.set_default()
