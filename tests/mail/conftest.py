import pytest

from tests.mail.mail_servers import mail_server


@pytest.fixture
def smtp_settings(settings):
    settings.EMAIL_HOST, settings.EMAIL_USE_TLS = "127.0.0.1", False
    settings.DEFAULT_FROM_EMAIL = "Balancing <balancing@example.com>"
    return settings


@pytest.fixture
def mailbox(smtp_settings):
    with mail_server() as server:
        smtp_settings.EMAIL_PORT = server.port
        yield server
