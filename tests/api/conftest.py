"""A real browser for the tests of pages."""

import re
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=30_000)

PHONE = {"width": 375, "height": 700}
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")  # the quickest first


def is_fault(message):
    """The browser also logs an error when the service rightly refuses a request."""
    return message.type == "error" and not re.search(r"status of 4\d\d", message.text)


@pytest.fixture(scope="module")
def chromium():
    if not (path := next(filter(None, map(shutil.which, _BROWSERS)), None)):
        pytest.skip("needs the system's Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@pytest.fixture
def computer(chromium, stack):
    """Opens a page with cookies of its own. Any error on its console fails the test.

    The Content-Security-Policy makes an error of anything that a page loads from outside.
    """
    errors = []

    def new_page(token=None, url=stack.url, *, is_phone=False):
        size = {"viewport": PHONE} if is_phone else {}
        page = exits.enter_context(chromium.new_page(base_url=url, locale="en", **size))
        page.on("console", lambda message: is_fault(message) and errors.append(message.text))
        page.on("pageerror", errors.append)
        if token:
            page.goto("/")
            page.get_by_label("Token").fill(token)
            page.keyboard.press("Enter")
            expect(page.get_by_role("heading", name="Archive")).to_be_visible()
        return page

    with ExitStack() as exits:
        yield new_page
    assert errors == []


@pytest.fixture
def page(computer, team):
    """Signed in as the team's admin."""
    return computer(team.token, team.url)
