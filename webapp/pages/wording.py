"""Template filters that put times, numbers and names into words."""

import json
from datetime import date, datetime, timedelta
from typing import Any

from markupsafe import Markup

from webapp import context
from webapp.pages import cookies

NOTHING = "–"
_INITIALS = ("acl", "api", "dns", "id", "ip", "nfr", "sip", "sms")
_SPANS = (("day", 86400), ("hour", 3600), ("minute", 60), ("second", 1))
_TIME = Markup('<time datetime="{}" title="{}">{}</time>')


def moment(value: datetime | str | None) -> str:
    """In the reader's zone."""
    if not value:
        return NOTHING
    local = _local(value)
    return _TIME.format(local.isoformat(), f"{local:UTC%z}", f"{local:%Y-%m-%d %H:%M:%S}")


def day(value: date | None) -> str:
    if value is None:
        return NOTHING
    return f"{_local(value) if isinstance(value, datetime) else value:%Y-%m-%d}"


def relative(value: datetime | str | None) -> str:
    """Such as "3 minutes ago" or "in 2 days"."""
    if not value:
        return NOTHING
    local = _local(value)
    ahead = local - context.service().now()
    text = f"in {span(ahead)}" if ahead > timedelta() else f"{span(-ahead)} ago"
    text = "now" if abs(ahead) < timedelta(seconds=1) else text
    return _TIME.format(local.isoformat(), f"{local:%Y-%m-%d %H:%M:%S}", text)


def span(length: timedelta | int) -> str:
    """A number counts in seconds."""
    seconds = max(0, length.total_seconds() if isinstance(length, timedelta) else length)
    name, size = next((it for it in _SPANS if seconds >= it[1]), _SPANS[-1])
    return counted(round(seconds / size), name)


def counted(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def words(name: str) -> str:
    """`login_failed` as "Login failed"."""
    text = " ".join(it.upper() if it in _INITIALS else it for it in name.lower().split("_"))
    return text[:1].upper() + text[1:]


def indented(value: Any) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, default=str)


def literal(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _local(value: datetime | str) -> datetime:
    parsed = datetime.fromisoformat(value) if isinstance(value, str) else value
    return parsed.astimezone(cookies.zone())


FILTERS: dict[str, Any] = {
    it.__name__: it for it in (moment, day, relative, span, counted, words, indented, literal)
}
FILTERS["number"] = "{:,}".format
