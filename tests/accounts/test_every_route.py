"""Every route and page against every role and a foreign site.

The API tour makes a valid request of each operation. Each is first tried by every other kind of user, and rolled back.
"""

import re
from collections import defaultdict
from contextlib import contextmanager

import pytest
from django.apps import apps
from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Concat
from django.test import Client
from django.urls import get_resolver

from balancing_service.accounts.models import Grant, User
from balancing_service.accounts.services.tokens import issue_token
from balancing_service.assets.models import Instrument, Machine, Site
from tests.api import tour
from tests.api.tour_records import filled, oldest
from tests.api_client import Api, openapi_document, template_of
from tests.webhooks.fixtures import network, receiver, send

__all__ = ["network", "receiver", "send"]

ROLES = {"viewer", "technician", "quality", "admin"}
RECORD, STANDARDS, SIGN, ADMIN = {"technician", "admin"}, {"quality", "admin"}, {"quality"}, {"admin"}

# The first match holds. A write that matches nothing fails the test, so a new route has to be decided here.
WHO_MAY = [
    (r"\w+ (webhooks|users)/.*", ADMIN),
    (r"\w+ (me|tokens|calculations)/.*", ROLES),
    (r"GET .*", ROLES),
    (r"POST sessions/\{\w+\}/(approve|reject)/", SIGN),
    (r"POST batches/\{\w+\}/approve/", SIGN),
    (r"POST batches/\{\w+\}/certify/", RECORD | STANDARDS),
    (r"\w+ (batches|rotor-types)/.*", RECORD),
    (r"POST instruments/.*/recall/decisions/", SIGN),
    (r"POST certificates/\{\w+\}/withdraw/|PATCH sites/\{\w+\}/", STANDARDS),
    (r"POST (certificates/.*|(register|machines/\{\w+\})/checkpoints/)", RECORD | STANDARDS),
    (r"POST attachments/\{\w+\}/remove/", RECORD | STANDARDS),
    (r"POST (attachments|service-reports)/", RECORD),
    (r"\w+ (grades|instruments)/.*", STANDARDS),
    (r"\w+ (sites|issuer)/.*", ADMIN),
    (r"\w+ (machines|rotors|sessions|analyses|imports|import-mappings)/.*", RECORD),
]
OPEN_PAGES = {"healthz", "readyz", "login/", "setup/", "set-password/", "check/<str:code>/", "signing-certificate/"}
OPEN_PAGES |= {f"login/{step}/" for step in ("active", "company", "company/back", "passkey")}
OPEN_PAGES |= {"login/passkey/challenge/", "login/passkey/options/"}
# The shell of the app for work without signal. It holds no records, and must open after a login has expired.
OPEN_PAGES |= {"field/", "field/manifest.json", "field/words.json", "service-worker.js"}
SEARCH = "?q=fan"


def who_may(operation):
    return next(roles for pattern, roles in WHO_MAY if re.fullmatch(pattern, operation))


def user_with(name, roles, site=None):
    user = User.objects.create(username=name)
    user.set_password(tour.PASSWORD)
    user.save()
    for role in roles:
        Grant.objects.create(user=user, role=role, site=site)
    return Api(issue_token(user)[1], user)


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def content_of(response):
    return (b"".join(response.streaming_content) if response.streaming else response.content).decode(errors="replace")


def was_done(response):
    """A bulk request answers 200, with a status for each item."""
    items = response.json().get("results", []) if response.request["PATH_INFO"].endswith("/bulk/") else []
    return response.status_code < 300 and not (items and all(item["status"] == "refused" for item in items))


