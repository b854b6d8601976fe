"""Proxies' headers, a NUL, and the service's own address, in process."""

import runpy
from ipaddress import ip_network
from types import SimpleNamespace

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.test import Client

from balancing_service.client_address import client_address
from balancing_service.settings import environment

PROXY, CLIENT, CLAIM = "10.0.0.2", "192.0.2.7", "198.51.100.1"


@pytest.mark.parametrize(
    ("has_tls", "listed", "peer", "forwarded", "expected"),
    [
        (False, [], CLIENT, CLAIM, CLIENT),
        (True, [], PROXY, f"{CLAIM}, {CLIENT}", CLIENT),
        (True, ["10.0.0.0/24"], CLIENT, CLAIM, CLIENT),
        (False, ["10.0.0.0/24"], PROXY, f"{CLAIM}, 10.0.0.9, {CLIENT}, 10.0.0.3", CLIENT),
        (False, ["10.0.0.0/24"], f"::ffff:{PROXY}", f"{CLIENT}:51234", CLIENT),
        (True, [], PROXY, "[2001:db8::1]:443", "2001:db8::1"),
        (True, [], PROXY, "fe80::1%<b>", "fe80::1"),
        (True, [], PROXY, f"{CLAIM}, unknown", PROXY),
        (True, [], PROXY, "", PROXY),
    ],
)
def test_an_address_is_believed_only_from_a_trusted_proxy(settings, has_tls, listed, peer, forwarded, expected):
    settings.BEHIND_TLS_PROXY, settings.TRUSTED_PROXIES = has_tls, list(map(ip_network, listed))
    request = Client().get("/api/none/", REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded).wsgi_request
    assert request.META["REMOTE_ADDR"] == client_address(request.META) == expected


@pytest.mark.parametrize(
    ("peer", "host", "expected"),
    [
        (PROXY, "balancing.example", "https://balancing.example:8443/"),
        (PROXY, "127.0.0.1:8000", "https://balancing.example:8443/"),
        (PROXY, "second.example:9443", "https://second.example:9443/"),
        (CLIENT, "127.0.0.1:8000", "http://127.0.0.1:8000/"),
        (CLIENT, "balancing.example:8000", "http://balancing.example:8000/"),
    ],
)
def test_links_lead_back_the_way_the_request_came(settings, peer, host, expected):
    settings.PUBLIC_URL, settings.TRUSTED_PROXIES = "https://balancing.example:8443", [ip_network(PROXY)]
    settings.ALLOWED_HOSTS = ["127.0.0.1", "balancing.example", "second.example"]
    reply = Client().get("/api/none/", REMOTE_ADDR=peer, HTTP_HOST=host, HTTP_X_FORWARDED_PROTO="https")
    assert reply.wsgi_request.build_absolute_uri("/") == expected


@pytest.mark.parametrize(
    ("public_url", "origin", "fetched_from", "said"),
    [
        ("", "https://testserver:8443", "", "must set BALANCING_PUBLIC_URL"),
        ("", "https://balancing.example", "same-origin", "You opened the service at https://balancing.example,"),
        ("http://other.example", "https://testserver", "same-origin", "Open the service at http://other.example,"),
        ("", "https://stranger.example", "", "This form has expired"),
        ("", "https://testserver:8443", "same-site", "This form has expired"),
        ("", "http://testserver", "same-origin", "This form has expired"),
    ],
)
def test_a_missing_public_address_is_named(db, settings, public_url, origin, fetched_from, said):
    settings.PUBLIC_URL = public_url
    reply = Client(enforce_csrf_checks=True).post("/login/", headers={"Origin": origin, "Sec-Fetch-Site": fetched_from})
    assert (reply.status_code, said in reply.text) == (403, True)


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/machines/a%00/", {}, 404),
        ("/static/%00", {}, 404),
        ("/api/v1/sites/%00/", {}, 404),
        ("/machines/?%00=1", {}, 400),
        ("/api/v1/sites/?code=a&code=%00", {}, 400),
        ("/api/v1/sites/", {"Idempotency-Key": "a\0"}, 400),
        ("/login/", {"User-Agent": "a\0"}, 400),
        ("/login/", {"Cookie": 'sessionid="abcdefgh\\000"; csrftoken="\\000"; messages="\\000"'}, 200),
    ],
)
def test_a_nul_is_refused_or_ignored(admin, settings, path, headers, status):
    settings.WHITENOISE_AUTOREFRESH = not path.startswith("/static/")
    reply = Client().get(path, headers={"Authorization": f"Bearer {admin.token}"} | headers)
    assert reply.status_code == status
    assert "\0" not in "".join([reply.wsgi_request.path_info, *reply.wsgi_request.COOKIES.values()])


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
def test_hsts_claims_more_only_when_asked(monkeypatch):
    def claims(**given):
        given["BALANCING_PUBLIC_URL"] = "https://balancing.example"
        monkeypatch.setattr(environment, "os", SimpleNamespace(environ=given))
        found = runpy.run_module("balancing_service.settings.deployment")
        return found["SECURE_HSTS_INCLUDE_SUBDOMAINS"], found["SECURE_HSTS_PRELOAD"]

    assert claims() == (False, False)
    assert claims(BALANCING_HSTS_SUBDOMAINS="1", BALANCING_HSTS_PRELOAD="1") == (True, True)
    for wrong in ({"BALANCING_HSTS_PRELOAD": "1"}, {"BALANCING_HSTS_SUBDOMAINS": "no"}):
        with pytest.raises(ImproperlyConfigured, match="BALANCING_HSTS_SUBDOMAINS"):
            claims(**wrong)
