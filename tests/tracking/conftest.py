import pytest

from tests.tracking.site import Site, monitor


@pytest.fixture(scope="session")
def sights():
    """Two days in which nothing moves."""
    return Site().sights()


@pytest.fixture(scope="session")
def plain(sights):
    return monitor(sights)