class Trials:
    """Stands in for the tour's recorder."""

    def __init__(self):
        self.others = {role: user_with(f"other-{role}", [role]) for role in ROLES}
        self.stranger = user_with("stranger", ROLES, Site.objects.create(code="ELSEWHERE"))
        self.tried, self.faults = set(), []

    def user(self, role):
        api = user_with(f"{role}-north", [role])
        send_for_real = api.send

        def send(method, path, body=None, **options):
            if method != "GET":
                self.try_as_others(method, path, body, options)
            return send_for_real(method, path, body, **options)

        api.send, api.examples = send, defaultdict(dict)
        return api

    def try_as_others(self, method, path, body, options):
        operation = f"{method} {template_of('/api/v1/' + path).removeprefix('/api/v1/')}"
        if operation in self.tried:
            return
        self.tried.add(operation)

        def attempt(api):
            with rolled_back():
                response = api.send(method, path, body, **options)
            for file in (options.get("files") or {}).values():
                if hasattr(file, "seek"):
                    file.seek(0)
            return response

        if attempt(Api()).status_code != 401:
            self.faults.append(f"{operation} is open without a token")
        # What a user does to their own tokens is not another's to try.
        allowed = who_may(operation) if "tokens/{" not in operation else set()
        for role in ROLES - (set() if allowed else ADMIN):
            response = attempt(self.others[role])
            if was_done(response) != (role in allowed) or (
                response.status_code not in (403, 404) and response.status_code > 300
            ):
                self.faults.append(f"{operation} answered {response.status_code} to {role}")
        # The register is one chain for all sites, and signing it shows nothing.
        if not re.search(" (me|calculations|register)/", operation) and was_done(attempt(self.stranger)):
            self.faults.append(f"{operation} worked for a user of another site")


@pytest.fixture
def trials(db, send, network, receiver):
    network.names["cmms.example.com"] = ["127.0.0.1"]
    tour.tour(done := Trials(), send, f"http://cmms.example.com:{receiver.server_port}/")
    Instrument.objects.update(site=Site.objects.get(code="NORTH"))
    Machine.objects.update(tag=Concat(Value("PRIVATE-"), "tag"))
    return done


def page_routes(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(pattern.pattern)
        if hasattr(pattern, "url_patterns"):
            yield from page_routes(pattern.url_patterns, route)
        elif "api/" not in route and route != "metrics":
            yield route


def assert_shows_nothing_foreign(path, response):
    private = ("PRIVATE-", "North works", "WO-20931", str(oldest("assets.machine").pk), str(oldest("jobs.session").pk))
    assert [text for text in private if text not in path and text in content_of(response)] == [], path


def test_every_route_and_page_needs_its_role_and_site(trials):
    """One test, because the tour is slow."""
    assert_reads_need_a_token_and_show_nothing_of_a_foreign_site(trials)
    assert_writes_need_their_role_and_site(trials)
    # Last, because it is not rolled back: the viewer may revoke their own token on the account page.
    assert_pages_need_a_login_and_neither_a_stranger_nor_a_viewer_changes_anything(trials)


def assert_writes_need_their_role_and_site(trials):
    writes = {
        f"{method.upper()} {template.removeprefix('/api/v1/')}"
        for template, operations in openapi_document()["paths"].items()
        for method in operations.keys() - {"get"}
    }
    for operation in sorted(writes - trials.tried):
        method, template = operation.split()
        trials.try_as_others(method, filled(template)[0], None, {})
    assert trials.faults == []


def assert_reads_need_a_token_and_show_nothing_of_a_foreign_site(trials):
    for template in (template for template, operations in openapi_document()["paths"].items() if "get" in operations):
        path, is_private = filled(template)
        path += SEARCH * path.endswith("search/")
        assert Api().send("GET", path).status_code == 401, path
        foreign = trials.stranger.send("GET", path)
        assert foreign.status_code in ((404,) if is_private else (200, 404)), path
        assert_shows_nothing_foreign(path, foreign)
        if not re.search("/tokens/{|/issuer/logo/", template):
            allowed = who_may(f"GET {template.removeprefix('/api/v1/')}")
            seen_by = {role for role, api in trials.others.items() if api.send("GET", path).status_code == 200}
            assert seen_by == allowed, path


def assert_pages_need_a_login_and_neither_a_stranger_nor_a_viewer_changes_anything(trials):
    def logged_in(api):
        (client := Client()).force_login(api.user, backend="django.contrib.auth.backends.ModelBackend")
        return client

    events = apps.get_model("events.event").objects
    stranger, viewer, before = logged_in(trials.stranger), logged_in(trials.others["viewer"]), events.count()
    for route in set(page_routes()) - OPEN_PAGES - {"logout/"}:
        path, is_private = filled(route)
        path += SEARCH * path.endswith("search/")
        assert Client().get(f"/{path}").get("Location", "").startswith("/login/"), path
        for response in (stranger.get(f"/{path}"), stranger.post(f"/{path}")):
            assert response.status_code in (403, 404, 405) or not is_private, path
            assert_shows_nothing_foreign(path, response)
        assert max(viewer.get(f"/{path}").status_code, viewer.post(f"/{path}").status_code) < 500, path
    assert events.count() == before
