import os

import pytest
from hypothesis import HealthCheck, settings

from nbar.runtime import memory
from tests.support.stack import running_stack

pytest.register_assert_rewrite("tests.support.files", "tests.support.commands")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SLOW = (
    "archive",
    "benchmarks",
    "cli",
    "i18n",
    "intake/cells/test_values",
    "intake/files",
    "intake/instruments/test_formats",
    "intake/terrain",
    "intake/test_limits",
    "method/ground/test_lines",
    "method/test_against_traced_rays",
    "method/test_invariants",
    "output/reports",
)
"""--quick leaves these out, and every test that needs the service."""


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out servers and slow tests")


def pytest_xdist_auto_num_workers(config):
    """One more than there are cores, because the tests of the service often wait."""
    return os.cpu_count() + (not config.getoption("--quick"))


def pytest_collection_modifyitems(config, items):
    """The files that start servers come first, so that no worker is left with one at the end."""
    with_servers = {item.path for item in items if "stack" in item.fixturenames}
    items.sort(key=lambda item: item.path not in with_servers and "cli" not in item.path.parts)

    def is_slow(item):
        return "stack" in item.fixturenames or item.nodeid.removeprefix("tests/").startswith(SLOW)

    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[item for item in items if is_slow(item)])
        items[:] = [item for item in items if not is_slow(item)]


def pytest_collection_finish():
    memory.keep_the_modules()


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """Shared by the tests that break nothing. Webhooks reach only the tests' own loopback."""
    with running_stack(
        tmp_path_factory.mktemp("stack"),
        "worker",
        "sweep",
        NBAR_WEBHOOK_ALLOW="127.0.0.1/32",
        NBAR_PUBLIC_RECORDS="1",
        NBAR_PUBLIC_RATE_LIMIT="0",
        NBAR_WEBHOOK_BACKOFF_S="0.05",
    ) as running:
        yield running


@pytest.fixture
def team(stack):
    """A new team, whose lists hold nothing that earlier tests have published."""
    stack.value("DELETE FROM listings WHERE public RETURNING 1")
    return stack.team()
