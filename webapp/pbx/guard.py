"""Who may call the pbx: the holder of a key, unless its browser has lost the login."""

from flask import current_app, request

from core.errors import Invalid
from core.pbx.logins import sessions
from webapp import context, keys
from webapp.blueprint import Guard

# The console polls nearly every list while its user is away. These it reads only on a click.
_READ_ON_PURPOSE = ("/api/v1/settings", "/api/v1/audit", "/api/v1/company", "/api/v1/config/export")


def _check() -> None:
    keys.recognise(keys.presented())
    is_use = request.method not in context.READING_METHODS or request.path in _READ_ON_PURPOSE
    if sessions.admit(context.reading(), is_use=is_use):
        sessions.note_use(context.writing())
        context.commit()
    keys.require_role()
    if request.args and request.method not in context.READING_METHODS:
        _require_a_query_schema()


def _require_a_query_schema() -> None:
    """A route without one would skip `?dry_run=true` unread, and make its change."""
    view = current_app.view_functions[request.endpoint or ""]
    declared = getattr(view, "_apidoc", {}).get("arguments", {}).get("parameters", ())
    if not any(each["in"] == "query" for each in declared):
        name = next(iter(request.args))[:100]
        raise Invalid.field(name, "This route takes no query. Its fields, if any, go in the body.")


GUARD = Guard(_check, keys.SCHEMES)
KEY_ALONE = Guard(lambda: keys.recognise(keys.presented()), keys.SCHEMES)
