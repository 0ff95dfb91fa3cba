"""What a row reports, and how its times are taken."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """`at_most` and `at_least` bound `ours / baseline`, and `within` bounds `ours - baseline`.

    A figure without a bound is only shown.
    """

    work: str
    ours: float
    baseline: float
    unit: str
    against: str
    at_most: float | None = None
    at_least: float | None = None
    within: float | None = None

    @property
    def ratio(self) -> float:
        return self.ours / self.baseline

    @property
    def outcome(self) -> str:
        if self.within is not None:
            return f"{self.ours - self.baseline:+.1f} {self.unit}"
        return f"{self.ratio:.3g}×"

    @property
    def target(self) -> str:
        if self.within is not None:
            return f"≤ +{self.within:g} {self.unit}"
        if self.at_most is not None:
            return f"≤ {self.at_most:g}×"
        return "" if self.at_least is None else f"≥ {self.at_least:g}×"

    @property
    def holds(self) -> bool:
        return (
            (self.at_most is None or self.ratio <= self.at_most)
            and (self.at_least is None or self.ratio >= self.at_least)
            and (self.within is None or self.ours - self.baseline <= self.within)
        )


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def medians_ms(*works: Callable[[], object], rounds: int = 7) -> list[float]:
    """After a round to warm up, the works take turns, so that a busy moment hits them alike."""
    times = [[seconds(work) for work in works] for _ in range(rounds + 1)][1:]
    return [statistics.median(each) * 1000 for each in zip(*times, strict=True)]
