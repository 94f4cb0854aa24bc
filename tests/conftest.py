import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"
QUIET_BROWSER = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


def unavailable(resource, reason):
    """Skip the test, or fail it where NETGRAFT_REQUIRE lists `resource`, as it does in CI."""
    required = resource in os.environ.get("NETGRAFT_REQUIRE", "").split()
    (pytest.fail if required else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout."""
    if not SHARED.is_dir():
        unavailable("shared", "needs the reference material in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium: the one in NETGRAFT_CHROMIUM, else on PATH, else Playwright's own."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = shutil.which(os.environ.get("NETGRAFT_CHROMIUM", "chromium"))
        if not chromium and not Path(playwright.chromium.executable_path).exists():
            unavailable("browser", "needs Chromium; `python3 run.py test` says how to get it")
        launched = playwright.chromium.launch(executable_path=chromium, args=QUIET_BROWSER)
        yield launched
        launched.close()
