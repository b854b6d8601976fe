import os
from typing import Any

import django
from celery import Celery, signals
from django.apps import apps
from django.db import close_old_connections

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "balancing_service.settings")
if not apps.ready:
    django.setup()

from balancing_service.queueing.broker import TASK_NAME, celery_settings
from balancing_service.queueing.lifecycle import perform


def perform_task(model_label: str, row_id: str) -> None:
    """The one task. The row says what is to be done."""
    close_old_connections()
    try:
        perform(apps.get_model(model_label), row_id)
    finally:
        close_old_connections()


def make_app() -> Celery:
    # Celery's Django fix-up would close the database connection after every task.
    made = Celery("balancing", set_as_current=False, fixups=[])
    made.conf.update(celery_settings())
    made.task(name=TASK_NAME, shared=False)(perform_task)
    return made


@signals.setup_logging.connect
def keep_djangos_logging(**details: Any) -> None:
    """Celery leaves logging alone when this signal has a receiver."""


app = make_app()
app.set_default()
