"""An HTTP relay on loopback that a test can tamper with."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import requests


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
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.paths.append(self.path)

        def forward():
            with requests.Session() as session:
                session.trust_env = False
                url = self.server.target + self.path
                real = session.request(
                    self.command, url, data=body, headers=dict(self.headers), timeout=60
                )
            return real.status_code, {}, real.content

        fault = self.server.fault
        if answer := fault(forward) if fault else forward():
            self.send_response(answer[0])
            for name, value in {**answer[1], "Content-Length": len(answer[2])}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(answer[2])

    do_GET = do_DELETE = do_POST

    def log_message(self, *_):
        pass
