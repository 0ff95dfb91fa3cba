"""Remembers which version of each part the running switch holds, which it cannot be asked.

A part is marked as unknown before a command touches it, and noted only once it was read back. So
wherever a worker dies, the next apply sends what may be missing and nothing else.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from core.pbx.apply import generations
from core.pbx.apply.document import Kind, Part, Parts, parse
from core.pbx.apply.sealing import seal, unseal
from core.pbx.apply.tables import SwitchRecord
from core.store.unit import Unit

_UNKNOWN = ""
_THE_ROW = 1


@dataclass
class Ledger:
    core_uuid: str
    parts: Parts

    def forget(self, unit: Unit, parts: Iterable[Part]) -> None:
        self.parts.update(dict.fromkeys(parts, _UNKNOWN))
        self.save(unit)

    def note(self, unit: Unit, parts: Iterable[Part], versions: Parts) -> None:
        for part in parts:
            if part in versions:
                self.parts[part] = versions[part]
            else:
                self.parts.pop(part, None)
        self.save(unit)

    def save(self, unit: Unit) -> None:
        entries = [[*part, version] for part, version in self.parts.items()]
        row = record(unit) or unit.insert(SwitchRecord(id=_THE_ROW))
        row.core_uuid, row.parts = self.core_uuid, seal(unit.service.vault, json.dumps(entries))


def record(unit: Unit) -> SwitchRecord | None:
    return unit.session.get(SwitchRecord, _THE_ROW)


def stored(unit: Unit) -> Ledger | None:
    row = record(unit)
    if row is None or row.parts is None:
        return None
    entries = json.loads(unseal(unit.service.vault, row.parts))
    return Ledger(row.core_uuid, {(Kind(kind), name): version for kind, name, version in entries})


def of_run(unit: Unit, core_uuid: str, loaded: int | None) -> Ledger:
    """A switch that was never sent a command holds the generation that it has `loaded`."""
    ledger = stored(unit)
    if ledger is not None and ledger.core_uuid == core_uuid:
        return ledger
    text = None if loaded is None else generations.text_of(unit, loaded)
    return Ledger(core_uuid, dict(parse(text).parts) if text else {})


def refused(unit: Unit) -> dict[str, Any] | None:
    row = record(unit)
    return row.refused if row else None


def set_refused(unit: Unit, listening: dict[str, Any] | None) -> None:
    if row := record(unit):
        row.refused = listening
