"""Real Chromium for tests, and the checks that every page must pass."""

import asyncio
import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
DESKTOP = {"viewport": {"width": 1366, "height": 900}}

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_PATIENCE_MS = 30_000


def chromium_path():
    wanted = os.environ.get("BALANCING_CHROMIUM")
    found = next(filter(None, map(shutil.which, [wanted] if wanted else _NAMES)), None)
    if not found:
        reason = "The browser tests need Chromium on PATH, or its path in BALANCING_CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return found


class Browser:
    """One Chromium for all tests.

    Playwright's sync API marks its event loop as running in this thread, and Django then refuses queries and hands
    out other connections. So the mark is set only while a test has the browser `in_use`.
    """

    def __init__(self, executable):
        from playwright.sync_api import expect, sync_playwright

        expect.set_options(timeout=_PATIENCE_MS)
        self._executable, self._playwright = executable, sync_playwright().start()
        self._loop = asyncio.get_running_loop()
        try:
            # The same engine without windows opens a page in a quarter of the time. It cannot install an app.
            shell = None if os.environ.get("BALANCING_CHROMIUM") else shutil.which("chromium-headless-shell")
            self._chromium = self._playwright.chromium.launch(executable_path=shell or executable)
        finally:
            asyncio._set_running_loop(None)

    @contextmanager
    def in_use(self):
        asyncio._set_running_loop(self._loop)
        try:
            yield
        finally:
            asyncio._set_running_loop(None)

    def new_page(self, base_url, screen, **options):
        """A page with its own cookies. `page.console_errors` collects what `assert_sound` looks at."""
        # A service worker would answer in place of the routes that tests intercept.
        options = {"service_workers": "block", **screen, **options}
        return _watched(self._chromium.new_context(base_url=base_url, **options).new_page())

    def start_phone(self, base_url, profile, *, arguments=(), **options):
        """A page in a Chromium of its own, which keeps its storage in the folder `profile` when it is closed."""
        phone = self._playwright.chromium.launch_persistent_context(
            profile, executable_path=self._executable, args=arguments, base_url=base_url, **PHONE, **options
        )
        return _watched(phone.pages[0])

    def close(self):
        with self.in_use():
            self._chromium.close()
            self._playwright.stop()


def _watched(page):
    page.set_default_timeout(_PATIENCE_MS)
    errors = page.console_errors = []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    return page


def assert_sound(page, picture=None, *, axe=True, expected=None):
    """No console error so far, no sideways scroll, no serious or critical axe-core finding.

    With BALANCING_SCREENSHOTS set to a folder, a page that names its `picture` is saved there first.
    `expected` is a pattern for the errors that the test itself causes.
    """
    page.wait_for_load_state()
    page.locator(".htmx-swapping, .htmx-settling").first.wait_for(state="detached")
    width = page.viewport_size["width"]
    if picture and (folder := os.environ.get("BALANCING_SCREENSHOTS")):
        page.screenshot(path=Path(folder) / f"{picture}-{width}.png", full_page=True, caret="initial")
    errors = [each for each in page.console_errors if not (expected and expected.search(each))]
    assert errors == [], errors
    assert page.evaluate("document.documentElement.scrollWidth") <= width, f"{page.url} scrolls sideways"
    if axe:
        assert _serious_findings(page) == []


def _serious_findings(page):
    from axe_playwright_python.sync_playwright import Axe

    # Preloading fetches the style sheets again, which only experimental rules need.
    found = Axe().run(page, options={"resultTypes": ["violations"], "preload": False}).response["violations"]
    return [
        f"{violation['id']}: {node['html'][:200]} {node['failureSummary']}"
        for violation in found
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
