"""A blueprint that knows who may call its routes, how they fail, and where they are audited."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import flask_smorest
from flask import current_app, request

from core.audit.tables import Action, Category
from webapp.errors import STANDARD, ErrorShape
from webapp.parsing import Parser

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Guard:
    """`check` identifies the caller or raises; `schemes` documents what it accepts.

    On an open route only `check_open` runs.
    """

    check: Callable[[], None]
    schemes: dict[str, dict[str, str]]
    check_open: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class Traits:
    """What `route_traits` can say of one route.

    `open`: needs no credential. `changes`: None for "unless it is a GET"; a route that changes
    nothing is open to viewers, and its refusals are not audited. `action`: what a refusal is
    audited as, if not by the method. `guard` and `category` override the blueprint's.
    """

    open: bool = False
    changes: bool | None = None
    action: Action | None = None
    category: Category | None = None
    guard: Guard | None = None
    largest_body: int | None = None


_PLAIN = Traits()


def route_traits(**chosen: Any) -> Callable[[View], View]:
    """Put it anywhere below the route's decorator."""

    def mark(view: View) -> View:
        view.traits = replace(traits_of(view), **chosen)  # type: ignore[attr-defined]
        return view

    return mark


open_route = route_traits(open=True)


def traits_of(view: Callable[..., Any] | None) -> Traits:
    return getattr(view, "traits", _PLAIN)


def current_traits() -> Traits:
    return traits_of(current_app.view_functions.get(request.endpoint or ""))


def changes_something() -> bool:
    said = current_traits().changes
    return request.method not in ("GET", "HEAD") if said is None else said


class Blueprint(flask_smorest.Blueprint):
    """Any module under `webapp` that holds one is served. Its routes are closed unless marked.

    Without a `guard` it has the service's own. With a `category`, a refused change is audited
    as "Could not" and the first line of the view's docstring.
    """

    ARGUMENTS_PARSER = Parser()

    def __init__(
        self,
        name: str,
        import_name: str,
        *,
        url_prefix: str = "/api/v1",
        category: Category | None = None,
        guard: Guard | None = None,
        errors: ErrorShape = STANDARD,
        documented: bool = True,
        **options: Any,
    ) -> None:
        super().__init__(name, import_name, url_prefix=url_prefix, **options)
        self.category, self.guard, self.errors = category, guard, errors
        self.documented = documented
