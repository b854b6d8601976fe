import signal
import threading
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from ...housekeeping import CHORES, keep_house


class Command(BaseCommand):
    help = "send lost or stalled work to the workers again; runs until it is stopped"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--once", action="store_true", help="make one pass and exit")

    def handle(self, *, once: bool, **options: Any) -> None:
        if once:
            for chore, _ in CHORES:
                chore()
            return
        stop = threading.Event()
        for ending in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ending, lambda *_: stop.set())
        keep_house(stop)
