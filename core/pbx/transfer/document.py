"""Parses a configuration file as JSON, within limits on its size and depth."""

import json
from dataclasses import dataclass
from typing import Any

from core import text_files
from core.errors import TooLarge
from core.text_files import UnreadableFile

LARGEST_MEGABYTES = 20
LARGEST_FILE = LARGEST_MEGABYTES * 1024 * 1024
DEEPEST_NESTING = 20
# A file of nothing but `[],` would need some thirty times its size in memory.
MOST_VALUES = 2_000_000


class Number(str):
    """A number as the file spells it, so that one in a text field keeps every digit."""

    __slots__ = ()


class Repeated:
    """Stands for the value of a name that an object has twice."""


@dataclass(frozen=True)
class Document:
    content: dict[str, Any]
    encoding: str


def too_large() -> TooLarge:
    return TooLarge(f"The file is larger than {LARGEST_MEGABYTES} MB.")


def parse(data: bytes) -> Document:
    """No refusal quotes the file, which holds passwords."""
    if len(data) > LARGEST_FILE:
        raise too_large()
    decoded = text_files.decode(data)
    text = decoded.text
    if not text.strip():
        raise UnreadableFile("The file is empty.")
    if sum(map(text.count, ",[{")) > MOST_VALUES:
        raise TooLarge(f"The file holds more than {MOST_VALUES:,} values.")
    try:
        content = json.loads(
            text,
            object_pairs_hook=_object,
            parse_int=Number,
            parse_float=Number,
            parse_constant=float,
        )
    except RecursionError:
        raise _too_deep() from None
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        raise UnreadableFile(f"The file is not valid JSON: {cause} at {where}.") from None
    _check_depth(content)
    if not isinstance(content, dict):
        raise UnreadableFile("The file must hold one JSON object, in curly brackets.")
    return Document(content, decoded.encoding)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    built: dict[str, Any] = {}
    for name, value in pairs:
        built[name] = Repeated() if name in built else value
    return built


def _check_depth(content: Any) -> None:
    level = [content] if isinstance(content, dict | list) else []
    for _ in range(DEEPEST_NESTING):
        level = [
            inner
            for outer in level
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(inner, (dict, list))
        ]
    if level:
        raise _too_deep()


def _too_deep() -> UnreadableFile:
    return UnreadableFile(f"The file is nested deeper than {DEEPEST_NESTING} levels.")
