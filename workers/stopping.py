"""How a long-running process learns that it should stop, and how it outlives an outage."""

import logging
import os
import select
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from core.store.engines import StoreUnavailable

log = logging.getLogger(__name__)


class Stop:
    """Set by SIGTERM, SIGINT or SIGHUP.

    The kernel may hand a signal to any thread, which would leave the main one asleep. The byte
    that Python writes to a pipe for each signal wakes it in every case.
    """

    def __init__(self) -> None:
        self._reading, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, lambda *_: None)

    def wait(self, seconds: float = 0) -> bool:
        """Sleep for `seconds` at most, and tell whether to stop."""
        return bool(select.select([self._reading], [], [], seconds)[0])


@contextmanager
def surviving(what: str) -> Iterator[None]:
    """One failed round of a loop must not end the process."""
    try:
        yield
    except StoreUnavailable:
        log.warning("Could not %s: the store is away", what)
    except Exception:
        log.exception("Could not %s", what)
