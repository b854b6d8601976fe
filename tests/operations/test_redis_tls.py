"""Celery's connection and the service's own, to a real Redis with TLS."""

import pytest
from celery import Celery
from django.core.exceptions import ImproperlyConfigured
from kombu.exceptions import OperationalError
from redis import Redis, RedisError

from balancing_service.queueing.broker import celery_settings
from balancing_service.settings.broker import checked_redis_url
from tests.neighbours import certificate_for, redis_with_tls
from tests.servers import Deployment, require_services, wait_for

pytestmark = pytest.mark.xdist_group("redis-tls")


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    certificate = certificate_for("localhost", tmp_path_factory.mktemp("redis tls"))
    with redis_with_tls(certificate) as port:
        yield port, str(certificate)


@pytest.mark.parametrize(
    ("host", "query", "names_authority", "refusal"),
    [
        ("localhost", "", True, None),
        ("localhost", "?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={}", False, None),
        ("localhost", "", False, "self.signed"),
        ("localhost", "?ssl_ciphers=HIGH", False, "self.signed"),
        ("127.0.0.1", "", True, "mismatch"),
        ("127.0.0.1", "?ssl_check_hostname=false", True, None),
        ("127.0.0.1", "?ssl_cert_reqs=CERT_NONE", False, None),
    ],
)
def test_certificate_and_name_are_checked_unless_switched_off(redis, settings, host, query, names_authority, refusal):
    port, authority = redis
    url = f"rediss://{host}:{port}/0{query.format(authority)}"
    settings.REDIS_URL = checked_redis_url(url, authority if names_authority else "")

    def as_celery():
        with Celery(set_as_current=False, fixups=[]) as app:
            app.conf.update(celery_settings())
            with app.connection() as connection:
                return connection.ensure_connection(max_retries=0).default_channel.client.ping()

    for ping in (as_celery, Redis.from_url(settings.REDIS_URL).ping):
        if refusal:
            with pytest.raises((OperationalError, RedisError), match=refusal):
                ping()
        else:
            assert ping()


def test_a_job_is_archived_over_tls_and_a_misconfigured_process_says_why(redis):
    require_services()
    service = Deployment("production", workers=0)
    service.env |= {"REDIS_URL": f"rediss://localhost:{redis[0]}/0", "BALANCING_REDIS_CA_FILE": redis[1]}
    with service:
        right = service.env
        service.env = right | {"DATABASE_URL": right["DATABASE_URL"] + "_mistyped"}
        service.start("worker-1")
        service.env = right | {"BALANCING_REDIS_CA_FILE": ""}
        for command in (["check_alive", "quick"], ["sweep", "--once"]):
            refused = service.manage(*command, check=False)
            assert refused.returncode == 1
            assert "CERTIFICATE_VERIFY_FAILED" in refused.stderr
        wait_for(lambda: "Check DATABASE_URL" in service.logs())
        assert service.send("GET", f"{service.url}/readyz").json()["quick"] == "down"
        service.kill("worker-1")
        service.env = right
        service.start("worker-1")
        assert service.analysed(service.start_job(service.new_fan()))["status"] == "succeeded"
        assert service.send("GET", f"{service.url}/readyz").json()["quick"] == "ok"


@pytest.mark.parametrize(
    ("url", "authority", "named"),
    [
        ("rediss://localhost/0", __file__, "BALANCING_REDIS_CA_FILE must be"),
        ("rediss://localhost/0", "missing.pem", "BALANCING_REDIS_CA_FILE must be"),
        ("redis://localhost/0", "authority.pem", "does not start with rediss"),
        ("rediss://localhost/0?ssl_cert_reqs=yes", "", "ssl_cert_reqs must be"),
    ],
    ids=["no certificate", "no file", "no TLS", "no level"],
)
def test_a_wrong_setting_is_named(url, authority, named):
    with pytest.raises(ImproperlyConfigured, match=named):
        checked_redis_url(url, authority)
