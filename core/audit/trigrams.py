"""Lets a substring search use the store's trigram index. Without one, the search scans."""

import json

from sqlalchemy import ColumnElement, func, select, text

from core.audit.tables import Entry
from core.store.unit import Unit

# A needle with more candidates is scanned for, and little time was lost in finding that out.
_MOST_CANDIDATES = 10_000
_HAS_INDEX = text("SELECT 1 FROM sqlite_master WHERE name = 'raw_audit_search'")
_CANDIDATES = text(
    "SELECT rowid FROM raw_audit_search WHERE raw_audit_search MATCH :trigrams LIMIT :most"
)


def narrow(unit: Unit, needle: str) -> list[ColumnElement[bool]]:
    """Conditions that every entry with the needle meets; some others meet them too."""
    if not unit.service.store.is_sqlite:
        # Whether the index pays depends on the needle, so a plan must not be kept for the next.
        unit.connection.exec_driver_sql("SET LOCAL plan_cache_mode = force_custom_plan")
        return []
    if len(needle) < 3 or not unit.connection.scalar(_HAS_INDEX):
        return []
    trigrams = dict.fromkeys(needle[at : at + 3] for at in range(len(needle) - 2))
    quoted = " ".join('"' + each.replace('"', '""') + '"' for each in trigrams)
    ids = unit.connection.scalars(_CANDIDATES, {"trigrams": quoted, "most": _MOST_CANDIDATES}).all()
    if len(ids) == _MOST_CANDIDATES:
        return []
    return [Entry.id.in_(select(func.json_each(json.dumps(ids)).table_valued("value")))]
