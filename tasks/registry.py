"""Collects the actors of a service, and the schedules that they run on."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta

from core import discovery
from core.jobs.kinds import JobKind
from core.jobs.periodic import Schedule
from core.jobs.running import Body
from core.service import Service
from core.setting import Setting

Period = timedelta | Setting[int]


@dataclass(frozen=True)
class Actor:
    kind: JobKind
    body: Body
    every: Period | None


_ACTORS: list[Actor] = []


def job(kind: JobKind, *, every: Period | None = None) -> Callable[[Body], Body]:
    """Give a kind its body. `every` puts it on the clock; a setting counts in seconds."""

    def register(body: Body) -> Body:
        _ACTORS.append(Actor(kind, body, every))
        return body

    return register


def actors(service: Service) -> dict[str, Actor]:
    discovery.modules("tasks", service.name)
    own = (None, service.name)
    return {it.kind.name: it for it in _ACTORS if discovery.owner(it.body.__module__) in own}


def schedules(service: Service) -> list[Schedule]:
    def length(every: Period) -> timedelta:
        return every if isinstance(every, timedelta) else timedelta(seconds=service.settings[every])

    return [Schedule(it.kind, length(it.every)) for it in actors(service).values() if it.every]
