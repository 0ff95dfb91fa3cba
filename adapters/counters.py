"""Counts events in windows of time, across processes, or within one while the broker is away."""

import threading
import time
from dataclasses import dataclass
from typing import Any

from adapters.broker import Broker

_MOST_LOCAL_WINDOWS = 50_000
_local: dict[str, tuple[int, float]] = {}
_local_lock = threading.Lock()


@dataclass(frozen=True)
class Count:
    hits: int
    seconds_left: float


def hit(broker: Broker, name: str, window_seconds: int) -> Count:
    """Count one more. A window opens with its first event."""
    key = broker.key(f"count:{name}")

    def shared(client: Any) -> Count:
        hits, milliseconds = client.pipeline(transaction=False).incr(key).pttl(key).execute()
        # Whoever finds a count without an end gives it one, even if its first process died.
        if milliseconds == -1:
            client.expire(key, window_seconds)
            return Count(hits, window_seconds)
        return Count(hits, max(milliseconds, 0) / 1000)

    return broker.attempt(shared) or _hit_locally(key, window_seconds)


def _hit_locally(key: str, window_seconds: int) -> Count:
    now = time.monotonic()
    with _local_lock:
        hits, end = _local.pop(key, (0, 0.0))
        if end <= now:
            hits, end = 0, now + window_seconds
        _local[key] = (hits + 1, end)
        if len(_local) > _MOST_LOCAL_WINDOWS:
            del _local[next(iter(_local))]
    return Count(hits + 1, end - now)
