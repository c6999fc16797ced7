import os
import shutil

import pytest

from tests.web.harness import PATIENCE_SECONDS, Daemon, morning


@pytest.fixture
def daemon(tmp_path):
    with Daemon(tmp_path / "data") as running:
        running.send(*morning())
        yield running


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Chromium on PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser):
    """Fails the test on any error in the browser's console that the test has not taken from `page.errors`."""
    # Far from the port's zone, so that the browser's own time cannot pass for port time.
    with browser.new_context(viewport={"width": 1440, "height": 900}, timezone_id="America/Anchorage") as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_SECONDS * 1000)
        page.errors, page.requested = [], []
        page.on("console", lambda message: message.type == "error" and page.errors.append(message.text))
        page.on("pageerror", lambda error: page.errors.append(f"{error}\n{error.stack}"))
        page.on("request", lambda request: page.requested.append(request.url))
        yield page
        assert page.errors == []
        assert [url for url in page.requested if url.startswith("http") and "//127.0.0.1:" not in url] == []
