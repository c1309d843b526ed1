import shutil

import pytest
from playwright.sync_api import Error, sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            launched = playwright.chromium.launch(
                executable_path=shutil.which("chromium") or shutil.which("google-chrome")
            )
        except Error:
            pytest.skip("needs Chromium, which is not installed")
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """It fails the test on any error, dialog or request beyond the file."""
    page, trouble = browser.new_page(viewport={"width": 1100, "height": 1400}), []
    page.set_default_timeout(10_000)
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.endswith(".html") or trouble.append(request.url))
    yield page
    page.close()
    assert trouble == []
