import importlib

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from balancing_service.settings import cross_origin
from tests.api_client import Api

PORTAL = "https://portal.example.com"
ALLOWED = "Access-Control-Allow-Origin"


@pytest.fixture
def configure(monkeypatch, settings):
    def with_origins(text):
        monkeypatch.setenv("BALANCING_CORS_ORIGINS", text)
        read = importlib.reload(cross_origin)
        settings.CORS_ALLOWED_ORIGINS = read.CORS_ALLOWED_ORIGINS
        settings.CORS_ALLOW_ALL_ORIGINS = read.CORS_ALLOW_ALL_ORIGINS

    return with_origins


def test_no_origin_is_allowed_unless_it_is_named(admin, configure):
    assert ALLOWED not in admin.send("GET", "sites/", headers={"Origin": PORTAL})
    configure("https://other.example.com")
    assert ALLOWED not in Api(admin.token).send("GET", "sites/", headers={"Origin": PORTAL})


@pytest.mark.parametrize("origins", ["http://localhost:5173, HTTPS://Portal.example.com:443/", "*"])
def test_a_named_origin_can_use_the_api_but_neither_pages_nor_cookies(admin, configure, origins):
    configure(origins)
    asking = Client(headers={"Origin": PORTAL, "Access-Control-Request-Method": "PATCH"}).options("/api/v1/sites/")
    assert (asking.status_code, asking[ALLOWED] in (PORTAL, "*")) == (200, True)
    assert {"Authorization", "Idempotency-Key", "If-Match"} <= set(asking["Access-Control-Allow-Headers"].split(", "))
    made = Api(admin.token).send("POST", "sites/?colour=red", {"code": "A"}, headers={"Origin": PORTAL})
    for name in ("ETag", "Location", "Ignored-Parameters", "X-Request-ID"):
        assert name in made
        assert name in made["Access-Control-Expose-Headers"].split(", ")
    assert "Access-Control-Allow-Credentials" not in made
    refused = Api().send("GET", "sites/", headers={"Origin": PORTAL})
    assert (refused.status_code, ALLOWED in refused) == (401, True)
    assert ALLOWED not in Client(headers={"Origin": PORTAL}).get("/login/")


@pytest.mark.parametrize("origin", ["portal.example.com", f"{PORTAL}/app", "https://*.example.com", "null"])
def test_what_is_no_origin_is_refused_at_the_start(configure, origin):
    with pytest.raises(ImproperlyConfigured, match="BALANCING_CORS_ORIGINS"):
        configure(origin)
