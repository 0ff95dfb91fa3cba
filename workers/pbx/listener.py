"""The listener process: records the switch's events, and holds them while the store is away."""

import logging
import time
import uuid

from core.jobs.presence import Presence
from core.pbx.apply.settings import ESL_URL
from core.pbx.events import intake, links
from core.pbx.events.intake import Notice
from core.service import Service
from core.store.engines import StoreUnavailable
from workers.pbx.feed import Feed
from workers.stopping import Stop, surviving

log = logging.getLogger(__name__)

BATCH = 200
RETRY_SECONDS = 1.0


def run(service: Service, stop: Stop) -> None:
    presence = Presence(service, "listener")
    if address := service.settings[ESL_URL]:
        _Recorder(service, Feed(service, address)).run(presence, stop)
    else:
        log.info("No switch is attached, so there is nothing to listen to")
        _idle(presence, stop)
    with surviving("sign off"):
        presence.leave()


def _idle(presence: Presence, stop: Stop) -> None:
    while True:
        with surviving("sign on"):
            presence.show()
        if stop.wait(2):
            return


class _Recorder:
    def __init__(self, service: Service, feed: Feed) -> None:
        self._service, self._feed = service, feed
        self._id = uuid.uuid4().hex
        self._held: list[Notice] = []
        self._confirmed_at: float | None = None

    def run(self, presence: Presence, stop: Stop) -> None:
        pause = 0.0
        while not stop.wait(pause):
            pause = RETRY_SECONDS
            with surviving("record events"):
                presence.show()
                self._held = self._held or self._feed.take(BATCH, 0.2)
                self._show_link(self._feed.problem)
                self._record_held()
                pause = 0.0
        self._feed.close()
        with surviving("record the last events"):
            while held := self._held or self._feed.take(BATCH, 0):
                self._held = held
                self._record_held()
            self._show_link("The listener was stopped.")

    def _record_held(self) -> None:
        """Raises only if the store is away, and then keeps them: recording twice does no harm."""
        if self._held and not self._record(self._held):
            for notice in self._held:
                self._record([notice])
        self._held = []

    def _record(self, notices: list[Notice]) -> bool:
        # Only a call record is worth a wait for the disk.
        has_call = any(each.call for each in notices)
        try:
            with self._service.unit(durable=has_call) as unit:
                intake.record(unit, notices)
        except StoreUnavailable:
            raise
        except Exception:
            log.exception("Could not record %d events together", len(notices))
            return False
        return True

    def _show_link(self, problem: str | None) -> None:
        last, now = self._confirmed_at, time.monotonic()
        if problem is None and (last is None or now - last >= links.CONFIRM_SECONDS):
            with self._service.unit(durable=False) as unit:
                links.confirm(unit, self._id)
            self._confirmed_at = now
        elif problem is not None and last is not None:
            with self._service.unit(durable=False) as unit:
                links.lose(unit, self._id, problem)
            self._confirmed_at = None
