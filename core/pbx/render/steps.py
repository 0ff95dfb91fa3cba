"""The language of routing decisions, which `dialplan` renders and `explain` follows.

A context is a list of steps. A step whose conditions all hold sets its variables; if it has an
outcome, it also decides the call. In a value, `$1` is the capture of the last condition.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from core.pbx.render.names import Refusal


@dataclass(frozen=True)
class Equals:
    """An unset variable equals `""`."""

    variable: str
    text: str


@dataclass(frozen=True)
class Matches:
    """The whole value matches an expression that PCRE and Python read alike."""

    variable: str
    expression: str


@dataclass(frozen=True)
class ComesFrom:
    access_list: str


@dataclass(frozen=True)
class ComesFromHost:
    """The call's source is the address that this name has in DNS at the time."""

    host: str


Condition = Equals | Matches | ComesFrom | ComesFromHost


@dataclass(frozen=True)
class Ring:
    """All at once: users, and pairs of a gateway and a fixed number."""

    users: tuple[str, ...]
    forwards: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class DialOut:
    """Send `Variable.SENT` to `Variable.GATEWAY`, with the caller's outside caller id."""


@dataclass(frozen=True)
class Refuse:
    refusal: Refusal


@dataclass(frozen=True)
class Step:
    """`why` is for people. It never reaches the switch, so it may quote any text."""

    why: str
    conditions: tuple[Condition, ...] = ()
    sets: Mapping[str, str] = field(default_factory=dict)
    outcome: Ring | DialOut | Refuse | None = None
