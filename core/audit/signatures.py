"""What is signed of an entry and of the chain. Changing any of it breaks every existing seal."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import type_coerce
from sqlalchemy.types import NullType

from core.audit.tables import Action, Chain, Entry, Seal
from core.vault import Vault

# As the driver gives them: what was tampered with may no longer fit its column's type.
ENTRY_COLUMNS = [type_coerce(it, NullType).label(it.name) for it in Entry.__table__.columns]
SEAL_COLUMNS = list(Seal.__table__.columns)

_encode = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=repr).encode


def digest(vault: Vault, entry: Any) -> str:
    """Of all that a host name look-up leaves alone. `entry` is an `Entry` or a row of columns."""
    details = entry.details
    if entry.action == Action.LOGIN and entry.success and " from " in str(details):
        details = str(details).rpartition(" from ")[0]
    who = (entry.user, entry.ip, entry.user_agent, entry.request_id)
    what = (entry.category, entry.action, details, _facts(entry.facts), entry.success * 1)
    return vault.sign("audit-entry", _encode((entry.id, _time(entry.timestamp), who, what)))


def state(vault: Vault, entry: Any, of_digest: str) -> str:
    changing = (of_digest, entry.hostname, entry.details, entry.search_text)
    return vault.sign("audit-state", _encode(changing))[:32]


def expired(vault: Vault, seal: Any) -> str:
    """The state of a seal whose entry retention has removed."""
    return vault.sign("audit-expired", f"{seal.entry_id} {seal.digest}")[:32]


def seal(vault: Vault, entry: Any) -> dict[str, Any]:
    signed = digest(vault, entry)
    return {"entry_id": entry.id, "digest": signed, "state": state(vault, entry, signed)}


def is_intact(vault: Vault, entry: Any, of_seal: Any) -> bool:
    signed = digest(vault, entry)
    return bool(signed == of_seal.digest and state(vault, entry, signed) == of_seal.state)


def link(vault: Vault, previous: str, position: int, of_seal: Any) -> str:
    return vault.sign("audit-link", f"{previous} {position} {of_seal.entry_id} {of_seal.digest}")


def ends(vault: Vault, chain: Chain) -> str:
    both = (chain.base, chain.base_link, chain.head, chain.head_link)
    return vault.sign("audit-chain", _encode(both))


def _time(value: Any) -> Any:
    """In the form in which SQLite keeps it."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(" ", "microseconds")[:-6]
    return value


def _facts(value: Any) -> Any:
    """As they are after a round trip through either store, which makes every key text."""
    if value is not None:
        with suppress(ValueError, TypeError):
            return json.loads(value if isinstance(value, str) else json.dumps(value))
    return value
