"""Tells what an import changes, in figures for scripts and in a sentence for the console."""

from collections.abc import Callable, Hashable, Iterator
from operator import attrgetter
from typing import Any

from core.pbx.telephony.fields import Flaw
from core.pbx.telephony.snapshot import Configuration
from core.pbx.transfer.drafts import LISTS
from core.pbx.transfer.reader import MOST_NAMED, Reading

_IDENTITIES: dict[str, Callable[[Any], Hashable]] = {
    "extensions": attrgetter("extension"),
    "users": attrgetter("username"),
    "acl_users": attrgetter("username"),
    "gateways": attrgetter("name"),
    "inbound_routes": attrgetter("gateway", "did", "extension", "to_gateway"),
    "user_routes": attrgetter("username"),
    "pattern_routes": attrgetter("pattern", "gateway"),
    "blacklist": attrgetter("ip"),
    "whitelist": attrgetter("ip"),
}


def of(
    reading: Reading, before: Configuration, after: Configuration, *, dry_run: bool
) -> dict[str, Any]:
    """`after` is the reading as it was stored."""
    over_limit = list(_over_limit(reading, after))
    warnings = over_limit + reading.warnings
    return {
        "message": _sentence(after, warnings, len(over_limit), dry_run=dry_run),
        "dry_run": dry_run,
        "format": reading.draft.layout.name,
        "changed": [part for part, it in vars(after).items() if it != getattr(before, part)],
        "lists": {part: _tally(part, before, after) for part in LISTS},
        "warnings": [{"place": it.place, "message": it.cause} for it in warnings[:MOST_NAMED]],
    }


def _over_limit(reading: Reading, after: Configuration) -> Iterator[Flaw]:
    for part in ("inbound_routes", "user_routes"):
        pairs = zip(getattr(reading.configuration, part), getattr(after, part), strict=True)
        for index, (wanted, kept) in enumerate(pairs):
            if wanted.enabled and not kept.enabled:
                cause = "is stored disabled: the licenses' connection limit is reached"
                yield Flaw(reading.place(part, index), cause)


def _tally(part: str, before: Configuration, after: Configuration) -> dict[str, int]:
    identity = _IDENTITIES[part]
    old, new = ({identity(it): it for it in getattr(side, part)} for side in (before, after))
    return {
        "total": len(getattr(after, part)),
        "added": len(new.keys() - old.keys()),
        "changed": sum(old[key] != new[key] for key in old.keys() & new.keys()),
        "removed": len(old.keys() - new.keys()),
    }


def _sentence(after: Configuration, warnings: list[Flaw], over_limit: int, *, dry_run: bool) -> str:
    """The console shows nothing else, so it names whatever will not carry calls."""
    routes = len(after.inbound_routes) + len(after.user_routes) + len(after.pattern_routes)
    users = _counted(len(after.users) + len(after.acl_users), "user")
    gateways = _counted(len(after.gateways), "gateway")
    verb = "Would import" if dry_run else "Imported"
    sentences = [f"{verb} {users}, {gateways} and {_counted(routes, 'route')}."]
    if locked_out := sum(not user.password for user in after.users):
        sentences.append(f"Disabled for lack of a password: {_counted(locked_out, 'user')}.")
    if over_limit:
        sentences.append(f"Disabled at the connection limit: {_counted(over_limit, 'route')}.")
    if warnings:
        first = ", the first" if len(warnings) > 1 else ""
        warning = f"{warnings[0].place} {warnings[0].cause}"
        sentences.append(f"{_counted(len(warnings), 'warning')}{first}: {warning}.")
    return " ".join(sentences)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
