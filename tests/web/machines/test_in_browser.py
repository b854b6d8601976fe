"""The pages of machines and accounts in Chromium: full in the demo's plant, and empty in a new site."""

import re
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from tests.servers import Deployment
from tests.web.browser import assert_sound

pytestmark = pytest.mark.xdist_group("plant")

SCRIPT = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def demo(browser):
    with Deployment(serve_arguments=["--demo"]) as service:
        service.password = re.search(r"^Password: (\S+)$", service.logs(), re.MULTILINE)[1]
        yield service


@pytest.fixture
def visit(browser, demo, screen):
    """A page at `path`, reached through the login as after scanning a label."""
    with browser.in_use():
        page = browser.new_page(demo.url, screen)

        def log_in(path):
            page.goto(path)
            page.get_by_label("Username").fill("Demo")
            page.get_by_label("Password").fill(demo.password)
            page.get_by_role("button", name="Log in").click()
            page.wait_for_url(demo.url + path)
            return page

        yield log_in
        page.context.close()


def follow(page, name, picture, role="link", **options):
    with page.expect_navigation():
        page.get_by_role("main").get_by_role(role, name=name).first.click()
    assert_sound(page, picture, **options)


def test_from_the_overview_to_a_machine_and_its_archive(visit):
    page = visit("/")
    expect(page.locator("#rotors .row").first).to_contain_text("FAN-102")
    assert_sound(page, "overview")
    page.get_by_label("Find a machine").fill("fan 101")
    expect(page.locator("#results .row")).to_have_count(1)
    assert_sound(page, "overview-search", axe=False)
    follow(page, "FAN-101", "machine")
    follow(page, "Approved", "entry-approval")
    follow(page, "The result in entry", "entry-result")
    page.goto("/machines/")
    page.get_by_role("searchbox", name="Search", exact=True).fill("pump")
    expect(page.locator("#results .row")).to_have_count(2)
    page.get_by_label("State").select_option("awaiting_approval")
    expect(page.locator("#results .row")).to_have_count(1)
    page.reload()
    expect(page.locator("#results .row")).to_have_count(1)
    page.goto("/machines/")
    assert_sound(page, "machines")


def test_the_pages_fit_in_german(visit):
    page = visit("/")
    page.set_extra_http_headers({"Accept-Language": "de"})
    for path, picture in (("/machines/new/", "form"), ("/machines/", "machines"), ("/", "overview")):
        page.goto(path)
        assert_sound(page, f"de-{picture}", axe=False)
    page.goto("/machines/find/?q=FAN-101")
    assert_sound(page, "de-machine", axe=False)
    follow(page, "QR-Etikett", "de-label", axe=False)
    page.go_back()
    follow(page, "Freigegeben", "de-approval", axe=False)
    follow(page, "Ergebnis in Eintrag", "de-result", axe=False)
    follow(page, "Auftrag öffnen", None, axe=False)
    job = page.url
    for step in ("review", "amend"):
        page.goto(f"{job}{step}/")
        assert_sound(page, f"de-{step}", axe=False)


def test_a_new_machine_with_a_long_name_that_looks_like_a_script(visit):
    page = visit("/machines/new/")
    page.on("dialog", lambda dialog: page.console_errors.append("a script ran"))
    assert_sound(page, "machine-new")
    page.get_by_label("Tag").fill(tag := f"{SCRIPT}{uuid4().hex[:4]}")
    page.get_by_label("Name").fill("W" * 200)
    follow(page, "Save", "machine-empty", "button")
    expect(page.locator("h1")).to_have_text(tag)
    follow(page, "QR label", "label")
    page.goto("/machines/")
    assert_sound(page, axe=False)


def test_the_account_pages(visit):
    page = visit("/account/")
    follow(page, "New token", "token-new")
    page.get_by_label("Name").fill("Maintenance system")
    follow(page, "Create the token", "token-made", "button")
    follow(page, "Done", "account")
    page.goto("/sites/")
    assert_sound(page, "sites", axe=False)
    follow(page, "Simulated plant", "site")
    page.goto("/users/")
    assert_sound(page, "users")
    follow(page, "Demo inspector", "user")


def test_a_new_user_chooses_a_password(visit):
    page = visit("/users/new/")
    page.get_by_label("Username").fill(f"viewer-{uuid4().hex[:4]}")
    page.get_by_role("group", name="Simulated plant").get_by_label("Viewer").check()
    follow(page, "Create the user", "password-link", "button", axe=False)
    link = page.locator("#secret").inner_text()
    page.context.clear_cookies()
    page.goto(link)
    assert_sound(page, "set-password")
    for label in ("New password", "New password again"):
        page.get_by_label(label, exact=True).fill("three simulated words")
    follow(page, "Set the password", None, "button", axe=False)
    expect(page.locator("h1")).to_have_text("Simulated plant")
