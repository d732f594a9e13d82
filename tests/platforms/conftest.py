import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.platforms.podman import build_images


@pytest.fixture(scope="session")
def images():
    build_images()


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))
