"""What differs between two configurations, item by item, with the passwords masked."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from core.pbx.telephony.snapshot import Configuration

MASK = "********"

_NAMED_BY = {
    "extensions": ("extension",),
    "users": ("username",),
    "acl_users": ("username",),
    "gateways": ("name",),
    "inbound_routes": ("gateway", "did", "extension", "to_gateway"),
    "user_routes": ("username",),
    "pattern_routes": ("pattern",),
    "blacklist": ("ip",),
    "whitelist": ("ip",),
}
_FIRST_FIT_WINS = ("pattern_routes",)


@dataclass(frozen=True)
class Change:
    """`action` is add, remove, change or reorder. A change shows only the fields that differ."""

    section: str
    action: str
    name: str
    before: dict[str, Any] | None
    after: dict[str, Any] | None


def between(old: Configuration, new: Configuration) -> list[Change]:
    changes: list[Change] = []
    for section in (each.name for each in fields(Configuration)):
        before, after = getattr(old, section), getattr(new, section)
        if before == after:
            continue
        if isinstance(before, tuple):
            changes += _of_items(section, _by_name(section, before), _by_name(section, after))
        elif is_dataclass(before):
            changes.append(_of_fields(section, "", before, after))
        else:
            changes.append(Change(section, "change", "", {section: before}, {section: after}))
    return changes


def _by_name(section: str, items: tuple[Any, ...]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    seen: Counter[str] = Counter()
    for item in items:
        keys = _NAMED_BY.get(section) or (fields(item)[0].name,)
        name = " ".join(filter(None, (str(getattr(item, key)) for key in keys)))
        seen[name] += 1
        named[name if seen[name] == 1 else f"{name} ({seen[name]})"] = item
    return named


def _of_items(section: str, old: dict[str, Any], new: dict[str, Any]) -> Iterator[Change]:
    for name, item in old.items():
        if name not in new:
            yield Change(section, "remove", name, _shown(item), None)
    for name, item in new.items():
        if name not in old:
            yield Change(section, "add", name, None, _shown(item))
        elif item != old[name]:
            yield _of_fields(section, name, old[name], item)
    if section in _FIRST_FIT_WINS and [n for n in old if n in new] != [n for n in new if n in old]:
        yield Change(section, "reorder", "", {"order": list(old)}, {"order": list(new)})


def _of_fields(section: str, name: str, old: Any, new: Any) -> Change:
    before, after = _shown(old), _shown(new)
    differing = [key for key in before if getattr(old, key) != getattr(new, key)]
    return Change(
        section,
        "change",
        name,
        {key: before[key] for key in differing},
        {key: after[key] for key in differing},
    )


def _shown(item: Any) -> dict[str, Any]:
    shown = {}
    for each in fields(item):
        value = getattr(item, each.name)
        shown[each.name] = MASK if value and each.metadata.get("secret") else value
    return shown
