import os
from importlib import import_module

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from tests.live import NO_CHROMIUM, chromium, find_chromium

# These start browsers, servers or commands, or run whole studies. `make quick` leaves them out.
SLOW = ("browser", "serving/", "test_docs.py", "test_command_line.py", "core/test_studies.py")
# Other browsers, JupyterLab and installations: `make test-elsewhere` runs these, and only it.
ELSEWHERE = ("test_other_browsers.py", "test_installed.py", "_in_jupyter_lab")

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_CHROMIUM)
    with chromium() as launched:
        yield launched


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(part in item.nodeid.partition("::")[0] for part in SLOW):
            item.add_marker("slow")
        if any(part in item.nodeid for part in ELSEWHERE):
            item.add_marker("elsewhere")
    # Slow files first, so that the workers finish together.
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


def pytest_sessionstart():
    # Kronbeam's workers give way to other processes, and would starve beside the other tests.
    if hasattr(os, "nice"):
        os.nice(max(0, 14 - os.nice(0)))
    # The test workers fill the cores. The limit reaches only libraries that are already loaded.
    import_module("scipy.linalg")
    threadpool_limits(1)
