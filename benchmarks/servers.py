"""Puts a web process under load. The client is a plain socket: a costly one hides differences."""

import json
import re
import socket
import statistics
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from benchmarks.bench import Bench
from benchmarks.figures import Figure, seconds
from core.service import Service
from tests.support.ports import free_port
from tests.support.waiting import until

CONNECTIONS = 4
_LENGTH = re.compile(rb"Content-Length: (\d+)")


@dataclass(frozen=True)
class Call:
    """`request` makes the bytes to send, and every answer must hold `expected`."""

    request: Callable[[], bytes]
    expected: bytes


def request(method: str, path: str, key: str, body: object = None) -> bytes:
    head = f"{method} {path} HTTP/1.1\r\nHost: bench\r\nX-API-Key: {key}\r\n"
    if body is None:
        return f"{head}\r\n".encode()
    text = json.dumps(body)
    kind = "Content-Type: application/json"
    return f"{head}{kind}\r\nContent-Length: {len(text)}\r\n\r\n{text}".encode()


class Server:
    """Our web process, or with `bare` the baseline's, on the same store and the same gunicorn."""

    def __init__(self, bench: Bench, service: Service, *, bare: bool = False) -> None:
        self._port = free_port()
        module, *words = ("benchmarks.bare_server",) if bare else ("cli", "web")
        words += ["--port", str(self._port)]
        bench.processes.start(service.settings.environment, *words, module=module)
        until(self._listens, 120, 0.1)

    def ask(self, call: Call, times: int) -> None:
        """One request after another, over one connection."""
        with socket.create_connection(("127.0.0.1", self._port), 60) as connection:
            for _ in range(times):
                connection.sendall(call.request())
                answer = b""
                while not _is_whole(answer):
                    if not (more := connection.recv(65536)):
                        raise ConnectionError("The server hung up.")
                    answer += more
                assert call.expected in answer, answer

    def rate(self, call: Call, times: int = 250) -> float:
        """Requests a second."""
        with ThreadPoolExecutor(CONNECTIONS) as pool:
            each = [call] * CONNECTIONS, [times] * CONNECTIONS
            return times * CONNECTIONS / seconds(lambda: list(pool.map(self.ask, *each)))

    def _listens(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0


def against_bare(work: str, ours: Server, bare: Server, call: Call) -> Figure:
    """The median of seven rounds in turn, after one to warm up."""
    rounds = [(ours.rate(call), bare.rate(call)) for _ in range(8)][1:]
    rate, bare_rate = map(statistics.median, zip(*rounds, strict=True))
    return Figure(work, rate, bare_rate, "/s", "Flask with one query", at_least=0.4)


def _is_whole(answer: bytes) -> bool:
    head, gap, body = answer.partition(b"\r\n\r\n")
    return bool(gap) and len(body) >= int(_LENGTH.findall(head)[0])
