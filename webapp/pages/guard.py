"""Who may see a page, and which forms are believed."""

from flask import abort, g, redirect, request, url_for

from core.access import sign_ins
from core.errors import Forbidden
from webapp import context, keys
from webapp.blueprint import Guard
from webapp.pages import cookies


class ForeignForm(Forbidden):
    code = "invalid_form_token"


def recognise() -> bool:
    """Make the holder of the browser's sign-in the caller, if it has one."""
    token = cookies.token()
    holder = sign_ins.holder(context.reading(), token) if token else None
    context.commit()
    if holder:
        context.identify(user=holder.user, role=holder.role, credential=holder.digest)
    return holder is not None


def _check() -> None:
    if not recognise():
        wanted = request.full_path.rstrip("?") if request.method == "GET" else None
        abort(redirect(url_for("login_pages.show_login", next=wanted), 303))
    keys.require_role()
    _check_form()


def _check_form() -> None:
    if request.method not in context.READING_METHODS:
        # Another port of this host can plant a cookie, but cannot forge this header.
        is_own = request.headers.get("Sec-Fetch-Site", "same-origin") in ("same-origin", "none")
        if not (is_own and cookies.is_form_token(request.form.get("form_token", ""))):
            raise ForeignForm(
                "This form is out of date, or did not come from these pages. "
                "Allow cookies, open the page again, and send it once more."
            )
    g.page_admitted = True


GUARD = Guard(_check, {}, check_open=_check_form)
