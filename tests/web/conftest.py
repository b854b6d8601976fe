"""Pages are tested in-process with `pages_of`, and in Chromium against a real server and worker with `open_page`."""

import pytest
from django.test import Client

from tests.servers import Deployment
from tests.web.browser import DESKTOP, PHONE, Browser, chromium_path
from tests.web.server_users import add_users


@pytest.fixture
def pages_of(db):
    """`pages_of(technician)`: Django's test client, logged in as a user or as the user of an API client."""

    def log_in(who):
        client = Client()
        client.force_login(getattr(who, "user", who), backend="django.contrib.auth.backends.ModelBackend")
        return client

    return log_in


@pytest.fixture(scope="session")
def browser():
    chromium = Browser(chromium_path())
    yield chromium
    chromium.close()


@pytest.fixture(scope="session")
def server(browser):
    """Shared by all browser tests, so each makes a site of its own and expects others' records beside it."""
    with Deployment() as service:
        users = {role: {"roles": [role]} for role in ("viewer", "technician", "quality", "admin")}
        service.logins = add_users(service, **users, imperial={"roles": ["technician"], "unit_system": "imperial"})
        yield service


@pytest.fixture(params=[PHONE, DESKTOP], ids=["phone", "desktop"])
def screen(request):
    return request.param


@pytest.fixture
def open_page(browser, server):
    """`open_page("/path/", "technician", screen)`: a page, logged in as one of `server.logins` or as None."""
    pages = []

    def open_at(path, user="technician", screen=PHONE, *, on=server, **options):
        pages.append(page := browser.new_page(on.url, screen, **options))
        if user:
            page.context.add_cookies([{"name": "sessionid", "value": on.logins[user], "url": on.url}])
        page.goto(path)
        return page

    with browser.in_use():
        yield open_at
        for page in pages:
            page.context.close()
