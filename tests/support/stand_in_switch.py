"""A stand-in for FreeSWITCH on loopback, which really loads a configuration folder.

Its replies are those of a real switch, the misleading ones included: `+OK` for XML that did not
load, a rescan that keeps a gateway's old values, a restart onto a taken port that seems to work.
"""

import contextlib
import json
import re
import socket
import threading
import time
import uuid
from pathlib import Path
from xml.etree import ElementTree

from adapters.freeswitch import EslAddress
from tests.support.stand_in_state import SwitchState

GOODBYE = "Disconnected, goodbye.\n"


def frame(kind, body):
    data = body if isinstance(body, bytes) else body.encode()
    return f"Content-Type: {kind}\nContent-Length: {len(data)}\n\n".encode() + data


def command_reply(text):
    return f"Content-Type: command/reply\nReply-Text: {text}\n\n".encode()


class StandInSwitch(SwitchState):
    """Use it as a context manager. The port is held from the start, so `url` is known early.

    `boot()` loads the folder and starts answering; `shut_down()` hangs up on everybody.
    `commands` lists every API command received. `script(pattern, reply)` overrides the next
    command that matches: text is the reply's body, bytes go out raw, `HANG` says nothing, `CLOSE`
    hangs up, and a function is called first and may return any of these, or None to carry on.
    `greeting` replaces the first bytes of a connection (`b""` is a silent peer).
    """

    HANG = object()
    CLOSE = object()

    def __init__(self, folder=None, password="stand-in-secret"):
        super().__init__(Path(folder) if folder else None)
        self.password = password
        self.commands = []
        self.greeting = b"Content-Type: auth/request\n\n"
        self.running = False
        self._scripts = []
        self._clients = {}
        self._sequence = 0
        self._lock = threading.RLock()
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self.address = EslAddress("127.0.0.1", self.port, password)
        self.url = f"esl://:{password}@127.0.0.1:{self.port}"
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def boot(self):
        with self._lock:
            self.core_uuid = str(uuid.uuid4())
            self.load_everything()
            self.running = True
        return self

    def shut_down(self):
        with self._lock:
            self.running = False
            for client in list(self._clients):
                with contextlib.suppress(OSError):
                    client.sendall(frame("text/disconnect-notice", GOODBYE))
                    client.shutdown(socket.SHUT_RDWR)
            self._clients.clear()

    def close(self):
        self.shut_down()
        with contextlib.suppress(OSError):
            self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()

    def script(self, pattern, reply, times=1):
        with self._lock:
            self._scripts += [(pattern, reply)] * times

    @property
    def changes(self):
        """The commands received that change something."""
        changing = re.compile(r"reload|sofia profile ")
        return [command for command in self.commands if changing.match(command)]

    @property
    def subscribers(self):
        with self._lock:
            return sum(1 for names in self._clients.values() if names)

    def emit(self, event):
        """Send a dict to those who subscribed to it, or raw JSON bytes to every subscriber."""
        with self._lock:
            name = None
            if isinstance(event, dict):
                self._sequence += 1
                event = {
                    "Core-UUID": self.core_uuid,
                    "Event-Sequence": str(self._sequence),
                    "Event-Date-Timestamp": str(time.time_ns() // 1000),
                    **event,
                }
                name = event.get("Event-Subclass") or event["Event-Name"]
                event = json.dumps(event, ensure_ascii=False).encode()
            for client, names in self._clients.items():
                if names and (name is None or name in names or "ALL" in names):
                    with contextlib.suppress(OSError):
                        client.sendall(frame("text/event-json", event))

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                client, _ = self._server.accept()
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client):
        with client, client.makefile("rb") as lines, contextlib.suppress(OSError):
            with self._lock:
                if not self.running:
                    return
                self._clients[client] = set()
            try:
                client.sendall(self.greeting)
                self._converse(client, _first_lines(lines))
            finally:
                with self._lock:
                    self._clients.pop(client, None)

    def _converse(self, client, requests):
        logged_in = False
        for request in requests:
            verb, _, rest = request.partition(" ")
            if verb == "auth":
                logged_in = rest == self.password
                reply = command_reply("+OK accepted" if logged_in else "-ERR invalid")
                if not logged_in:
                    client.sendall(reply + frame("text/disconnect-notice", GOODBYE))
                    return
            elif verb == "api" and logged_in:
                reply = self._api(rest)
            elif verb == "event" and logged_in:
                with self._lock:
                    self._clients[client] = set(rest.split()[1:])
                    client.sendall(command_reply("+OK event listener enabled json"))
                continue
            else:
                reply = command_reply("-ERR command not found")
            if reply is self.CLOSE:
                return
            if reply is not self.HANG:
                with self._lock:
                    client.sendall(frame("api/response", reply) if type(reply) is str else reply)

    def _api(self, command):
        with self._lock:
            self.commands.append(command)
            script = next((each for each in self._scripts if re.search(each[0], command)), None)
            if script:
                self._scripts.remove(script)
        reply = script[1] if script else None
        if callable(reply):
            reply = reply()
        with self._lock:
            return self.answer(command) if reply is None else reply

    def live(self, path):
        """The element of the loaded XML at an ElementTree path, or None."""
        return (self.tree if self.tree is not None else ElementTree.Element("none")).find(path)


def _first_lines(lines):
    """A request ends at a blank line, and only its first line is the command."""
    block = []
    for line in lines:
        if text := line.decode(errors="replace").rstrip("\r\n"):
            block.append(text)
        elif block:
            yield block[0]
            block = []
