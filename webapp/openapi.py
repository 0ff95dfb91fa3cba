"""The OpenAPI document, and Swagger UI served from this origin."""

import threading
from typing import Any, cast

from flask import Flask, Response, current_app, send_from_directory
from flask_smorest import Api
from swagger_ui_bundle import swagger_ui_path

from core.version import VERSION
from webapp import context
from webapp.blueprint import Blueprint, open_route, traits_of

blueprint = Blueprint("openapi", __name__, url_prefix="", documented=False)

_building = threading.Lock()
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>SIP Wrapper API</title>
<link rel="icon" href="docs/favicon-32x32.png">
<link rel="stylesheet" href="docs/swagger-ui.css"></head>
<body><div id="api"></div><script src="docs/swagger-ui-bundle.js"></script>
<script>SwaggerUIBundle({url: "openapi.json", dom_id: "#api", validatorUrl: null})</script>
</body></html>
"""


class _Api(Api):
    DEFAULT_ERROR_RESPONSE_NAME = None


def document(app: Flask) -> dict[str, Any]:
    """Built on first use, which keeps it out of every start."""
    with _building:
        if "openapi" not in app.extensions:
            app.extensions["openapi"] = _build(app)
    return cast(dict[str, Any], app.extensions["openapi"])


def _build(app: Any) -> dict[str, Any]:
    # The Api wants an app that has served no request yet; it only lends its configuration.
    holder = Flask(__name__)
    title = f"SIP Wrapper {app.extensions['service'].name}"
    holder.config.update(API_TITLE=title, API_VERSION=VERSION, OPENAPI_VERSION="3.0.3")
    api = _Api(holder)
    schemes: dict[str, Any] = {}
    for name, each in app.blueprints.items():
        if each.documented:
            for endpoint, methods in each._docs.items():
                traits = traits_of(app.view_functions[f"{name}.{endpoint}"])
                guard = app.guard_of(each, traits.guard)
                schemes |= guard.schemes
                _add_access(methods, each, [] if traits.open else list(guard.schemes))
            each.register_views_in_doc(api, app, api.spec, name=name, parameters=None)
            api.spec.tag({"name": name, "description": each.description})
    for name, scheme in schemes.items():
        api.spec.components.security_scheme(name, scheme)
    return cast(dict[str, Any], api.spec.to_dict())


def _add_access(methods: dict[str, Any], owner: Blueprint, schemes: list[str]) -> None:
    content = {"application/json": {"schema": owner.errors.schema}}
    for method, notes in methods.items():
        if method != "parameters":
            manual = notes.setdefault("manual_doc", {})
            manual["security"] = [{scheme: []} for scheme in schemes]
            refusal = {"description": "A refusal or a failure.", "content": content}
            manual.setdefault("responses", {})["default"] = refusal
            # flask-smorest announces its own error body for bad arguments, which we never send.
            notes.get("arguments", {}).pop("responses", None)


@blueprint.get("/openapi.json")
@open_route
def read_document() -> dict[str, Any]:
    context.commit()
    return document(cast(Any, current_app)._get_current_object())


@blueprint.get("/docs")
@open_route
def show_swagger_ui() -> str:
    return _PAGE


@blueprint.get("/docs/<name>")
@open_route
def send_swagger_file(name: str) -> Response:
    return send_from_directory(swagger_ui_path, name, max_age=3600)
