"""Reads the switch's events on a thread of its own, so that a slow store never loses the line."""

import logging
import queue
import threading
from contextlib import suppress

from adapters.freeswitch import EslAddress, Event, EventStream, SwitchError
from core.pbx.events import intake, lines
from core.pbx.events.intake import Notice
from core.service import Service
from workers.stopping import surviving

log = logging.getLogger(__name__)

MOST_WAITING = 100_000
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.1, 2.0


class Feed:
    """`problem` says why the switch is not heard, and is None while it is."""

    def __init__(self, service: Service, address: EslAddress) -> None:
        self.problem: str | None = "The listener has not connected yet."
        self._service, self._address = service, address
        self._waiting: queue.SimpleQueue[Notice] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._dropped = 0
        self._thread = threading.Thread(target=self._run, name="feed", daemon=True)
        self._thread.start()

    def take(self, most: int, wait: float) -> list[Notice]:
        """What has arrived, after waiting up to `wait` seconds for the first."""
        taken = []
        with suppress(queue.Empty):
            taken.append(self._waiting.get(timeout=wait))
            while len(taken) < most:
                taken.append(self._waiting.get_nowait())
        return taken

    def close(self) -> None:
        """Stop reading. What has arrived can still be taken."""
        self._closing.set()
        self._thread.join(1)

    def _run(self) -> None:
        pause = 0.0
        while not self._closing.wait(pause):
            with surviving("listen to the switch"):
                try:
                    with EventStream(self._address, lines.SUBSCRIPTIONS) as stream:
                        self.problem, pause = None, 0.0
                        log.info("Listening to the switch at %s", self._address)
                        self._read(stream)
                except SwitchError as error:
                    if str(error) != self.problem:
                        log.warning("%s", error)
                    self.problem = str(error)
            pause = min(max(pause * 2, _FIRST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)

    def _read(self, stream: EventStream) -> None:
        while not self._closing.is_set():
            if event := stream.read(0.2):
                with surviving("read an event"):
                    self._offer(event)

    def _offer(self, event: Event) -> None:
        if (notice := intake.notice(event, self._service.now())) is None:
            return
        # Strangers can cause every other kind of event, so calls get room of their own.
        if self._waiting.qsize() < MOST_WAITING * (2 if notice.call else 1):
            self._waiting.put(notice)
            return
        if self._dropped % 10_000 == 0:
            log.error("Too many events wait for the store; %d dropped", self._dropped + 1)
        self._dropped += 1
