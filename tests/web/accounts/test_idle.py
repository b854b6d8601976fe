import pytest

from balancing_service.assets.models import Site
from tests.quality.signing import PASSWORD, with_password
from tests.web.accounts.visitor import Visitor
from tests.web.html_forms import form_values


@pytest.fixture
def visitor(admin, settings, wait):
    settings.IDLE_MINUTES = 10
    (visitor := Visitor()).log_in(with_password(admin))
    return visitor


@pytest.mark.parametrize(
    ("method", "path", "headers", "is_activity"),
    [
        ("GET", "/account/", {}, True),
        ("POST", "/login/active/", {}, True),
        ("GET", "/users/", {"HX-Request": "true"}, False),
        ("GET", "/field/user/", {}, False),
        ("POST", "/field/send/", {}, False),  # A phone that is refused tries again every few seconds.
        ("GET", "/static/web/app.css", {}, False),
    ],
)
def test_only_a_person_keeps_a_login_alive(visitor, wait, method, path, headers, is_activity):
    for _ in range(3):
        wait(4 * 60)
        visitor.generic(method, path, headers=headers).getvalue()
    assert visitor.is_in == is_activity


def test_an_idle_login_ends_for_good_and_says_why(visitor, wait):
    key = visitor.cookies["sessionid"].value
    wait(601)
    assert "had not used the service for a while" in visitor.get("/account/", follow=True).text
    wait(-601)
    visitor.cookies["sessionid"] = key
    assert not visitor.is_in


def test_the_cookie_of_another_login_revives_nothing(visitor, admin, wait):
    wait(601)
    (other := Visitor()).log_in(admin)
    visitor.cookies["active"] = other.cookies["active"].value
    assert not visitor.is_in


def test_zero_switches_it_off(visitor, wait, settings):
    settings.IDLE_MINUTES = 0
    wait(24 * 3600)
    assert visitor.is_in


def test_a_form_that_is_sent_too_late_is_held_and_then_saved(visitor, admin, wait):
    typed = form_values(visitor.get("/sites/new/")) | {"code": "LATE", "name": 'A "<b>" & co', "password": PASSWORD}
    wait(601)
    held = visitor.post("/sites/new/", typed)
    assert held.status_code == 401
    assert "password" not in form_values(held)
    assert "<b>" not in held.text
    assert not Site.objects.exists()
    visitor.log_in(admin)
    visitor.send_held(held)
    assert Site.objects.get().name == 'A "<b>" & co'


def test_scripts_hear_that_the_login_has_ended(visitor, wait):
    wait(601)
    assert visitor.post("/login/active/").status_code == 401
    assert visitor.post("/sites/new/", {"csrfmiddlewaretoken": "x"}, headers={"HX-Request": "true"}).status_code == 401
    assert visitor.post("/field/send/", "{}", "application/json").url.startswith("/login/")
    assert visitor.post("/logout/", {"csrfmiddlewaretoken": "x"}).url == "/login/"
