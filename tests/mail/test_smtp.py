import io
import ipaddress
import socket
import ssl
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.management import CommandError, call_command

from balancing_service.mail import smtp
from balancing_service.webhooks.transport import in_background
from tests import simulated_fan as fan
from tests.mail.mail_servers import mail_server, stalled_server
from tests.servers import Deployment, wait_for
from tests.webhooks.receivers import Receiver


def send(address="someone@example.com"):
    return in_background(lambda: smtp.send(uuid4(), address, "Prüfung", "Grüße\n.\n")).result(timeout=20)


@pytest.fixture
def certificate(tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=mail.test")
    now, day = datetime.now(UTC), timedelta(days=1)
    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day).add_extension(names, False)
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (tmp_path / "mail.pem").write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem) + private)
    return tmp_path / "mail.pem"


@pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")
@pytest.mark.parametrize("from_the_start", [False, True])
def test_tls_needs_a_trusted_certificate_and_the_password(smtp_settings, certificate, monkeypatch, from_the_start):
    serving = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    serving.load_cert_chain(certificate)
    tls = {"ssl_context": serving, "auth_require_tls": False} if from_the_start else {"tls_context": serving}

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"service", b"right"), handled=False)

    smtp_settings.EMAIL_USE_SSL, smtp_settings.EMAIL_USE_TLS = from_the_start, not from_the_start
    smtp_settings.EMAIL_HOST_USER, smtp_settings.EMAIL_HOST_PASSWORD = "service", "wrong"
    with mail_server(**tls, authenticator=check, auth_required=True) as server:
        smtp_settings.EMAIL_PORT = server.port
        assert "certificate verify failed" in send().detail
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        refused = send()
        assert "535" in refused.detail
        assert not refused.is_final
        smtp_settings.EMAIL_HOST_PASSWORD = "right"
        assert send() is None
        mail = server.taken()["someone"]
        assert (mail["Subject"], mail.get_content().splitlines()) == ("Prüfung", ["Grüße", "."])


def test_nothing_goes_in_the_clear_to_a_server_without_tls(mailbox, settings):
    settings.EMAIL_USE_TLS = True
    assert "STARTTLS" in send().detail
    assert not mailbox.received


def test_an_address_adds_no_header(mailbox):
    assert send("someone@example.com\r\nBcc: other@example.com")
    assert not mailbox.received


@pytest.mark.parametrize("drips", [False, True])
def test_a_stalled_server_is_cut_off(smtp_settings, drips):
    with stalled_server(drips) as (smtp_settings.EMAIL_PORT, _):
        smtp_settings.EMAIL_TIMEOUT = 0.3
        assert not send().is_final


def test_the_operator_can_try_the_settings(mailbox, settings):
    call_command("send_test_mail", "operator@example.com", stdout=io.StringIO())
    assert list(mailbox.taken()) == ["operator"]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        settings.EMAIL_PORT = deaf.getsockname()[1]
        with pytest.raises(CommandError, match="refused"):
            call_command("send_test_mail", "operator@example.com")


def test_a_hanging_or_dead_server_delays_no_request_analysis_or_webhook():
    with ExitStack() as stack, ExitStack() as hanging:
        port, links = hanging.enter_context(stalled_server())
        settings = {"SMTP_HOST": "127.0.0.1", "SMTP_PORT": port, "SMTP_SECURITY": "none", "SMTP_TIMEOUT_SECONDS": 600}
        settings |= {"MAIL_FROM": "balancing@example.com", "MAIL_GATHER_SECONDS": 0}
        settings |= {"WEBHOOK_ALLOWED_NETWORKS": "127.0.0.1"}
        service = stack.enter_context(Deployment(settings={f"BALANCING_{k}": str(v) for k, v in settings.items()}))
        receiver, rotor = stack.enter_context(Receiver()), service.new_fan()
        service.call("POST", "webhooks/", {"url": receiver.url, "event_types": ["verdict.reached"]})
        for name in ("first", "second"):
            account = {
                "username": name,
                "email": f"{name}@example.com",
                "roles": [{"role": "technician", "site": None}],
            }
            service.call("POST", "users/", account)
            service.call("POST", "sessions/", {"rotor": rotor["id"], "assignee": name, **fan.SETUP})

        def finish_a_job():
            before = len(receiver.messages)
            service.start_job(rotor)
            wait_for(lambda: len(receiver.messages) > before, what="the verdict")

        wait_for(lambda: links, what="the first attempt")
        finish_a_job()
        assert len(links) == 1
        assert "at mail to" not in service.logs(), "That attempt is still open."
        hanging.close()
        wait_for(lambda: "refused" in service.logs(), what="an attempt at the dead server")
        finish_a_job()
        mailbox = stack.enter_context(mail_server(port))
        wait_for(lambda: len(mailbox.received) == 2, what="the mail")
        assert set(mailbox.taken()) == {"first", "second"}
