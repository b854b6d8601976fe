"""SMTP servers on this machine's loopback address."""

import socket
import threading
from contextlib import contextmanager, suppress
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.servers import free_port


class Mailbox:
    """Keeps what it accepts. `refusals` has a reply for each address that it does not."""

    def __init__(self):
        self.received, self.refusals = [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.received.append((envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default)))
        return "250 OK"

    def taken(self):
        """What has come since the last time, by the name before the @. Nobody may have two."""
        mail = {address.partition("@")[0]: message for (address,), message in self.received}
        assert len(mail) == len(self.received)
        self.received.clear()
        return mail


@contextmanager
def mail_server(port=None, **options):
    controller = Controller(Mailbox(), "127.0.0.1", port or free_port(), server_hostname="mail.test", **options)
    controller.start()
    try:
        controller.handler.port = controller.port
        yield controller.handler
    finally:
        controller.stop()


@contextmanager
def stalled_server(drips=False):
    """Gives its port and its connections. It never ends its greeting."""
    links, closing = [], threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(0.05)

        def serve():
            while not closing.is_set():
                with suppress(OSError):
                    links.append(listener.accept()[0])
                for link in links if drips else ():
                    with suppress(OSError):
                        link.send(b"220-wait\r\n")

        (thread := threading.Thread(target=serve)).start()
        try:
            yield listener.getsockname()[1], links
        finally:
            closing.set()
            thread.join()
            for link in links:
                link.close()
