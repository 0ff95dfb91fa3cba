"""The patterns of outbound routes: a prefix, or a small part of the regular expression language.

A pattern is rebuilt token by token, so that the switch and Python read it alike and it cannot
hold a variable, a stray anchor or a search that takes exponential time.
"""

import re

_PREFIX = re.compile(r"\+[0-9]*|[*#]*[0-9][0-9*#]*")
_TOKEN = re.compile(
    r"(?P<atom>[0-9#.]|\\[d+*#]|\[\^?(?:[0-9]-[0-9]|[0-9+*#]|\\d)+\])"
    r"|(?P<repeat>[?*+]|\{[0-9]{1,2}(?:,[0-9]{0,2})?\})"
    r"|(?P<open>\((?:\?:)?)|(?P<close>\))|(?P<bar>\|)|(?P<start>\^)|(?P<end>\$|\\[zZ])"
)
_FIXED = re.compile(r"(?:(?:[0-9#]|\\[+*#])(?![?*{]))*")
_MOST_REPEATS = 4
_MOST_CHOICES = 4096


def expression(pattern: str) -> str:
    """What a whole number must match, without anchors or captures. Raises `ValueError`."""
    if _PREFIX.fullmatch(pattern):
        return re.sub(r"[+*]", r"\\\g<0>", pattern.rstrip("*")) + ".*"
    rebuilt = "|".join(map(_branch, _branches(_tokens(pattern))))
    try:
        re.compile(rebuilt)
    except re.error as error:
        raise ValueError(f"is not a regular expression: {error.msg}") from None
    return rebuilt


def fixed_start(pattern: str) -> str:
    """What every number that fits begins with, as far as the pattern spells it out."""
    rebuilt = expression(pattern)
    found = None if "|" in rebuilt else _FIXED.match(rebuilt)
    return found[0].replace("\\", "") if found else ""


def _tokens(pattern: str) -> list[tuple[str, str]]:
    tokens: list[tuple[str, str]] = []
    position = 0
    while position < len(pattern):
        found = _TOKEN.match(pattern, position)
        if found is None:
            raise ValueError(
                f"must be a prefix such as +49 or a regular expression over digits; "
                f"{pattern[position]!r} at position {position + 1} is not allowed"
            )
        kind, text, position = str(found.lastgroup), found[0], found.end()
        before = tokens[-1][0] if tokens else "start"
        if text == "+" and before in ("start", "open", "bar"):
            # People write ^+49, which would load and never match.
            kind, text = "atom", r"\+"
        if kind == "repeat" and before != "atom" and (before, text) != ("close", "?"):
            raise ValueError(f"{text!r} must follow a digit or a class; a group takes only '?'")
        tokens.append((kind, "(?:" if kind == "open" else text))
    return tokens


def _branches(tokens: list[tuple[str, str]]) -> list[list[tuple[str, str]]]:
    branches: list[list[tuple[str, str]]] = [[]]
    depth = 0
    for kind, text in tokens:
        depth += (kind == "open") - (kind == "close")
        if depth < 0:
            raise ValueError("has a ')' without its '('")
        if kind == "bar" and depth == 0:
            branches.append([])
        else:
            branches[-1].append((kind, text))
    return branches


def _branch(tokens: list[tuple[str, str]]) -> str:
    """Every branch starts at the first digit, and is a prefix unless it ends in `$`."""
    if tokens and tokens[0][0] == "start":
        tokens = tokens[1:]
    whole = bool(tokens) and tokens[-1][0] == "end"
    if whole:
        tokens = tokens[:-1]
    if not any(kind == "atom" for kind, _ in tokens):
        raise ValueError("is empty, or has an empty alternative; .* fits every number")
    if any(kind in ("start", "end") for kind, _ in tokens):
        raise ValueError("may have '^' only at its start and '$' only at its end")
    _refuse_slow(tokens)
    return "".join(text for _, text in tokens) + ("" if whole else ".*")


def _refuse_slow(tokens: list[tuple[str, str]]) -> None:
    choices, repeats = 1, 0
    alternatives: list[int] = []
    for kind, text in tokens:
        if kind == "open":
            alternatives.append(1)
        elif kind == "bar":
            alternatives[-1] += 1
        elif kind == "close":
            choices *= alternatives.pop()
        elif text == "?":
            choices *= 2
        elif kind == "repeat" and not text.strip("{}").isdigit():
            choices, repeats = choices * 6, repeats + 1
    if repeats > _MOST_REPEATS or choices > _MOST_CHOICES:
        raise ValueError("has too many repeats and alternatives; split it into several routes")
