"""The whole way, in Chromium: a real provider, the real server, and a virtual passkey."""

import json
import re
import time

import pytest
from playwright.sync_api import expect

from tests.servers import Deployment
from tests.web.browser import assert_sound

_EXPIRED = re.compile("status of 401")


@pytest.fixture(scope="module")
def service(browser, company):
    server = Deployment()
    # A passkey needs a host's name.
    server.named_url = server.url.replace("127.0.0.1", "localhost")
    client_id, secret = company.register(f"{server.named_url}/login/company/back/")
    server.env |= {
        "BALANCING_OIDC_ISSUER": company.url,
        "BALANCING_OIDC_CLIENT_ID": client_id,
        "BALANCING_OIDC_CLIENT_SECRET": secret,
        "BALANCING_OIDC_GROUPS": json.dumps({"QA": "quality", "Staff": ["viewer"]}),
        "BALANCING_LOG_LEVEL": "INFO",
    }
    with server:
        yield server


@pytest.fixture
def page(browser, service, company, screen):
    with browser.in_use():
        page = browser.new_page(service.named_url, screen)
        # The provider's own page would load a style sheet from the internet.
        page.context.route(re.compile(r"^https?://(?!localhost:|127\.0\.0\.1:)"), lambda route: route.fulfill(body=""))
        devices = page.context.new_cdp_session(page)
        devices.send("WebAuthn.enable")
        able = dict.fromkeys(("hasResidentKey", "hasUserVerification", "isUserVerified"), True)
        devices.send(
            "WebAuthn.addVirtualAuthenticator", {"options": {"protocol": "ctap2", "transport": "internal", **able}}
        )
        yield page
        page.context.close()


def submitted_job(service):
    job = service.start_job(service.new_fan())
    service.analysed(job)
    seen = service.call("GET", f"sessions/{job['id']}/review/")["result"]["hash"]
    service.call("POST", f"sessions/{job['id']}/submit/", {"result_hash": seen})
    return job


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def at_provider(page, company, subject):
    page.wait_for_url(f"{company.url}/**")
    page.locator("input[name=sub]").fill(subject)
    with page.expect_navigation(url=re.compile("^http://localhost")):
        page.locator("input[name=sub]").press("Enter")


def log_in(page, company, subject):
    page.get_by_role("link", name="Use the company login").click()
    at_provider(page, company, subject)


def begin_approval(page, job):
    page.goto(f"/jobs/{job['id']}/review/")
    page.locator("#approve").get_by_label("Comment").fill("Seen on site.")


def evidence(service, page, job):
    page.wait_for_url(f"**/jobs/{job['id']}/")
    sequence = service.call("GET", f"sessions/{job['id']}/review/")["signatures"][-1]["sequence"]
    page.goto(f"/machines/{job['machine']}/archive/{sequence}/")
    expect(page.locator("main")).to_contain_text("Seen on site.")
    return page.locator("dt:text('Confirmed with') + dd")


def test_log_in_at_the_provider_approve_with_each_means_and_lose_the_role(service, company, page):
    name = f"qa-{page.viewport_size['width']}"
    first, second, third = (submitted_job(service) for _ in range(3))
    company.employ(name, preferred_username=name, name="Simulated inspector", groups=["QA", "Staff"])
    page.goto("/account/")
    assert_sound(page, "login-company")
    log_in(page, company, name)
    expect(page.locator("main")).to_contain_text("Quality at all sites from the group QA")

    begin_approval(page, first)
    press(page, "Approve")
    company.employ(name, groups=["QA", "Staff"], auth_time=int(time.time()) + 1)
    at_provider(page, company, name)
    expect(evidence(service, page, first)).to_contain_text(f"Company login: {name}")

    page.goto("/account/security/")
    press(page, "Continue")
    company.employ(name, groups=["QA", "Staff"], auth_time=int(time.time()) + 1)
    at_provider(page, company, name)
    page.get_by_label("Name").fill("Work phone")
    press(page, "Add the passkey")
    code = page.locator("pre#secret").inner_text().splitlines()[0]
    assert_sound(page, "recovery-codes", axe=False)
    page.get_by_role("link", name="Done").click()
    page.get_by_text("Add an authenticator app").click()
    assert_sound(page, "ways-to-log-in")

    begin_approval(page, second)
    page.locator("#approve").get_by_label("Passkey").check()
    assert_sound(page, "review-with-means")
    press(page, "Approve")
    expect(evidence(service, page, second)).to_have_text("Passkey")

    # The login ends while a form is open. It is held through the next login, which takes the role away.
    page.goto("/account/")
    page.context.clear_cookies(name="sessionid")
    page.evaluate("() => { const now = Date.now; Date.now = () => now() + 61_000; }")
    page.get_by_label("Mail address").fill("qa@example.com")
    expect(page.locator("#page-alert")).to_contain_text("Your login has expired")
    press(page, "Close")
    press(page, "Save")
    expect(page.get_by_role("heading", name="Not saved yet")).to_be_visible()
    assert_sound(page, "held-form", expected=_EXPIRED, axe=False)
    company.employ(name, preferred_username=name, groups=["Staff"])
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Log in").click()
    log_in(tab := opened.value, company, name)
    tab.get_by_label("Recovery code").fill(code)
    press(tab, "Log in")
    tab.wait_for_url(f"{service.named_url}/")
    tab.close()
    press(page, "Send it again")
    expect(page.get_by_label("Mail address")).to_have_value("qa@example.com")
    expect(page.locator("main")).not_to_contain_text("Quality at")
    page.goto(f"/jobs/{third['id']}/review/")
    expect(page.locator("main")).to_contain_text("Only someone with the quality role")

    page.context.clear_cookies()
    page.goto("/account/")
    log_in(page, company, name)
    assert_sound(page, "second-factor", expected=_EXPIRED, axe=False)
    press(page, "Use a passkey")
    page.wait_for_url("**/account/")

    lines = [json.loads(line) for line in service.logs().splitlines() if line.startswith("{")]
    callers = {(line.get("user"), line.get("address")) for line in lines if "/review/" in line["message"]}
    assert {("admin", "127.0.0.1"), (name, "127.0.0.1")} <= callers
    assert service.env["BALANCING_OIDC_CLIENT_SECRET"] not in service.logs()
