"""Signing in and out, the way in at /admin, and the files that every page loads."""

import re

from flask import redirect, request, send_from_directory, url_for
from werkzeug import Response

from core.access import sign_ins
from core.audit.log import Action, Category
from core.errors import Forbidden, Invalid
from webapp import context, keys
from webapp.blueprint import open_route, route_traits
from webapp.pages import cookies, guard, rendering
from webapp.pages.frame import Pages, done, render, shown_on

pages = Pages("login", __name__, category=Category.AUTH)

# A second slash or a backslash at its start would make a browser leave this host.
_OWN_PATH = re.compile(r"/(?![/\\])[\x21-\x7e]{0,2000}")
_STATIC_SECONDS = 365 * 24 * 3600


@pages.get("/", strict_slashes=False)
def enter() -> Response:
    return redirect(url_for(rendering.menu()[0].endpoint))


@pages.get("/login")
@open_route
def show_login() -> Response:
    if request.method != "POST" and guard.recognise():
        return _onward()
    return render("login.html")


@pages.post("/login")
@shown_on(show_login)
@route_traits(open=True, action=Action.LOGIN_FAILED)
def sign_in() -> Response:
    """Sign in."""
    if not (key := request.form.get("key", "").strip()):
        raise Invalid.field("key", "Enter your API key.")
    keys.recognise(key)
    if context.caller().role not in keys.STAFF:
        raise Forbidden("A client key cannot sign in. Use an admin or a viewer key.")
    token = sign_ins.begin(context.unit())
    context.commit()
    cookies.keep_token(token)
    return _onward()


@pages.post("/logout")
@route_traits(changes=False)
def sign_out() -> Response:
    sign_ins.end(context.unit(), cookies.token())
    return done("You are signed out.", ".show_login")


@pages.get("/static/<name>")
@open_route
def send_static(name: str) -> Response:
    return send_from_directory(rendering.STATIC, name, max_age=_STATIC_SECONDS)


def _onward() -> Response:
    wanted = request.args.get("next", "")
    is_own = _OWN_PATH.fullmatch(wanted)
    return redirect(request.script_root + wanted if is_own else url_for(".enter"), 303)
