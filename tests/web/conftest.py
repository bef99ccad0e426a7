"""Each test has a work folder and a tab of its own. A module's tests share one browser."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parents[1] / "files/stored/work-1"
PATIENCE = 300_000
"""In milliseconds. It is long, so that a loaded machine or a first compilation is no fault."""


class Server:
    """`lsframework serve` on a free port of loopback."""

    def __init__(self, folder, *arguments):
        self.folder = folder
        command = [sys.executable, "-m", "lsframework", "serve", "--no-browser", "--folder", folder]
        # NiceGUI acts otherwise where it sees that pytest is running.
        environment = {key: value for key, value in os.environ.items() if "PYTEST" not in key}
        self.process = subprocess.Popen(
            [*command, *arguments], stdout=subprocess.PIPE, env=environment, text=True
        )
        self.address = self.process.stdout.readline().strip()
        self.origin = self.address.partition("/?")[0]

    def end(self):
        self.process.terminate()
        self.process.communicate()


class Tab:
    """A planner's tab, driven by what is written on the page."""

    def __init__(self, page):
        from playwright.sync_api import expect

        expect.set_options(timeout=PATIENCE)
        page.set_default_timeout(PATIENCE)
        self.page, self.expect, self.faults = page, expect, []
        page.on("pageerror", lambda error: self.faults.append(str(error)))

    def go(self, screen):
        link = self.page.get_by_role("navigation").get_by_role("link", name=screen)
        link.click()
        self.expect(link).to_have_attribute("aria-current", "page")
        self.connected()

    def connected(self):
        self.page.wait_for_function("window.did_handshake")

    def click(self, words):
        self.page.get_by_role("button", name=words, exact=True).first.click()

    def type(self, label, text, enter=False):
        self.page.get_by_label(label, exact=True).fill(text)
        if enter:
            self.page.keyboard.press("Enter")

    def sees(self, text):
        self.expect(self.page.get_by_text(text).first).to_be_visible()

    def sees_no(self, text):
        self.expect(self.page.get_by_text(text)).to_have_count(0)

    def costs(self, text):
        self.expect(self.page.locator("#cost")).to_have_text(text)

    def lot(self, item, period):
        return self.page.locator(f'.lot[data-item="{item}"][data-period="{period}"]')

    def upload(self, files):
        given = [
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
            for name, text in files.items()
        ]
        self.page.locator("input[type=file]").set_input_files(given)

    def download(self, words):
        with self.page.expect_download() as started:
            self.click(words)
        return started.value

    def is_accessible(self):
        axe = pytest.importorskip("axe_playwright_python.sync_playwright")
        found = axe.Axe().run(self.page).response["violations"]
        assert [(one["id"], one["nodes"][0]["html"]) for one in found] == []


@pytest.fixture
def serve(tmp_path):
    """Starts a server: on an empty folder, or on the stored work, which has a plan."""
    pytest.importorskip("nicegui")
    servers = []

    def start(*arguments, planned=False):
        if planned:
            shutil.copytree(SAMPLE, tmp_path / "work")
        servers.append(Server(tmp_path / "work", *arguments))
        return servers[-1]

    yield start
    for server in servers:
        server.end()


@pytest.fixture
def visit(browser):
    """Opens a server's address in a new tab, in a laptop's window."""
    context, tabs = browser.new_context(viewport={"width": 1366, "height": 768}), []
    asked = []
    context.on("request", lambda request: asked.append(request.url))

    def open_tab(server):
        tabs.append(tab := Tab(context.new_page()))
        tab.page.goto(server.address)
        tab.connected()
        return tab

    yield open_tab
    context.close()
    assert [fault for tab in tabs for fault in tab.faults] == []
    assert [url for url in asked if not url.startswith(("http://127.0.0.1:", "blob:"))] == []
