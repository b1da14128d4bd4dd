import shutil
import socket
import time

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
# No name is looked up, so Firefox can reach nothing beyond this machine.
FIREFOX_PREFERENCES = {"network.dns.disabled": True, "dom.ipc.processPrelaunch.enabled": False}


def installed(names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"No {names[0]}")


@pytest.fixture(scope="module")
def browser():
    program = installed(BROWSERS)
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page offline. Any error, dialog or outside request fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1250, "height": 900})
    context.set_default_timeout(60_000)
    faults = []

    def open_page(result, **options):
        page, address = context.new_page(), result.to_html(tmp_path / "r.html", **options).as_uri()
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda asked: asked.url.startswith("http") and faults.append(asked.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert not faults


class Tab:
    """What a test does in either browser. Playwright cannot drive a Firefox but its own."""

    def wait_for(self, expression):
        deadline = time.monotonic() + 60
        while not (value := self.read(expression)):
            assert time.monotonic() < deadline, expression
            time.sleep(0.05)
        return value


class ChromiumTab(Tab):
    def __init__(self, page):
        self.go, self.back, self.other_returns = page.goto, page.go_back, []
        self.read, self.click, self.type = page.evaluate, page.click, page.type
        self._page = page

    def choose(self, select, index):
        self._page.select_option(select, index=index)


class FirefoxTab(Tab):
    def __init__(self, driver):
        # Firefox restores forms on a reload too.
        self.go, self.back, self.other_returns = driver.navigate, driver.go_back, [driver.refresh]
        self._driver = driver

    def read(self, expression):
        return self._driver.execute_script(f"return {expression}", sandbox=None)

    def click(self, selector):
        self._driver.find_element("css selector", selector).click()

    def type(self, selector, text):
        self._driver.find_element("css selector", selector).send_keys(text.replace("\n", "\ue007"))

    def choose(self, select, index):
        self.click(f"{select} option:nth-child({index + 1})")


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    program = installed(("firefox", "firefox-esr"))
    marionette = pytest.importorskip("marionette_driver.marionette")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    folder = tmp_path_factory.mktemp("firefox")
    driver = marionette.Marionette(
        app="fxdesktop",
        bin=program,
        port=port,
        headless=True,
        prefs=FIREFOX_PREFERENCES,
        workspace=str(folder),
        gecko_log=str(folder / "log"),
    )
    driver.start_session()
    driver.set_window_rect(width=1300, height=900)
    yield driver
    driver.cleanup()


@pytest.fixture(params=["chromium", "firefox"])
def tab(request):
    """An empty tab without a network, in each browser."""
    if request.param == "firefox":
        yield FirefoxTab(request.getfixturevalue("firefox"))
        return
    with request.getfixturevalue("browser").new_context(offline=True) as context:
        context.set_default_timeout(60_000)
        yield ChromiumTab(context.new_page())
