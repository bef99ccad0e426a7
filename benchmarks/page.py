"""Prints how long a planner waits in the page, measured in Chromium from a key to what it shows.

Usage: python benchmarks/page.py [INSTANCE]

The examples are measured, and then the instance. Solve once beforehand, so that nothing compiles.
"""

import contextlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from lsframework.api.work import sources

SOLVE_SECONDS = {"example": 12, "instance": 20}
KEYS = ("+", "Shift+ArrowRight", "Shift+ArrowLeft", "-", "p", "p", "Delete")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
SHOWN_PLAN = "document.querySelector('.lanes').dataset.plan"


@contextlib.contextmanager
def served(browser, instance, folder):
    command = [sys.executable, "-m", "lsframework", "serve", "--no-browser", instance]
    with subprocess.Popen(
        [*command, "--folder", folder], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(200_000)
            page.goto(server.stdout.readline().strip())
            yield page
            page.close()
        finally:
            server.terminate()


def timed(page, action, condition, argument=None):
    began = time.perf_counter()
    action()
    page.wait_for_function(condition, arg=argument)
    return time.perf_counter() - began


def to_the_board(page, folder, seconds):
    """From the moment at which the solve ends, which is when its process writes its reply."""
    page.get_by_role("link", name="Solve", exact=True).click()
    page.wait_for_function("window.did_handshake && location.pathname === '/solve'")
    page.get_by_label("Seconds at most").fill(str(seconds))
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Stop").wait_for()
    page.get_by_role("link", name="Board", exact=True).click()
    while not list(folder.glob("jobs/*/reply.json")) and list(folder.glob("jobs/*")):
        time.sleep(0.01)
    return timed(page, lambda: None, "document.querySelector('.lot')")


def edits(page):
    page.locator(".lot[draggable=true]").first.click()
    page.locator("#lot-quantity").wait_for()
    for key in KEYS:
        before = page.evaluate(SHOWN_PLAN)
        changed = f"before => {SHOWN_PLAN} !== before"
        yield timed(page, lambda key=key: page.keyboard.press(key), changed, before)


def scrolls(page):
    in_view = """() => {
        const lanes = document.querySelector('.lanes');
        const tops = [...lanes.querySelectorAll('.lane')].map((lane) => lane.offsetTop);
        return tops.some((top) => top >= lanes.scrollTop && top < lanes.scrollTop + 100);
    }"""
    for share in (0.25, 0.5, 0.9, 0):
        jump = f"lanes => lanes.scrollTop = {share} * lanes.scrollHeight"
        yield timed(page, lambda jump=jump: page.locator(".lanes").evaluate(jump), in_view)


def search(page):
    item = page.locator(".lot").last.get_attribute("data-item")
    only_it = """item => {
        const lots = [...document.querySelectorAll('.lot')];
        return lots.length && lots.every((lot) => lot.dataset.item.includes(item));
    }"""
    return timed(page, lambda: page.get_by_label("Find an item").fill(item), only_it, item)


def measure(browser, instance, seconds):
    with tempfile.TemporaryDirectory() as work, served(browser, instance, work) as page:
        board, priced = to_the_board(page, Path(work), seconds), list(edits(page))
        figures = board, statistics.median(priced), max(priced), max(scrolls(page)), search(page)
    print(f"| {instance.stem} |", *(f"{figure:.2f} s |" for figure in figures), flush=True)


if __name__ == "__main__":
    print(
        "| Plant | Board after a plan | Edit, median | Edit, slowest | Scroll, slowest | Search |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as scratch:
        chromium = driver.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for example in sources.EXAMPLES:
            ((name, content),) = sources.of_example(example).items()
            (path := Path(scratch) / name).write_bytes(content)
            measure(chromium, path, SOLVE_SECONDS["example"])
        for given in sys.argv[1:]:
            measure(chromium, Path(given), SOLVE_SECONDS["instance"])
