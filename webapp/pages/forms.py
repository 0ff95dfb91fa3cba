"""Reads forms and filters through a schema, and keeps what was typed and what was wrong with it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import Any

from flask import g, request
from marshmallow import Schema, ValidationError, fields
from werkzeug.datastructures import MultiDict

from core.errors import Problem
from schemas.base import Moment
from webapp import parsing
from webapp.pages import cookies


@dataclass
class Refusal:
    """A problem that the page shows. Errors that no field has `placed` go in its banner."""

    problem: Problem
    placed: set[str] = field(default_factory=set)

    @property
    def errors(self) -> dict[str, list[str]]:
        found = self.problem.extra.get("errors")
        return found if isinstance(found, dict) else {}

    def unplaced(self) -> list[str]:
        left = {name: causes for name, causes in self.errors.items() if name not in self.placed}
        return [f"{name}: {cause}" for name, causes in left.items() for cause in causes]


class Form:
    """One form of a page, as its fields see it. Without an `action` it is the page's filter."""

    def __init__(self, action: str | None = None) -> None:
        g.forms = self.number = g.get("forms", 0) + 1
        is_post = request.method == "POST"
        self.typed: MultiDict[str, str] | None = None
        if action is None and not is_post:
            self.typed = request.args
        elif is_post and action and action.partition("?")[0] == request.script_root + request.path:
            self.typed = request.form

    def id(self, name: str) -> str:
        return f"form{self.number}-{name}"

    def value(self, name: str, default: Any = "") -> Any:
        given = self.typed.getlist(name) if self.typed else []
        return given[-1] if given else "" if default is None else default

    def values(self, name: str, default: Collection[str] = ()) -> Collection[str]:
        return self.typed.getlist(name) if self.typed else default

    def errors(self, name: str) -> list[str]:
        refusal: Refusal | None = g.get("refusal")
        if refusal is None or self.typed is None:
            return []
        own = [it for it in refusal.errors if it == name or it.startswith(f"{name}.")]
        refusal.placed.update(own)
        return [cause for it in own for cause in refusal.errors[it]]


def read(schema: Schema, *, keep_empty: Collection[str] = ()) -> Any:
    """The posted form. An empty field is null where the schema allows that, and else left out."""
    try:
        return schema.load(_given(schema, request.form, keep_empty))
    except ValidationError as error:
        raise parsing.invalid(error.messages) from None


def query(schema: Schema) -> Any:
    """The page's filters. A faulty one is marked at its field and has no effect."""
    given = {name: it for name, it in _given(schema, request.args).items() if it is not None}
    try:
        return schema.load(given)
    except ValidationError as error:
        g.setdefault("refusal", Refusal(parsing.invalid(error.messages)))
        return schema.load({name: it for name, it in given.items() if name not in error.messages})


@contextmanager
def blaming(name: str, *codes: str) -> Iterator[None]:
    """Show a refusal with one of these codes at the field `name`; without codes, any refusal."""
    try:
        yield
    except Problem as problem:
        if problem.code in codes or not (codes or problem.temporary):
            problem.extra["errors"] = {name: [problem.detail]}
        raise


def _given(
    schema: Schema, typed: "MultiDict[str, str]", keep_empty: Collection[str] = (), prefix: str = ""
) -> dict[str, Any]:
    given: dict[str, Any] = {}
    for attribute, kind in schema.load_fields.items():
        key = kind.data_key or attribute
        name = prefix + key
        values = typed.getlist(name)
        if isinstance(kind, fields.Nested):
            if inner := _given(kind.schema, typed, keep_empty, f"{name}."):
                given[key] = inner
        elif not values:
            continue
        elif isinstance(kind, fields.List):
            given[key] = [line.strip() for it in values for line in it.splitlines() if line.strip()]
        elif (text := values[-1].replace("\r\n", "\n")).strip() or name in keep_empty:
            given[key] = _zoned(text, kind) if isinstance(kind, Moment) else text
        elif kind.allow_none:
            given[key] = None
    return given


def _zoned(text: str, kind: Moment) -> str:
    """A day or a time without an offset is meant in the reader's zone."""
    with suppress(ValueError):
        edge = time.max if kind.end_of_day else time.min
        return datetime.combine(date.fromisoformat(text), edge, cookies.zone()).isoformat()
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or cookies.zone()).isoformat()
    return text
