"""Writes an audit entry in the transaction of the change that it tells of."""

from typing import Any

from sqlalchemy import insert

from core.audit import hostnames, signatures
from core.audit.tables import Action, Category, Entry, Seal
from core.store.unit import Unit

__all__ = ["Action", "Category", "record"]

_LONGEST_DETAILS = 1000
_GIVEN = [column.name for column in Entry.__table__.columns if column.name != "id"]
_ADD_ENTRY, _ADD_SEAL = insert(Entry).returning(Entry.id), insert(Seal)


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
    values = {name: getattr(entry, name) for name in _GIVEN}
    entry.id = unit.connection.execute(_ADD_ENTRY, values).scalar_one()
    unit.connection.execute(_ADD_SEAL, signatures.seal(unit.service.vault, entry))
    return entry


def _storable(text: str) -> str:
    """A refusal may quote the very bytes that it refused."""
    text = text.replace("\0", "\ufffd").encode(errors="replace").decode()
    return text if len(text) <= _LONGEST_DETAILS else text[: _LONGEST_DETAILS - 1] + "…"
