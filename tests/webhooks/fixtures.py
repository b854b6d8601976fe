"""Fixtures under which a webhook can reach nothing but a test's own receivers, whatever the code under test does."""

import socket
from contextlib import ExitStack
from ipaddress import ip_network

import pytest

from balancing_service.webhooks import outbox, transport
from tests.webhooks.receivers import Receiver


class Network:
    """Stands in for the resolver, and stops every connection that is not to one of `receivers`."""

    def __init__(self, stack):
        self.names = {"127.0.0.1": ["127.0.0.1"]}
        self.lookups, self.stopped, self.open_addresses, self._stack = [], [], set(), stack

    def receiver(self, script=None, tls=None):
        receiver = self._stack.enter_context(Receiver(script, tls))
        self.open_addresses.add(receiver.server_address)
        return receiver

    def resolve(self, host, port, *args, **options):
        self.lookups.append(host)
        if host not in self.names:
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return [
            (socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_STREAM, 6, "", (address, port))
            for address in self.names[host]
        ]


@pytest.fixture
def network(monkeypatch, settings):
    settings.WEBHOOK_ALLOWED_NETWORKS = [ip_network("127.0.0.1")]
    # A test's transaction is invisible to other threads, so the worker has to wait for each attempt.
    settings.WEBHOOK_WORKER_WAIT_SECONDS = 60
    real_connect = socket.socket.connect
    with ExitStack() as stack:
        fenced = Network(stack)

        def connect(link, address):
            if address not in fenced.open_addresses:
                fenced.stopped.append(address)
                raise ConnectionRefusedError(111, "Connection refused")
            real_connect(link, address)

        monkeypatch.setattr(socket.socket, "connect", connect)
        monkeypatch.setattr(transport, "resolve", fenced.resolve)
        yield fenced


@pytest.fixture
def receiver(network):
    return network.receiver()


@pytest.fixture
def send(work, network):
    """`send()` does what the chore and the workers would do."""

    def run():
        work()
        outbox.dispatch()
        work()

    return run
