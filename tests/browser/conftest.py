import pytest

from tests.browser.driver import App, serving

LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture(scope="session")
def server():
    with serving() as running:
        yield running


@pytest.fixture
def new_app(browser, server):
    """Opens tabs. No test may leave an error in a console or in the server's log."""
    context = browser.new_context(viewport=LAPTOP)
    logged = len(server.log.read_text())
    apps = []

    def open_tab(query="", url=server.url):
        apps.append(App(context.new_page(), url))
        return apps[-1].open(query)

    yield open_tab
    faults = [fault for app in apps for fault in app.faults]
    context.close()
    assert faults == []
    assert "Traceback" not in server.log.read_text()[logged:]


@pytest.fixture
def app(new_app):
    return new_app()
