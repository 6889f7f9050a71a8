"""Drives the real page in Chromium, for the tests and the benchmarks."""

import os
import re
import shutil
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from isc_core.scenario.links import from_token
from tasks import browser
from tests.processes import QUIET_BROWSER

# A test's page lives for seconds: too few to repay optimising its scripts or collecting garbage.
FRUGAL = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--js-flags=--no-turbofan --no-maglev --no-flush-bytecode --single-threaded-gc"
    " --min-semi-space-size=64 --max-semi-space-size=64 --initial-old-space-size=1024",
]
IN_PHONE_MENU = "node => Boolean(node.closest('#toolbar, .present, .help'))"
OPENER = """node => node.closest(".menu, .group")
    ?.querySelector(":is(.opener, .fold)[aria-expanded=false]")"""


@contextmanager
def chromium(frugal=False):
    """A frugal one takes a quarter less of the processor, but its timings are not a visitor's."""
    program, flags = browser(), QUIET_BROWSER
    if frugal:
        program = os.environ.get("CHROMIUM") or shutil.which("chromium-headless-shell") or program
        flags = QUIET_BROWSER + FRUGAL
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=flags)


def serious_faults(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return page.evaluate(
        """async () => (await axe.run({resultTypes: ["violations"]})).violations
            .filter(each => ["serious", "critical"].includes(each.impact))
            .map(each => [each.id, each.nodes[0].html])"""
    )


class Dashboard:
    def __init__(self, page, url):
        self.page, self.url, self.faults = page, url, []
        page.set_default_timeout(
            1500 * float(os.environ.get("PATIENCE_SECONDS", 60))
        )  # a first use compiles
        page.on(
            "console", lambda message: message.type == "error" and self.faults.append(message.text)
        )
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", self._note_outside_request)

    def _note_outside_request(self, request):
        if not request.url.startswith((self.url, "data:", "blob:", "file:")):
            self.faults.append(f"outside request: {request.url}")

    def open(self, fragment=""):
        """As in a new tab."""
        self.leave()
        self.page.goto(f"{self.url}#{fragment}")
        return self.settle()

    def leave(self):
        if self.page.url.startswith(self.url):
            self.page.evaluate("Storage.prototype.setItem = () => {}; sessionStorage.clear()")
        self.page.goto("about:blank")

    def reload(self):
        self.page.reload()
        return self.settle()

    def settle(self):
        self.page.wait_for_selector("html[data-busy=false] .verdict", state="attached")
        self.page.evaluate(
            "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        return self

    def reveal(self, control):
        """Opens the menu, the folded group or "More settings" that a control is in."""
        more = self.page.locator(".more-settings:not([open]) > summary")
        if control.count() == 0 and more.is_visible():
            more.click()
        if control.count() == 0 or control.is_visible():
            return control
        phone_menu = self.page.locator(".folds [aria-controls=toolbar][aria-expanded=false]")
        if phone_menu.is_visible() and control.evaluate(IN_PHONE_MENU):
            phone_menu.click()
        opener = control.evaluate_handle(OPENER).as_element()
        if opener:
            opener.click()
        return control

    def button(self, name):
        shown = self.page.get_by_role("button", name=name, exact=True).first
        if shown.count():
            return shown
        in_bar = self.page.locator("header").get_by_role(
            "button", name=name, exact=True, include_hidden=True
        )
        self.reveal(in_bar.or_(shown).first)
        return shown

    def click(self, name):
        self.button(name).click()
        return self.settle()

    def unfold(self, title):
        self.reveal(self.page.locator("summary", has_text=title).first).click()

    def choose(self, label, value):
        self.reveal(self.page.get_by_label(label, exact=True)).select_option(value)
        self.close_menu()
        return self.settle()

    def close_menu(self):
        for opener in self.page.locator(".opener[aria-expanded=true]").all():
            opener.click()

    def dismiss_messages(self):
        """They float over a corner of the view."""
        for name in ("Dismiss", "Noted"):
            closers = self.page.locator(".messages").get_by_role("button", name=name)
            for _ in range(closers.count()):
                closers.first.click()
        return self.settle()

    def slider(self, path):
        sliders = self.page.locator(f'input[type=range][data-path="scenario.{path}"]')
        in_view = sliders.filter(visible=True).first
        if in_view.count():
            return in_view
        return self.reveal(sliders)

    def box(self, path, root="scenario"):
        boxes = self.page.locator(f'input[type=text][data-path="{root}.{path}"]')
        in_view = boxes.filter(visible=True).first
        if in_view.count():
            return in_view
        return self.reveal(boxes.first)

    def type(self, path, text, root="scenario"):
        self.box(path, root).fill(text)
        self.box(path, root).press("Enter")
        return self.settle()

    def paste(self, path, text):
        """Through the real clipboard."""
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.box(path).select_text()
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.box(path).press("ControlOrMeta+v")
        return self.settle()

    def upload(self, action, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.locator(f"input[data-action={action}]").set_input_files(file)

    def drop(self, target, name, content):
        """Says whether the browser was kept from opening the file."""
        return target.evaluate(
            """(node, [name, text]) => {
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File([text], name));
                const options = {dataTransfer, bubbles: true, cancelable: true};
                return !node.dispatchEvent(new DragEvent("drop", options));
            }""",
            [name, content.decode()],
        )

    def download(self, name):
        with self.page.expect_download() as download:
            self.button(name).click()
        return download.value.path()

    def check_access(self):
        """In both themes nothing is a serious fault, and at a phone's width nothing overflows."""
        for _ in ("light", "dark"):
            assert serious_faults(self.page) == []
            self.click("Dark")
        size = self.page.viewport_size
        self.page.set_viewport_size({"width": 390, "height": 800})
        self.page.wait_for_function(
            "() => ['html', 'main', '#controls'].map(name => document.querySelector(name))"
            ".every(node => node.scrollWidth <= node.clientWidth)"
        )
        self.page.set_viewport_size(size)

    def plot(self, name):
        return self.page.locator(f"[data-chart={name}] .plot")

    def traces(self, chart):
        return self.plot(chart).evaluate("node => node.data.map(trace => trace.name)")

    @property
    def scenario(self):
        """The one in the address bar."""
        return from_token(parse_qs(urlsplit(self.page.evaluate("location.href")).fragment)["s"][0])

    @property
    def verdicts(self):
        return self.page.locator("#verdicts .verdict").all_inner_texts()

    @property
    def adopt_button(self):
        """Its label depends on whether the recommended policy beat today's."""
        return self.page.get_by_role("button", name=re.compile("^Adopt (it|.+ all the same)$"))

    @property
    def notice(self):
        return self.page.locator(".messages [role=status]")

    @property
    def alert(self):
        return self.page.locator(".messages [role=alert]")
