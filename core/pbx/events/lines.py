"""Which events the listener asks for, and how each reads in the event log."""

from collections.abc import Callable
from dataclasses import dataclass

from core.pbx.events.fields import Fields
from core.pbx.events.tables import Level

_ORDINARY_ENDS = frozenset(
    {"NORMAL_CLEARING", "ORIGINATOR_CANCEL", "USER_BUSY", "NO_ANSWER", "LOSE_RACE"}
)
_GATEWAY_LEVELS = {
    "REGED": Level.INFO,
    "NOREG": Level.INFO,
    "FAILED": Level.ERROR,
    "FAIL_WAIT": Level.WARNING,
    "TIMEOUT": Level.ERROR,
    "DOWN": Level.ERROR,
}

Wording = tuple[Level, str]


@dataclass(frozen=True)
class Line:
    type: str
    level: Level
    text: str


def _leg(event: Fields, what: str, level: Level = Level.INFO) -> Wording:
    caller = event.text("Caller-Caller-ID-Number") or event.variable("sip_from_user") or "unknown"
    destination = event.text("Caller-Destination-Number")
    parties = f"from {caller} to {destination}" if destination else f"from {caller}"
    if event.is_calling_leg:
        return level, f"Call {parties} {what}"
    return Level.DEBUG, f"Leg {parties} {what}"


def _hangup(event: Fields) -> Wording:
    cause = event.text("Hangup-Cause")
    return _leg(event, f"ended: {cause}", Level.INFO if cause in _ORDINARY_ENDS else Level.WARNING)


def _gateway_state(event: Fields) -> Wording:
    state, reply = event.text("State"), f"{event.text('Status')} {event.text('Phrase')}".strip()
    text = f"Gateway {event.text('Gateway')} is {state}"
    return _GATEWAY_LEVELS.get(state, Level.DEBUG), f"{text} ({reply})" if reply else text


def _saying(level: Level, template: str, *names: str) -> Callable[[Fields], Wording]:
    return lambda event: (level, template.format(*map(event.text, names)))


_WORDINGS: dict[str, Callable[[Fields], Wording]] = {
    "CHANNEL_CREATE": lambda event: _leg(event, "began"),
    "CHANNEL_ANSWER": lambda event: _leg(event, "was answered"),
    "CHANNEL_HANGUP_COMPLETE": _hangup,
    "RELOADXML": _saying(Level.DEBUG, "The switch read its configuration"),
    "SHUTDOWN": _saying(Level.WARNING, "The switch is shutting down"),
    "sofia::register": _saying(Level.INFO, "{} registered from {}", "from-user", "network-ip"),
    "sofia::unregister": _saying(Level.INFO, "{} unregistered", "from-user"),
    "sofia::expire": _saying(Level.INFO, "The registration of {} ended", "user"),
    "sofia::register_failure": _saying(
        Level.WARNING, "{} for {} from {} was refused", "registration-type", "to-user", "network-ip"
    ),
    "sofia::wrong_call_state": _saying(
        Level.WARNING, "{} at {} did not answer the password challenge", "from_user", "network_ip"
    ),
    "sofia::gateway_state": _gateway_state,
    "sofia::gateway_add": _saying(Level.INFO, "Gateway {} was added", "Gateway"),
    "sofia::gateway_delete": _saying(Level.INFO, "Gateway {} was removed", "Gateway"),
    "sofia::profile_start": _saying(Level.INFO, "Profile {} started", "profile_name"),
}

SUBSCRIPTIONS = tuple(_WORDINGS)


def line(event: Fields) -> Line | None:
    wording = _WORDINGS.get(event.kind)
    return Line(event.kind, *wording(event)) if wording else None
