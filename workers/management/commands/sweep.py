import time
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from balancing_service.operations import heartbeats
from balancing_service.operations.schema import refuse_newer_database

from ...housekeeping import CHORES, join_all, start_chores
from ...stopping import stop_on_signal

_STOP_TIMEOUT_S = 8


class Command(BaseCommand):
    help = "send lost or stalled work to the workers again, and do the periodic chores; runs until it is stopped"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--once", action="store_true", help="make one pass and exit")

    def handle(self, *, once: bool, **options: Any) -> None:
        refuse_newer_database()
        if once:
            for chore, _ in CHORES:
                chore()
            try:
                heartbeats.living_parts()
            except heartbeats.BrokerDown as error:
                raise CommandError(f"Redis cannot be used, so no work was sent: {error.__cause__}") from None
            return
        stop = stop_on_signal()
        threads = start_chores(stop)
        while not stop.is_set():
            time.sleep(0.2)  # Not stop.wait(): the signal handler would need the lock that it holds.
        join_all(threads, _STOP_TIMEOUT_S)
