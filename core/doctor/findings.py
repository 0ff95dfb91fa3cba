"""What a check found, and how to mend it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum


class State(StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True)
class Finding:
    state: State
    detail: str
    remedy: str = ""

    @property
    def is_usable(self) -> bool:
        return self.state in (State.OK, State.WARNING)


def ok(detail: str) -> Finding:
    return Finding(State.OK, detail)


def warning(detail: str, remedy: str) -> Finding:
    return Finding(State.WARNING, detail, remedy)


def failed(detail: str, remedy: str) -> Finding:
    return Finding(State.FAILED, detail, remedy)


def skipped(needs: str) -> Finding:
    return Finding(State.SKIPPED, f"Not checked until the {needs} check passes.")


def guarded(check: Callable[[], Finding]) -> Finding:
    """A check that breaks must not hide the others."""
    try:
        return check()
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        return failed(
            f"The check ended with {type(error).__name__}: {cause}",
            "Mend what the other checks name, then run this again.",
        )
