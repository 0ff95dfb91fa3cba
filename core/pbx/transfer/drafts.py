"""Collects the parts of a file as they stand, each value with the place that it came from."""

from collections.abc import Callable
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, get_args, get_type_hints

from core.pbx.telephony.snapshot import Configuration
from core.pbx.transfer import layouts
from core.pbx.transfer.layouts import Layout
from core.pbx.transfer.nodes import Node

_TYPES = get_type_hints(Configuration)
LISTS: dict[str, Any] = {part: get_args(it)[0] for part, it in _TYPES.items() if get_args(it)}
GROUPS: dict[str, Any] = {
    part: it for part, it in _TYPES.items() if part not in LISTS and it is not bool
}
_BY_TYPE: dict[Any, Callable[[Node], Any]] = {
    str: Node.text,
    int: Node.whole,
    bool: Node.flag,
    tuple[str, ...]: Node.texts,
}
_READERS = {
    part: {name: _BY_TYPE[of] for name, of in get_type_hints(kind).items()}
    for part, kind in (LISTS | GROUPS).items()
}
_BLANKS = {
    part: {it.name: "" for it in fields(kind) if it.default is MISSING}
    for part, kind in LISTS.items()
}


@dataclass
class Entry:
    """One object of the file: the fields that it gives, and the nodes that they were read from."""

    node: Node
    values: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, Node] = field(default_factory=dict)

    def take(self, name: str, source: Node, value: Any) -> None:
        self.sources[name] = source
        if value is not None:
            self.values[name] = value

    def word(self, name: str) -> str:
        return str(self.values.get(name, "")).strip()


@dataclass
class Draft:
    """`lists` lacks the lists that the file lacks. `objects` are all entries, left out or not."""

    layout: Layout
    top: Node
    lists: dict[str, list[Entry]] = field(default_factory=dict)
    groups: dict[str, Entry] = field(default_factory=dict)
    whitelist_enabled: bool | None = None
    objects: list[Node] = field(default_factory=list)

    def entries(self, *parts: str) -> list[Entry]:
        return [entry for part in parts for entry in self.lists.get(part, ())]

    def items(self, part: str) -> tuple[Any, ...]:
        return tuple(LISTS[part](**_BLANKS[part] | it.values) for it in self.entries(part))


def collect(top: Node, layout: Layout) -> Draft:
    draft = Draft(layout, top)
    for name in layout.required:
        if top.value.get(name) is None:
            top.child(name).refuse("is missing; an import replaces the whole configuration")
    nodes = {part: top.first(*at) if at[0] else top for part, at in layout.places.items()}
    if layout is not layouts.OWN and isinstance((whitelist := nodes["whitelist"]).value, dict):
        nodes["whitelist"] = whitelist.child("entries")
        nodes["whitelist_enabled"] = whitelist.child("enabled")
    draft.whitelist_enabled = nodes["whitelist_enabled"].flag()
    for part in LISTS:
        if nodes[part].given:
            items = [_as_object(it, part) for it in nodes[part].items() if it.given]
            draft.objects += items
            entries = (_entry(layout, part, item) for item in items)
            draft.lists[part] = [entry for entry in entries if entry.node.given]
    draft.groups = {part: _entry(layout, part, nodes[part]) for part in GROUPS}
    return draft


def _as_object(item: Node, part: str) -> Node:
    """A bare address in a list of addresses stands for an entry without a comment."""
    if part in ("blacklist", "whitelist") and isinstance(item.value, str):
        item.value = {"ip": item.value}
    return item


def _entry(layout: Layout, part: str, node: Node) -> Entry:
    entry = Entry(node)
    for name, read in _READERS[part].items():
        source = node.child(name)
        for other in map(node.child, layout.names.get(f"{part}.{name}", ())):
            if source.value in (None, "", []) and other.given:
                source = other
        entry.take(name, source, read(source))
    return entry
