"""What a module of pages is built from: its blueprint, its menu entries, and how a form ends."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from flask import current_app, g, redirect, request, url_for
from werkzeug import Response

from core.audit.log import Category
from core.errors import Problem
from schemas.base import RefusalSchema
from webapp import context
from webapp.blueprint import Blueprint, View
from webapp.errors import ErrorShape
from webapp.pages import cookies, guard
from webapp.pages.forms import Refusal
from webapp.pages.rendering import MenuEntry, render

__all__ = ["Pages", "done", "render", "shown_on"]


class Pages(Blueprint):
    """Its endpoints are `NAME_pages.VIEW`, or `.VIEW` from its own pages."""

    def __init__(
        self,
        name: str,
        import_name: str,
        *,
        category: Category | None = None,
        url_prefix: str = "/admin",
    ) -> None:
        super().__init__(
            f"{name}_pages",
            import_name,
            url_prefix=url_prefix,
            category=category,
            guard=guard.GUARD,
            errors=ErrorShape(RefusalSchema, _refused),
            documented=False,
        )
        self.entries: list[MenuEntry] = []

    def menu(self, label: str, *, order: int, group: str = "") -> Callable[[View], View]:
        """Put the page in the navigation. `/admin` leads to the entry with the lowest order."""

        def enter(view: View) -> View:
            self.entries.append(MenuEntry(order, label, group, f"{self.name}.{view.__name__}"))
            return view

        return enter


def shown_on(page: Callable[..., Any]) -> Callable[[View], View]:
    """A refusal shows `page`, of the same module, with the cause and the input."""

    def mark(view: View) -> View:
        view.shown_on = page  # type: ignore[attr-defined]
        return view

    return mark


def done(message: str, endpoint: str, /, *, tone: str = "good", **values: Any) -> Response:
    """End a form: commit, go to a page, and say there what happened."""
    context.commit()
    cookies.flash(message, tone)
    return redirect(url_for(endpoint, **values), 303)


def _refused(problem: Problem) -> Any:
    page = getattr(current_app.view_functions.get(request.endpoint or ""), "shown_on", None)
    if page and "page_admitted" in g:
        wanted = inspect.signature(page).parameters
        values = {name: it for name, it in (request.view_args or {}).items() if name in wanted}
        g.refusal, g.shown_endpoint = Refusal(problem), f"{request.blueprint}.{page.__name__}"
        g.shown_path = url_for(g.shown_endpoint, **values)
        with suppress(Problem), context.transaction():
            return page(**values)
        del g.refusal
    if request.routing_exception:
        with suppress(Problem), context.transaction():
            guard.recognise()
    return render("error.html", problem=problem, phrase=HTTPStatus(problem.status).phrase)
