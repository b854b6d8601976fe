"""Hands one message to the SMTP server, within a hard time limit."""

import smtplib
import socket
import ssl
import threading
from contextlib import closing, suppress
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate, parseaddr
from typing import NamedTuple
from uuid import UUID

from django.conf import settings


class Fault(NamedTuple):
    detail: str
    is_final: bool = False
    """The server refuses this message for good."""


def send(message_id: UUID, address: str, subject: str, body: str) -> Fault | None:
    try:
        _hand_over(_as_mail(message_id, address, subject, body), address)
    except smtplib.SMTPRecipientsRefused as error:
        code, reply = next(iter(error.recipients.values()))
        return Fault(f"The server refused the address: {code} {_quoted(reply)}", is_final=code >= 500)
    except smtplib.SMTPResponseException as error:
        is_final = isinstance(error, smtplib.SMTPDataError) and error.smtp_code >= 500
        return Fault(f"The server answered {error.smtp_code} {_quoted(error.smtp_error)}", is_final)
    except (OSError, ValueError) as error:
        return Fault(f"The server could not be used: {error}")
    return None


def _quoted(reply: bytes | str) -> str:
    return " ".join((reply.decode(errors="replace") if isinstance(reply, bytes) else reply).split())[:200]


def _as_mail(message_id: UUID, address: str, subject: str, body: str) -> EmailMessage:
    """The policy refuses a header that holds a line break."""
    mail = EmailMessage(SMTP)
    mail["From"], mail["To"], mail["Subject"] = settings.DEFAULT_FROM_EMAIL, address, subject
    mail["Date"] = formatdate(usegmt=True)
    # The same in each attempt, so that a mailbox can drop a repeat.
    mail["Message-ID"] = f"<{message_id}@{_sender().rpartition('@')[2]}>"
    mail["Auto-Submitted"] = "auto-generated"
    mail.set_content(body, cte="quoted-printable")
    return mail


def _sender() -> str:
    return parseaddr(settings.DEFAULT_FROM_EMAIL)[1]


def _hand_over(mail: EmailMessage, address: str) -> None:
    with closing(_Connection()) as server:
        # A socket's own time-out starts again with each byte, so a server that drips would never reach it.
        watchdog = threading.Timer(settings.EMAIL_TIMEOUT, server.cut_off)
        watchdog.daemon = True
        watchdog.start()
        try:
            server.open()
            server.send_message(mail, _sender(), [address])
            with suppress(OSError):  # The message has been accepted.
                server.quit()
        finally:
            watchdog.cancel()


class _Connection(smtplib.SMTP):
    """Can be cut off from the start. Django's backend gives no hold on its socket until the server has greeted."""

    def __init__(self) -> None:
        super().__init__(timeout=settings.EMAIL_TIMEOUT, local_hostname=_sender().rpartition("@")[2])
        self._host, self._is_cut_off = settings.EMAIL_HOST, False

    def open(self) -> None:
        self.sock = socket.create_connection((self._host, settings.EMAIL_PORT), self.timeout)
        if settings.EMAIL_USE_SSL:
            self.sock = ssl.create_default_context().wrap_socket(self.sock, server_hostname=self._host)
        if (greeting := self.getreply())[0] != 220:
            raise smtplib.SMTPConnectError(*greeting)
        if settings.EMAIL_USE_TLS:
            self.starttls(context=ssl.create_default_context())
        if settings.EMAIL_HOST_USER:
            self.login(settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD)

    def getreply(self) -> tuple[int, bytes]:
        # The limit may have passed while there was no socket to cut.
        if self._is_cut_off:
            raise TimeoutError("timed out")
        return super().getreply()

    def cut_off(self) -> None:
        self._is_cut_off = True
        if link := self.sock:
            with suppress(OSError):
                socket.socket.shutdown(link, socket.SHUT_RDWR)
