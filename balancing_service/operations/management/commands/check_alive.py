from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from ...health import parts_up
from ...heartbeats import PARTS


class Command(BaseCommand):
    help = "exit with 0 if this host runs the named lanes' workers or the sweep; a container's health check"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("parts", nargs="+", choices=PARTS)

    def handle(self, *, parts: list[str], **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Without REDIS_URL the workers run inside the server. Ask its /readyz.")
        is_up = parts_up(on_this_host=True)
        if down := [part for part in ("database", "broker", *parts) if not is_up[part]]:
            raise CommandError(f"Down: {', '.join(down)}.")
        self.stdout.write("ok")
