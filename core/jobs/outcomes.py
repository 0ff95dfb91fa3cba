"""Counts attempts and their durations in the broker, where all processes add to the same sums.

Job rows cannot give these: they are removed after a while, and a counter must never fall.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

from adapters.broker import Broker

BOUNDS = (0.01, 0.05, 0.25, 1.0, 5.0, 30.0, 120.0, 600.0, float("inf"))
_KEY = "job-outcomes"


@dataclass
class Outcomes:
    """`within` counts each attempt under the first bound that its duration does not pass."""

    ends: Counter[str] = field(default_factory=Counter)
    within: Counter[float] = field(default_factory=Counter)
    seconds: float = 0


def count(broker: Broker, kind: str, outcome: str, seconds: float | None = None) -> None:
    """`outcome` is `succeeded` or an error's code. An attempt whose worker died has no duration."""
    bound = "" if seconds is None else next(it for it in BOUNDS if seconds <= it)

    def add(steps: Any) -> None:
        steps.hincrby(broker.key(_KEY), f"{kind} {outcome} {bound}", 1)
        steps.hincrbyfloat(broker.key(_KEY), kind, seconds or 0)

    broker.tell(add)


def read(broker: Broker) -> dict[str, Outcomes] | None:
    """By kind; None while the broker is away."""
    stored = broker.attempt(lambda client: client.hgetall(broker.key(_KEY)))
    if stored is None:
        return None
    kinds: dict[str, Outcomes] = defaultdict(Outcomes)
    for name, value in stored.items():
        kind, _, rest = name.partition(" ")
        outcome, _, bound = rest.rpartition(" ")
        if not rest:
            kinds[kind].seconds = float(value)
            continue
        kinds[kind].ends[outcome] += int(value)
        if bound:
            kinds[kind].within[float(bound)] += int(value)
    return kinds
