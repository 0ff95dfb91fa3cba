"""Which workers, clocks and listeners are alive."""

import os
import socket
import time
import uuid
from collections.abc import Iterable
from datetime import timedelta

from sqlalchemy import delete, select

from core.jobs.tables import Process
from core.service import Service
from core.store.unit import Unit

_SHOW_SECONDS = 8
_GONE_AFTER = timedelta(seconds=30)


class Presence:
    def __init__(self, service: Service, role: str, queues: Iterable[str] = ()) -> None:
        self._service, self._role, self._queues = service, role, list(queues)
        self._id = uuid.uuid4().hex
        self._next = 0.0

    def show(self) -> None:
        """Call it as often as you like; it writes every few seconds."""
        if time.monotonic() < self._next:
            return
        with self._service.unit(durable=False) as unit:
            where = {"host": socket.gethostname(), "pid": os.getpid(), "queues": self._queues}
            unit.session.merge(Process(id=self._id, role=self._role, seen_at=unit.now, **where))
        self._next = time.monotonic() + _SHOW_SECONDS

    def leave(self) -> None:
        with self._service.unit(durable=False) as unit:
            unit.connection.execute(delete(Process).where(Process.id == self._id))


def alive(unit: Unit) -> list[Process]:
    recent = select(Process).where(Process.seen_at > unit.now - _GONE_AFTER)
    return list(unit.session.scalars(recent.order_by(Process.role, Process.host, Process.pid)))
