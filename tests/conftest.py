import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

# These start browsers, servers or commands, or run whole studies. `make quick` leaves them out.
SLOW = ("browser", "serving/", "test_docs.py", "test_command_line.py", "core/test_studies.py")

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(part in item.nodeid.partition("::")[0] for part in SLOW):
            item.add_marker("slow")


def pytest_sessionstart():
    threadpool_limits(1)
