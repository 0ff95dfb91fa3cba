"""Who may call the pbx: the holder of a key, unless its browser has lost the login."""

from flask import request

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


GUARD = Guard(_check, keys.SCHEMES)
KEY_ALONE = Guard(lambda: keys.recognise(keys.presented()), keys.SCHEMES)
