"""Takes typed values out of a parsed file, and notes by its place whatever does not fit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from core.errors import TooLarge
from core.pbx.telephony.fields import Flaw
from core.pbx.transfer.document import Number, Repeated

MOST_ENTRIES = 100_000

_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(?:\.0{1,2})?")
_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


@dataclass
class Findings:
    """A flaw refuses the file; a warning tells of something changed or left out."""

    flaws: list[Flaw] = field(default_factory=list)
    warnings: list[Flaw] = field(default_factory=list)
    entries: int = 0


class Node:
    """One value of the file. A null is the same as a missing value, and reads as None."""

    __slots__ = ("_children", "findings", "place", "value")

    def __init__(self, value: Any, place: str, findings: Findings) -> None:
        self.value, self.place, self.findings = value, place, findings
        self._children: dict[str, Node] | None = None
        if isinstance(value, Repeated):
            self._misfit("is given more than once")

    @property
    def given(self) -> bool:
        return self.value is not None

    def refuse(self, cause: str) -> None:
        self.findings.flaws.append(Flaw(self.place, cause))

    def warn(self, cause: str) -> None:
        self.findings.warnings.append(Flaw(self.place, cause))

    def child(self, name: str) -> "Node":
        if self._children is None:
            self._children = {}
            if self.given and not isinstance(self.value, dict):
                self._misfit("must be an object, in curly brackets")
        if name not in self._children:
            place = f"{self.place}.{name}" if self.place else name
            self._children[name] = Node((self.value or {}).get(name), place, self.findings)
        return self._children[name]

    def first(self, *paths: str) -> "Node":
        """The first of several dotted paths that has a value, or else the first of all."""
        found = []
        for path in paths:
            node = self
            for name in path.split("."):
                node = node.child(name)
            found.append(node)
        return next((node for node in found if node.given), found[0])

    def items(self) -> list["Node"]:
        if self.given and not isinstance(self.value, list):
            self._misfit("must be a list, in square brackets")
        values = self.value or ()
        self.count(len(values))
        return [Node(it, f"{self.place}[{at}]", self.findings) for at, it in enumerate(values)]

    def count(self, entries: int) -> None:
        self.findings.entries += entries
        if self.findings.entries > MOST_ENTRIES:
            raise TooLarge(f"The file's lists have more than {MOST_ENTRIES:,} entries in all.")

    def text(self) -> str | None:
        if isinstance(self.value, Number):
            return self.value.removesuffix(".0")
        if self.given and not isinstance(self.value, str):
            self._misfit("must be text")
        text: str | None = self.value
        return text

    def texts(self) -> tuple[str, ...] | None:
        """A list, or one text whose parts are joined by commas or pipes."""
        if isinstance(self.value, str):
            self.count(self.value.count(",") + self.value.count("|"))
            return tuple(filter(None, map(str.strip, re.split("[,|]", self.value))))
        texts = [item.text() for item in self.items()]
        return tuple(filter(None, texts)) if self.given else None

    def whole(self) -> int | None:
        if found := _WHOLE.fullmatch(self._word()):
            return int(found[1])
        self._misfit_unless_blank("must be a whole number")
        return None

    def flag(self) -> bool | None:
        flag = self.value if isinstance(self.value, bool) else _FLAGS.get(self._word())
        if flag is None:
            self._misfit_unless_blank("must be true or false")
        return flag

    def unread(self) -> Iterator[tuple[str, str]]:
        """The name and place of each field that nobody asked for, here and in the objects below."""
        if self._children is None or not isinstance(self.value, dict):
            return
        for name in self.value:
            if name in self._children:
                yield from self._children[name].unread()
            else:
                shown = name[:64] if name.isprintable() and name.strip() else ascii(name[:64])
                yield name, f"{self.place}.{shown}" if self.place else shown

    def _word(self) -> str:
        return self.value.strip().lower() if isinstance(self.value, str) else ""

    def _misfit_unless_blank(self, cause: str) -> None:
        if self.given and (self._word() or not isinstance(self.value, str)):
            self._misfit(cause)

    def _misfit(self, cause: str) -> None:
        self.refuse(cause)
        self.value = None
