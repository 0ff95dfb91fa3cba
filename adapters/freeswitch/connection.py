"""One authenticated, blocking Event Socket connection, for use by one thread."""

import re
import socket
import time
from dataclasses import dataclass

from adapters.freeswitch.address import EslAddress
from adapters.freeswitch.errors import SwitchUnreachable, UnsafeArgument

MAX_HEADER_BYTES = 64 * 1024
MAX_BODY_BYTES = 64 * 1024 * 1024

_ENDS_A_COMMAND = re.compile(r"[\r\n\0]")


@dataclass(frozen=True)
class Frame:
    headers: dict[str, str]
    body: str

    @property
    def kind(self) -> str:
        return self.headers["Content-Type"]

    @property
    def reply_text(self) -> str:
        return self.headers.get("Reply-Text", "")


class Connection:
    """`timeout` bounds the whole login, and then each whole exchange, however slowly bytes drip.

    Any failure closes the connection: a late reply would be taken for that of the next command.
    """

    def __init__(self, address: EslAddress, timeout: float) -> None:
        self.address = address
        self.timeout = timeout
        self._buffer = bytearray()
        deadline = time.monotonic() + timeout
        try:
            self._socket = socket.create_connection((address.host, address.port), timeout)
        except (OSError, UnicodeError) as error:
            raise SwitchUnreachable(f"Cannot connect to the switch at {address}: {error}") from None
        try:
            self._log_in(deadline)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._buffer.clear()
        self._socket.close()

    def api(self, command: str) -> str:
        return self.exchange(f"api {command}", "api/response").body

    def exchange(self, line: str, reply_kind: str) -> Frame:
        self.send(line)
        return self._expect(reply_kind, time.monotonic() + self.timeout)

    def send(self, line: str) -> None:
        if _ENDS_A_COMMAND.search(line):
            raise UnsafeArgument("A switch command cannot hold a line break or a NUL.")
        try:
            self._socket.settimeout(self.timeout)
            self._socket.sendall(line.encode(errors="replace") + b"\n\n")
        except OSError as error:
            raise self.broken(f"is no longer connected: {error}") from None

    def receive(self, deadline: float) -> Frame | None:
        """The next frame, or None at the deadline. Half a frame is kept for the next call."""
        while (frame := self._take_frame()) is None:
            try:
                self._socket.settimeout(max(deadline - time.monotonic(), 0.001))
                chunk = self._socket.recv(256 * 1024)
            except TimeoutError:
                return None
            except OSError as error:
                raise self.broken(f"is no longer connected: {error}") from None
            if not chunk:
                raise self.broken("closed the connection")
            self._buffer += chunk
            if time.monotonic() >= deadline:
                return self._take_frame()
        return frame

    def broken(self, cause: str) -> SwitchUnreachable:
        self.close()
        return SwitchUnreachable(f"The switch at {self.address} {cause}.")

    def _log_in(self, deadline: float) -> None:
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._expect("auth/request", deadline)
        self.send(f"auth {self.address.password}")
        if not self._expect("command/reply", deadline).reply_text.startswith("+OK"):
            raise self.broken("refused the Event Socket password")

    def _expect(self, kind: str, deadline: float) -> Frame:
        frame = self.receive(deadline)
        if frame is None:
            raise self.broken(f"did not answer within {self.timeout:g} s")
        if frame.kind != kind:
            raise self.broken(f"sent {frame.kind[:40]!r} where {kind!r} was due")
        return frame

    def _take_frame(self) -> Frame | None:
        header_end = self._buffer.find(b"\n\n", 0, MAX_HEADER_BYTES)
        if header_end < 0:
            if len(self._buffer) >= MAX_HEADER_BYTES:
                raise self.broken("does not speak the Event Socket protocol")
            return None
        lines = self._buffer[:header_end].decode(errors="replace").split("\n")
        headers = {name: value for name, _, value in (line.partition(": ") for line in lines)}
        length = headers.get("Content-Length", "0")
        if "Content-Type" not in headers or not re.fullmatch(r"[0-9]{1,18}", length):
            raise self.broken("does not speak the Event Socket protocol")
        if int(length) > MAX_BODY_BYTES:
            raise self.broken(f"announced {length} bytes, over the limit of {MAX_BODY_BYTES}")
        end = header_end + 2 + int(length)
        if len(self._buffer) < end:
            return None
        # A caller's Latin-1 bytes arrive raw, in events and in replies.
        frame = Frame(headers, self._buffer[header_end + 2 : end].decode(errors="replace"))
        del self._buffer[:end]
        if frame.kind == "text/rude-rejection":
            raise self.broken("does not allow Event Socket connections from this address")
        if frame.kind == "text/disconnect-notice":
            raise self.broken("closed the connection")
        return frame


def word(text: str) -> str:
    """`text`, if the switch takes it as exactly one argument: it splits at spaces and unquotes."""
    if not text or not text.isprintable() or re.search(r"[\s'\\]", text):
        raise UnsafeArgument(f"{text[:80]!r} cannot be an argument of a switch command.")
    return text
