"""Judging an address is arithmetic: nothing here opens a connection or looks up a name."""

from contextlib import suppress
from ipaddress import ip_network

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balancing_service.webhooks.addresses import Target, checked_url, is_allowed, target_of

# From IANA's registries of special-purpose addresses, with the forms of IPv6 that wrap an IPv4 address.
NOT_PUBLIC = """
    0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.0.0.1 127.255.0.9 169.254.0.7 172.16.0.1 172.31.255.255 192.0.0.100
    192.0.2.1 192.88.99.1 192.168.1.1 198.18.0.1 203.0.113.9 224.0.0.1 239.1.1.1 240.0.0.1 255.255.255.255
    :: ::1 ::127.0.0.1 ::ffff:127.0.0.1 ::ffff:10.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 100::1
    2001::1 2001:db8::1 2002:7f00:1:: 3fff::1 fc00::1 fd12::1 fe80::1 fe80::1%eth0 fec0::1 ff02::1 ff0e::1
"""


@pytest.mark.parametrize("address", NOT_PUBLIC.split())
def test_an_address_that_is_not_public_is_not_allowed(address):
    assert not is_allowed(address)


@pytest.mark.parametrize("address", ["11.0.0.1", "172.32.0.1", "100.128.0.1", "::ffff:11.0.0.1", "2a00::1"])
def test_a_public_address_is_allowed(address):
    assert is_allowed(address)


def test_the_allow_list_opens_its_networks_and_no_others(settings):
    settings.WEBHOOK_ALLOWED_NETWORKS = [ip_network("10.20.0.0/16"), ip_network("fd12::/32")]
    assert all(map(is_allowed, ["10.20.3.4", "::ffff:10.20.3.4", "fd12::9"]))
    assert not any(map(is_allowed, ["10.21.0.1", "127.0.0.1", "fd13::9"]))


@pytest.mark.parametrize(
    "host",
    ["127.1", "2130706433", "0x7f.1", "0177.0.0.1", "127.0.0.1.", "[::ffff:7f00:1]", "LOCALHOST", "a.localhost."],
)
def test_every_spelling_of_loopback_is_refused_on_sight(host):
    with pytest.raises(ValueError, match="BALANCING_WEBHOOK_ALLOWED_NETWORKS"):
        checked_url(f"http://{host}/")


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("ftp://cmms.test/", "http or https"),
        ("cmms.test/hook", "http or https"),
        ("https://", "http or https"),
        ("https://cmms.test:0/", "http or https"),
        ("https://cmms.test:70000/", "http or https"),
        ("https://[::1/", "http or https"),
        ("https://a..test/", "http or https"),
        ("https://user:word@cmms.test/", "password"),
        ("https://cmms.test\\@other.test/", "backslashes"),
        ("https://cmms.test/\r\nX-Extra: 1", "spaces"),
        ("https://cmms.test/é", "percent-encode"),
    ],
)
def test_a_malformed_url_is_refused_with_its_cause(url, cause):
    with pytest.raises(ValueError, match=cause):
        checked_url(url)


def test_a_url_keeps_its_query_and_drops_its_fragment():
    assert target_of("HTTPS://CMMS.test?key=1#top") == Target("cmms.test", 443, "/?key=1", uses_tls=True)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["http://", "https://", ""]), st.text("abf019.:[]%@/-_x?#\\ é\0", max_size=20))
def test_any_url_is_refused_or_gives_a_usable_target(scheme, rest):
    target = None
    with suppress(ValueError):
        target = target_of(checked_url(scheme + rest))
    assert target is None or (target.host and 0 < target.port < 2**16 and target.path.startswith("/"))
