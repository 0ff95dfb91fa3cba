"""Debian's Chromium for the pages, and a client that signs in to them without a browser."""

import html
import re
import shutil
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support.harness import ADMIN_KEY

PATIENCE_MS = 60_000
MARKUP = "<img src=x onerror=alert(1)>"
_REFUSED = re.compile(r"Failed to load resource: the server responded with a status of (\d+)")
# Chromium asks no resolver, so not even its own background requests leave this machine.
_FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]


class Chromium:
    def __init__(self):
        program = shutil.which("chromium")
        assert program, "The tests of the pages need the Debian package chromium."
        expect.set_options(timeout=PATIENCE_MS)
        self._playwright = sync_playwright().start()
        self.browser = self._playwright.chromium.launch(executable_path=program, args=_FLAGS)

    def close(self):
        self.browser.close()
        self._playwright.stop()


class Visits:
    """Opens pages, and collects what no page may do: log an error, or ask another host."""

    def __init__(self, chromium):
        self._browser, self._contexts = chromium.browser, []
        self._faults, self._allowed = [], set()

    def __call__(self, harness, path="/admin", key=ADMIN_KEY, **options):
        """A Playwright page at `path`, signed in unless `key` is None. Questions get a yes."""
        page = self.blank(base_url=harness.url, **options)
        if key:
            name = f"sipwrapper_{harness.service.name}"
            value = SignedIn(harness, key).client.get_cookie(name).value
            page.context.add_cookies([{"name": name, "value": value, "url": harness.url}])
        page.goto(path)
        return page

    def blank(self, **options):
        context = self._browser.new_context(**{"timezone_id": "UTC", **options})
        self._contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", self._note_message)
        context.on("weberror", lambda it: self._faults.append(str(it.error)))
        context.on("request", self._note_request)
        context.on("dialog", self._answer)
        return context.new_page()

    def allow(self, *statuses):
        """Chromium logs every refusal as an error, so a test names those that it means to get."""
        self._allowed.update(statuses)

    def close(self):
        for context in self._contexts:
            context.close()
        assert self._faults == []

    def _answer(self, dialog):
        if dialog.type != "confirm":
            self._faults.append(f"A script ran: {dialog.type}({dialog.message})")
        dialog.accept()

    def _note_message(self, message):
        refused = _REFUSED.match(message.text)
        if message.type == "error" and not (refused and int(refused[1]) in self._allowed):
            self._faults.append(f"{message.text} at {message.location['url']}")

    def _note_request(self, request):
        if urlsplit(request.url).hostname not in (None, "127.0.0.1"):
            self._faults.append(f"A request to {request.url}")


class SignedIn:
    """`get` and `post` follow redirects, and `post` adds the form token."""

    def __init__(self, harness, key=ADMIN_KEY, **options):
        self.client = harness.client_with(None, **options)
        self.token = form_token(self.client.get("/admin/login"))
        answer = self.client.post("/admin/login", data={"key": key, "form_token": self.token})
        assert answer.status_code == 303, answer.text
        self.token = harness.service.vault.sign(
            "form", self.client.get_cookie(f"sipwrapper_{harness.service.name}").value
        )

    def get(self, path, **options):
        return self.client.get(path, follow_redirects=True, **options)

    def post(self, path, form=None, **options):
        data = {"form_token": self.token, **(form or {})}
        return self.client.post(path, data=data, follow_redirects=True, **options)


def form_token(response):
    return re.search(r'name="form_token" value="(\w+)"', response.text)[1]


def text_of(response):
    """What a reader sees of a page, on one line."""
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())
