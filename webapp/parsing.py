"""Reads a request's arguments, and names the field of whatever is wrong with them."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any, NoReturn

from flask import Request, g, request
from marshmallow import Schema, ValidationError
from webargs.core import missing
from webargs.flaskparser import FlaskParser

from core.errors import Invalid, Problem
from schemas.base import unstorable

DEEPEST_NESTING = 20
_MOST_ERRORS = 50


class MalformedJson(Problem):
    code = "malformed_json"


def json_body() -> Any:
    """The body as JSON whatever its content type says, or `missing` if there is none."""
    if "json_body" not in g:
        data = request.get_data()
        g.json_body = _decoded(data) if data.strip() else missing
    return g.json_body


def _decoded(data: bytes) -> Any:
    try:
        value = json.loads(data, parse_constant=_not_a_number, parse_float=_finite)
    except RecursionError:
        raise MalformedJson("The body is nested too deeply.") from None
    except ValueError as error:
        raise MalformedJson(f"The body is not valid JSON: {error}") from None
    _check(value, ())
    return value


def _not_a_number(word: str) -> NoReturn:
    raise ValueError(f"{word[:20]} is not a number")


def _finite(digits: str) -> float:
    return number if abs(number := float(digits)) != float("inf") else _not_a_number(digits)


def _check(value: Any, place: tuple[str, ...]) -> None:
    """Free-form fields reach the store too, so all text is checked here, not only by `Text`."""
    if len(place) > DEEPEST_NESTING:
        raise Invalid.field(place[0], f"Must not be nested deeper than {DEEPEST_NESTING} levels.")
    if isinstance(value, str) and (cause := unstorable(value)):
        raise Invalid.field(".".join(place) or "body", cause)
    if isinstance(value, dict):
        for name, item in value.items():
            _check(name, place)
            _check(item, (*place, name))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _check(item, (*place, str(index)))


def _flattened(messages: Any, place: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    if isinstance(messages, dict):
        for name, inner in messages.items():
            yield from _flattened(inner, place if name == "_schema" else (*place, str(name)[:100]))
    elif isinstance(messages, list):
        for inner in messages:
            yield from _flattened(inner, place)
    else:
        yield ".".join(place) or "body", str(messages)


def invalid(messages: Any) -> Invalid:
    """Turn marshmallow's nested messages into one problem, with fields named by dotted paths."""
    errors: dict[str, list[str]] = {}
    for name, cause in _flattened(messages):
        if name in errors or len(errors) < _MOST_ERRORS:
            errors.setdefault(name, []).append(cause)
    detail = " ".join(f"{name}: {causes[0]}" for name, causes in list(errors.items())[:5])
    return Invalid(detail, errors=errors)


@cache
def _instance(schema: type[Schema]) -> Schema:
    return schema()


class Parser(FlaskParser):
    # Each schema decides for itself what an unknown field means, in a query string too.
    DEFAULT_UNKNOWN_BY_LOCATION = {**FlaskParser.DEFAULT_UNKNOWN_BY_LOCATION, "query": None}

    def _get_schema(self, argmap: Any, req: Request) -> Schema:
        """webargs would copy every field of a schema class anew for each request."""
        return _instance(argmap) if isinstance(argmap, type) else super()._get_schema(argmap, req)

    def _raw_load_json(self, req: Request) -> Any:
        return json_body()

    def handle_error(self, error: ValidationError, *args: Any, **kwargs: Any) -> NoReturn:
        assert isinstance(error.messages, dict)
        [(_location, messages)] = error.messages.items()
        raise invalid(messages)
