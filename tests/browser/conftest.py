"""Chromium against a live server. A test fails if the page logs an error."""

from pathlib import Path

import pytest

from tests import needs

HERE = Path(__file__).parent


def pytest_collection_modifyitems(items):
    for item in items:
        if HERE in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="module")
def chromium(django_db_setup):
    """Playwright keeps an event loop running, so it must stop before other modules' tests."""
    from django.db import connections
    from playwright.sync_api import sync_playwright

    # The headless shell is the same engine without a browser's windows, and a quarter quicker.
    program = needs.program(
        "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    )
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()
        connections.close_all()


@pytest.fixture
def visitor(chromium, live_server, transactional_db):
    from tests.browser.visitor import WIDE, Visitor

    context = chromium.new_context(base_url=live_server.url, viewport=WIDE, locale="en-GB")
    context.set_default_timeout(60_000)
    visitor = Visitor(context.new_page())
    yield visitor
    context.close()
    assert visitor.errors == []
