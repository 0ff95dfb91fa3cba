"""The installation's identity, its trial, and a time that cannot be set back."""

import hashlib
import platform
import secrets
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import select

from core.pbx.licensing.tables import Installation
from core.store.prepared import Prepared
from core.store.unit import Unit

TRIAL_LENGTH = timedelta(days=14)
TRIAL_CONNECTIONS = 2

# A longer step of the clock is a correction, not time that has passed.
_LONGEST_STEP = timedelta(hours=2)
_HARDWARE_FILES = ("/etc/machine-id", "/sys/class/dmi/id/product_uuid")
_ROW = Prepared(select(Installation.__table__))


def create(unit: Unit, *, with_trial: bool, has_held_license: bool = False) -> Installation:
    row = Installation(
        id=1,
        server_id=_server_id(unit),
        has_held_license=with_trial or has_held_license,
        time_reached=unit.now,
        clock_read=unit.now,
    )
    if with_trial:
        digits = secrets.token_hex(6).upper()
        row.trial_key = f"TRIA-{digits[:4]}-{digits[4:8]}-{digits[8:]}"
        row.trial_last_day = (unit.now + TRIAL_LENGTH).date()
    row.seal = _seal(unit, row)
    return unit.insert(row)


def _server_id(unit: Unit) -> str:
    """Containers of one image share all these marks, so the installation's secret counts too."""
    marks = [platform.node(), platform.machine(), f"{uuid.getnode():x}", unit.service.fingerprint]
    for file in _HARDWARE_FILES:
        with suppress(OSError):
            marks.append(Path(file).read_text())
    return f"srv-{hashlib.sha256(repr(marks).encode()).hexdigest()[:8]}"


def read(unit: Unit) -> Any:
    unit.flush()
    [row] = _ROW.run(unit.connection)
    return row


def is_intact(unit: Unit, row: Any) -> bool:
    return secrets.compare_digest(row.seal.encode(), _seal(unit, row).encode())


def time(row: Any, clock: datetime) -> datetime:
    """Never before the clock. After the clock is set back, it runs on from where it was."""
    step = min(max(clock - row.clock_read, timedelta()), _LONGEST_STEP)
    moved: datetime = row.time_reached + step
    return max(clock, moved)


@contextmanager
def changing(unit: Unit, *, hub_time: datetime | None = None) -> Iterator[Installation]:
    """Locks the row and notes the time. Only a fresh lease's `hub_time` mends an edited row."""
    row = unit.session.get_one(Installation, 1, with_for_update=True, populate_existing=True)
    was_intact = is_intact(unit, row)
    row.time_reached, row.clock_read = hub_time or time(row, unit.now), unit.now
    if hub_time:
        row.has_held_license = True
        if not was_intact:
            row.trial_key = row.trial_last_day = None
    yield row
    if was_intact or hub_time:
        row.seal = _seal(unit, row)


def next_sequence(unit: Unit) -> int:
    """It follows the clock too, so that it keeps growing after a restore from a backup."""
    with changing(unit) as row:
        row.sequence = max(row.sequence + 1, int(unit.now.timestamp() * 1000))
    return row.sequence


def _seal(unit: Unit, row: Any) -> str:
    facts = (row.server_id, row.has_held_license, row.trial_key, str(row.trial_last_day))
    times = (row.time_reached.timestamp(), row.clock_read.timestamp())
    return unit.service.vault.sign("installation", repr((*facts, *times)))
