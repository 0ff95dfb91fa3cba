"""A pbx and a hub that know each other, with a wire between them that a test can tamper with."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import requests

from core.hub.licenses import signing
from tests.support.harness import CLIENT_KEY


def issue(hub, **terms):
    """Issue a license through the admin API, and return its key."""
    response = hub.client.post("/api/admin/licences", json={"tenantId": "acme", **terms})
    assert response.status_code == 201, response.json
    return response.json["licence"]["licence_key"]


def link_to(hub, url=None):
    """The settings with which a pbx uses this hub."""
    with hub.service.reading() as unit:
        public_key = signing.public_keys(unit)[0]
    return {
        "SIPWRAPPER_HUB_URL": url or hub.url,
        "SIPWRAPPER_HUB_PUBLIC_KEY": public_key,
        "SIPWRAPPER_HUB_API_KEY": CLIENT_KEY,
        "SIPWRAPPER_HUB_TIMEOUT_SECONDS": "60",
    }


class Wire(ThreadingHTTPServer):
    """Passes requests on to `target`, unless `fault` is set.

    `fault(forward)` returns `(status, headers, body)`, or None to hang up. It may call `forward()`
    for the real answer.
    """

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.target, self.fault, self.paths = target, None, []
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def handle_error(self, *_):
        pass

    def close(self):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.paths.append(self.path)

        def forward():
            with requests.Session() as session:
                session.trust_env = False
                url = self.server.target + self.path
                real = session.post(url, data=body, headers=dict(self.headers), timeout=60)
            return real.status_code, {}, real.content

        fault = self.server.fault
        if answer := fault(forward) if fault else forward():
            self.send_response(answer[0])
            for name, value in {**answer[1], "Content-Length": len(answer[2])}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(answer[2])

    def log_message(self, *_):
        pass
