"""Writing XML that the switch's line-based preprocessor leaves alone."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import TypeVar

# The preprocessor acts on `$${`, `<?` and X-PRE-PROCESS before any parser sees them, so all
# that could spell one is written as a character reference. The rest stays readable.
_UNSAFE = re.compile(r"[^A-Za-z0-9 _.,:/=+@()|-]|(?<=[Xx])-|(?<= ) ")

Lines = list[str]
Item = TypeVar("Item")

BATCH = 100


def batches(items: Iterable[Item], size: int = BATCH) -> Iterator[list[Item]]:
    """Long lists are nested in batches: the switch parses siblings in quadratic time."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def escape(value: object) -> str:
    return _UNSAFE.sub(lambda found: f"&#{ord(found[0])};", str(value))


def element(tag: str, attributes: Mapping[str, object], *children: Iterable[str]) -> Lines:
    """One tag a line, with the children indented."""
    opening = tag + "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
    inner = [f" {line}" for child in children for line in child]
    return [f"<{opening}>", *inner, f"</{tag}>"] if inner else [f"<{opening}/>"]


def pairs(tag: str, values: Mapping[str, object]) -> Lines:
    """A `<param>` or `<variable>` for each value that is not empty."""
    return [
        f'<{tag} name="{name}" value="{escape(value)}"/>'
        for name, value in values.items()
        if value != ""
    ]


def configuration(name: str, *children: Iterable[str]) -> Lines:
    return element("configuration", {"name": name}, *children)


def settings(values: Mapping[str, object]) -> Lines:
    return element("settings", {}, pairs("param", values))
