import pytest

from tests.browser.dashboard import Dashboard
from tests.live import serving


@pytest.fixture(scope="session")
def server():
    with serving() as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture
def visit(browser, server):
    """Opens dashboards. The test fails on a console error, or a request to another host."""
    opened = []

    def open_dashboard(suffix="", size=(1366, 768), url=None, context=None, **options):
        viewport = dict(zip(("width", "height"), size, strict=True))
        context = context or browser.new_context(viewport=viewport, **options)
        opened.append(Dashboard(context.new_page(), url or server.url, suffix))
        return opened[-1]

    yield open_dashboard
    problems = [problem for dashboard in opened for problem in dashboard.problems]
    for dashboard in opened:
        dashboard.page.context.close()
    assert problems == []


@pytest.fixture
def app(visit):
    return visit()
