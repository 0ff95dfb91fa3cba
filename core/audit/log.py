"""Writes an audit entry in the transaction of the change that it tells of."""

from typing import Any

from core.audit import hostnames
from core.audit.tables import Action, Category, Entry
from core.store.unit import Unit

__all__ = ["Action", "Category", "record"]

_LONGEST_DETAILS = 1000


def record(
    unit: Unit,
    category: Category,
    action: Action,
    details: str,
    *,
    success: bool = True,
    **facts: Any,
) -> Entry:
    """Keyword arguments become the entry's `metadata`. No secret may be among them."""
    caller = unit.caller
    entry = Entry(
        timestamp=unit.now,
        category=category,
        action=action,
        user=caller.user,
        ip=caller.ip,
        user_agent=caller.user_agent,
        details=_storable(details),
        facts=facts or None,
        success=success,
        request_id=caller.request_id,
    )
    hostnames.fill(entry, hostnames.known(unit, caller.ip))
    unit.session.add(entry)
    return entry


def _storable(text: str) -> str:
    """A refusal may quote the very bytes that it refused."""
    text = text.replace("\0", "\ufffd").encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_DETAILS else text[: _LONGEST_DETAILS - 1] + "…"
