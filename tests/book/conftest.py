import pytest
from playwright.sync_api import sync_playwright

from book._ext.chromium import launch


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)
