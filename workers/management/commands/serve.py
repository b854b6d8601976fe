import signal
import sys
from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.core.wsgi import get_wsgi_application
from waitress.server import create_server

from balancing_service.accounts.migrating import migrate
from balancing_service.demo.tour import run_demo

from ...embedded import embedded_workers

_LARGEST_BODY = 210 * 2**20
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Command(BaseCommand):
    help = "migrate the database and serve the pages and the API, with a worker unless REDIS_URL is set"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other devices connect")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--threads", type=int, default=8, help="requests handled at once")
        parser.add_argument("--demo", action="store_true", help="add simulated data, and print a way in")

    def handle(self, *, host: str, port: int, threads: int, demo: bool, **options: Any) -> None:
        migrate()
        if host not in _LOOPBACK and not settings.NAMED_HOSTS:
            settings.ALLOWED_HOSTS = ["*"]  # Phones reach a laptop by whatever address it has today.
        server = self._listen(host, port, threads)
        address = settings.PUBLIC_URL or f"http://{f'[{host}]' if ':' in host else host}:{port}"
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        with nullcontext() if settings.REDIS_URL else embedded_workers():
            if demo:
                for line in run_demo(address):
                    self.stdout.write(line)
            self.stdout.write(f"Serving on {address}/ (API: {address}/api/v1/docs/). Stop with Ctrl+C.")
            self.stdout.flush()
            server.run()

    def _listen(self, host: str, port: int, threads: int) -> Any:
        if not 0 < port < 2**16 or threads < 1:
            raise CommandError("--port must be from 1 to 65535, and --threads at least 1.")
        try:
            return create_server(
                get_wsgi_application(),
                host=host,
                port=port,
                threads=threads,
                connection_limit=500,
                max_request_body_size=_LARGEST_BODY,
                clear_untrusted_proxy_headers=not settings.BEHIND_TLS_PROXY,
                ident="balancing-service",
            )
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port.") from None
