import pytest


@pytest.fixture
def new_tab(browser):
    """Opens tabs of one browser. Any error that is logged, and any request to elsewhere, fails the test."""
    faults, context = [], browser.new_context(viewport={"width": 1366, "height": 768}, reduced_motion="reduce")
    context.on("request", lambda r: r.url.startswith(("http://127.0.0.1:", "data:", "blob:")) or faults.append(r.url))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda error: faults.append(error.error))
    yield context.new_page
    context.close()
    assert faults == []


@pytest.fixture
def page(new_tab):
    return new_tab()
