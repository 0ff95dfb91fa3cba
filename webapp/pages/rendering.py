"""Renders a template in the frame, with the headers that every page has."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from flask import Response, current_app, g, request, url_for
from jinja2 import Environment, PackageLoader, StrictUndefined

from core.caller import Role
from core.version import VERSION
from webapp import context
from webapp.pages import cookies, forms, wording

STATIC = Path(__file__).with_name("static")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


@dataclass(frozen=True, order=True)
class MenuEntry:
    order: int
    label: str
    group: str
    endpoint: str


def render(template: str, /, **values: Any) -> Response:
    response = Response(_environment().get_template(template).render(values), mimetype="text/html")
    response.headers["Content-Security-Policy"] = _POLICY
    response.headers["Referrer-Policy"] = "same-origin"
    return response


def menu() -> list[MenuEntry]:
    blueprints = current_app.blueprints.values()
    return sorted(entry for each in blueprints for entry in getattr(each, "entries", ()))


def _current_entry() -> MenuEntry | None:
    """The entry of this very page, or else the first of its module."""
    shown = g.get("shown_endpoint") or request.endpoint or ""
    own = [it for it in menu() if it.endpoint.partition(".")[0] == shown.partition(".")[0]]
    return next((it for it in own if it.endpoint == shown), own[0] if own else None)


def with_query(path: str, /, **changed: Any) -> str:
    """`path` with this request's query, in which values are changed, or dropped by None."""
    query = {**request.args.to_dict(), **changed}
    kept = urlencode({name: it for name, it in query.items() if it not in (None, "")})
    return f"{path}?{kept}" if kept else path


def _here(**changed: Any) -> str:
    return with_query(g.get("shown_path") or request.script_root + request.path, **changed)


@cache
def _digest(name: str) -> str:
    return hashlib.sha256((STATIC / name).read_bytes()).hexdigest()[:12]


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("webapp"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(wording.FILTERS)
    environment.globals.update(
        version=VERSION,
        request=request,
        url_for=url_for,
        here=_here,
        with_query=with_query,
        static=lambda name: url_for("login_pages.send_static", name=name, v=_digest(name)),
        service_name=lambda: context.service().name,
        reader=context.caller,
        may_change=lambda: context.caller().role is Role.ADMIN,
        zone=cookies.zone,
        menu=menu,
        current_entry=_current_entry,
        Form=forms.Form,
        form_token=cookies.form_token,
        take_flash=cookies.take_flash,
        refusal=lambda: g.get("refusal"),
    )
    environment.globals["ui"] = environment.get_template("ui.html").module
    return environment
