"""Builds the Flask app of a service, and owns each request's guard, commit and errors."""

import logging
import time
from importlib import import_module
from typing import Any

from flask import Flask, Response, g, request
from flask.typing import ResponseReturnValue
from flask_cors import CORS
from werkzeug.exceptions import HTTPException
from werkzeug.routing import IntegerConverter

from core import discovery, logs
from core.errors import Invalid, TooLarge
from core.service import Service
from core.settings import CORS_ORIGINS
from schemas.base import LARGEST_WHOLE, unstorable
from webapp import context, errors, refusals
from webapp.blueprint import Blueprint, Guard, current_traits

log = logging.getLogger(__name__)

LARGEST_BODY = 1024 * 1024
_LONGEST_PATH_PART = 1000
_EXPOSED = [
    "Content-Disposition",
    "Location",
    "Preference-Applied",
    "Retry-After",
    "X-RateLimit-Limit",
    "X-RateLimit-Remaining",
    "X-RateLimit-Reset",
    "X-Request-ID",
]


class _RowId(IntegerConverter):
    """A number that no row can have is a 404, not an overflow in the store."""

    regex = r"[0-9]{1,10}"

    def __init__(self, url_map: Any) -> None:
        super().__init__(url_map, max=LARGEST_WHOLE)


class App(Flask):
    own_guard: Guard

    def guard_of(self, blueprint: Blueprint, chosen: Guard | None) -> Guard:
        return chosen or blueprint.guard or self.own_guard

    def dispatch_request(self) -> ResponseReturnValue:
        if request.routing_exception or request.method == "OPTIONS":
            return super().dispatch_request()
        traits = current_traits()
        guard = self.guard_of(self._blueprint(), traits.guard)
        request.max_content_length = limit = traits.largest_body or LARGEST_BODY
        with context.transaction():
            (guard.check_open if traits.open else guard.check)()
            if (request.content_length or 0) > limit:
                raise TooLarge(f"The body is larger than {limit} bytes.")
            _check_path()
            return super().dispatch_request()

    def refuse(self, error: Exception) -> ResponseReturnValue:
        if isinstance(error, HTTPException) and (error.code or 0) < 400:
            return error
        problem, blueprint = errors.as_problem(error), self._blueprint()
        if request.endpoint:
            refusals.record(blueprint, problem)
        return errors.answer(problem, blueprint.errors, error)

    def _blueprint(self) -> Blueprint:
        """For a path without a route, the blueprint whose prefix fits it best."""
        own: dict[str, Any] = self.blueprints
        if request.blueprint:
            return own[request.blueprint]
        fitting = (it for it in own.values() if request.path.startswith(it.url_prefix or ""))
        return max(fitting, key=lambda it: len(it.url_prefix or ""))


def _check_path() -> None:
    for name, value in (request.view_args or {}).items():
        if isinstance(value, str):
            too_long = len(value) > _LONGEST_PATH_PART
            if cause := "Is too long." if too_long else unstorable(value):
                raise Invalid.field(name, cause)


def _begin() -> None:
    g.began = time.perf_counter()
    context.caller()


def _finish(response: Response) -> Response:
    caller = context.caller()
    response.headers["X-Request-ID"] = caller.request_id
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Cache-Control", "no-store")
    is_routine = request.method in context.READING_METHODS and response.status_code < 400
    if log.isEnabledFor(level := logging.DEBUG if is_routine else logging.INFO):
        # The rule, not the path: a path can hold a license key.
        route = request.url_rule or "(no route)"
        seconds = round(time.perf_counter() - g.began, 4)
        fields = {"ip": caller.ip, "user": caller.user, "seconds": seconds}
        status = response.status_code
        log.log(level, "%s %s %d", request.method, route, status, extra={"fields": fields})
    logs.request_id.set("")
    return response


def create_app(service: Service) -> App:
    app = App(__name__, static_folder=None)
    app.extensions["service"] = service
    app.own_guard = import_module(f"webapp.{service.name}.guard").GUARD
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.url_map.converters["int"] = _RowId
    app.url_map.merge_slashes = False
    app.before_request(_begin)
    app.after_request(_finish)
    app.register_error_handler(Exception, app.refuse)
    origins = list(service.settings[CORS_ORIGINS])
    CORS(app, origins=origins, send_wildcard=True, expose_headers=_EXPOSED, max_age=7200)
    found = (
        value
        for module in discovery.modules("webapp", service.name)
        for value in vars(module).values()
        if isinstance(value, Blueprint)
    )
    for blueprint in dict.fromkeys(found):
        app.register_blueprint(blueprint)
    return app
