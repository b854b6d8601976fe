import socket
from contextlib import nullcontext
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import OperationalError

from balancing_service.accounts.first_admin import setup_path
from balancing_service.accounts.migrating import migrate
from balancing_service.demo.tour import run_demo

from ...addresses import EVERY_ADDRESS, as_host, network_hosts
from ...embedded import embedded_workers
from ...serving.processes import serve_in_processes
from ...serving.server import HttpServer, listen
from ...stopping import stop_on_signal

_LOOPBACK = ("127.0.0.1", "localhost", "::1")


class Command(BaseCommand):
    help = "migrate the database and serve the pages and the API, with a worker unless REDIS_URL is set"
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets phones connect, and prints their address")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--threads", type=int, default=8, help="requests handled at once by each process")
        parser.add_argument("--processes", type=int, default=1, help="server processes; more than one needs REDIS_URL")
        parser.add_argument("--demo", action="store_true", help="add simulated data, and print a way in")

    def handle(self, *, host: str, port: int, threads: int, processes: int, demo: bool, **options: Any) -> None:
        if not 0 < port < 2**16 or min(threads, processes) < 1:
            raise CommandError("--port must be from 1 to 65535, and --threads and --processes at least 1.")
        if processes > 1 and not settings.REDIS_URL:
            raise CommandError("--processes needs REDIS_URL and workers of their own. The embedded ones serve one.")
        migrate()
        hosts = [] if host in _LOOPBACK else network_hosts(host)
        if host not in _LOOPBACK and not settings.NAMED_HOSTS:
            settings.ALLOWED_HOSTS = ["*"]  # Phones reach a laptop by whatever address it has today.
        elif not settings.PUBLIC_URL:
            settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *hosts]
        listeners = self._listen(host, port)
        # A browser cannot open "every address".
        address = settings.PUBLIC_URL or f"http://{as_host(EVERY_ADDRESS.get(host, host))}:{port}"
        stop = stop_on_signal()
        with nullcontext() if settings.REDIS_URL else embedded_workers():
            if demo:
                for line in run_demo(address):
                    self.stdout.write(line)
            self._offer_first_admin(address)
            if host not in _LOOPBACK:
                self._offer_to_phones(hosts, port)
            self.stdout.write(f"Serving on {address}/ (API: {address}/api/v1/docs/). Stop with Ctrl+C.")
            self.stdout.flush()
            if processes > 1:
                serve_in_processes(listeners, processes, threads, stop)
            else:
                HttpServer(listeners, threads).run_until(stop)

    def _listen(self, host: str, port: int) -> list[socket.socket]:
        try:
            return listen(host, port)
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port.") from None

    def _offer_first_admin(self, address: str) -> None:
        try:
            if path := setup_path():
                self.stdout.write(f"Create the first admin with this one-time link: {address}{path}")
        except OperationalError as error:  # On a full disk the records can still be read.
            self.stderr.write(f"No link for the first admin could be stored: {error}")

    def _offer_to_phones(self, hosts: list[str], port: int) -> None:
        addresses = [settings.PUBLIC_URL] if settings.PUBLIC_URL else [f"http://{host}:{port}" for host in hosts]
        if not addresses:
            self.stdout.write("This computer is on no network yet, so no phone can reach it.")
            return
        self.stdout.write(f"On a phone in the same network, open {' or '.join(f'{each}/' for each in addresses)}")
        if not settings.BEHIND_TLS_PROXY:
            self.stdout.write("Without HTTPS, a page carries a job through without signal only while it stays open.")
