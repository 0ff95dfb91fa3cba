"""Serves a built console from the API's own origin. It routes by URL hash, so files suffice."""

from flask import redirect, request, send_from_directory
from flask.typing import ResponseReturnValue

from core.errors import NotFound
from core.pbx.settings import CONSOLE_DIR
from webapp.blueprint import Blueprint, open_route
from webapp.context import service

blueprint = Blueprint("console", __name__, url_prefix="", documented=False)

# The build puts a digest of its content in each asset's name.
_ASSET_SECONDS = 365 * 24 * 3600


def _file(name: str, max_age: int = 0) -> ResponseReturnValue:
    folder = service().settings[CONSOLE_DIR]
    if folder is None:
        raise NotFound(f"No console is served here: {CONSOLE_DIR.name} is not set.")
    if any(part.startswith(".") for part in name.split("/")):
        raise NotFound("Hidden files are not served.")
    response = send_from_directory(folder, name, max_age=max_age)
    response.headers["Content-Security-Policy"] = "frame-ancestors 'self'"
    return response


@blueprint.get("/")
@open_route
def show_console() -> ResponseReturnValue:
    if service().settings[CONSOLE_DIR] is None:
        return redirect(f"{request.script_root}/admin")
    return _file("index.html")


@blueprint.get("/assets/<path:name>")
@open_route
def send_asset(name: str) -> ResponseReturnValue:
    return _file(f"assets/{name}", _ASSET_SECONDS)


@blueprint.get("/<stem>.<ending>")
@open_route
def send_top_file(stem: str, ending: str) -> ResponseReturnValue:
    return _file(f"{stem}.{ending}")
