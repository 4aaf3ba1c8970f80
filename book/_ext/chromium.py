"""Start the Chromium that is on the PATH, for the PDF, the tests and the benchmark."""

import shutil

from playwright.sync_api import Browser, Playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = next(filter(None, map(shutil.which, BROWSERS)), None)
OFFLINE = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


def launch(playwright: Playwright) -> Browser:
    if not CHROMIUM:
        raise SystemExit(f"this needs a browser on the PATH, one of {', '.join(BROWSERS)}")
    return playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
