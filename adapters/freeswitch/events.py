"""The switch's events, on a connection of their own. Nothing is replayed after a reconnect."""

import json
import time
from collections.abc import Iterable
from typing import Self

from adapters.freeswitch.address import EslAddress
from adapters.freeswitch.connection import Connection, word
from adapters.freeswitch.errors import CommandFailed

Event = dict[str, str]


class EventStream:
    """Subscribes to `names`: events such as `CHANNEL_ANSWER`, subclasses such as `sofia::register`.

    A switch that has been quiet for `probe_after` seconds is asked for a sign of life, so that a
    dead peer raises `SwitchUnreachable` instead of looking like a quiet night.
    """

    def __init__(
        self,
        address: EslAddress,
        names: Iterable[str],
        *,
        timeout: float = 5.0,
        probe_after: float = 15.0,
    ) -> None:
        wanted = [word(name) for name in names]
        subclasses = [name for name in wanted if "::" in name]
        # Every word after CUSTOM is read as a subclass.
        words = [name for name in wanted if "::" not in name and name != "CUSTOM"]
        words += ["CUSTOM", *subclasses] if subclasses else []
        self._connection = Connection(address, timeout)
        reply = self._connection.exchange(f"event json {' '.join(words)}", "command/reply")
        if not reply.reply_text.startswith("+OK"):
            self.close()
            raise CommandFailed(f"The switch refused the subscription: {reply.reply_text[:200]}")
        self._probe_after = probe_after
        self._heard_at = time.monotonic()
        self._probed_at: float | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def read(self, wait: float = 1.0) -> Event | None:
        """The next event, or None if none comes within `wait` seconds."""
        deadline = time.monotonic() + wait
        while frame := self._connection.receive(deadline):
            self._heard_at, self._probed_at = time.monotonic(), None
            if frame.kind == "text/event-json" and (event := _decoded(frame.body)):
                return event
            if time.monotonic() >= deadline:
                return None
        self._probe()
        return None

    def _probe(self) -> None:
        now = time.monotonic()
        if self._probed_at is not None:
            if now - self._probed_at > self._connection.timeout:
                raise self._connection.broken("has gone silent")
        elif now - self._heard_at >= self._probe_after:
            self._connection.send("api fsctl ready_check")
            self._probed_at = now


def _decoded(body: str) -> Event | None:
    """One unreadable event is dropped: reconnecting over it would lose those behind it."""
    try:
        fields = json.loads(body, strict=False)
    except (ValueError, RecursionError):
        return None
    if not isinstance(fields, dict):
        return None
    return {name: _text(value) for name, value in fields.items()}


def _text(value: object) -> str:
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)
