import pytest

from tests.platforms.podman import build_images


@pytest.fixture(scope="session")
def images():
    build_images()
