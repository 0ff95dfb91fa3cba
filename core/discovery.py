"""Finds a service's modules by their place in the tree, so that no list of them can go stale."""

from enum import StrEnum
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType


class ServiceName(StrEnum):
    PBX = "pbx"
    HUB = "hub"


def owner(module_name: str) -> ServiceName | None:
    """The service that a module belongs to, or None for one that both share."""
    parts = module_name.split(".")
    return next((name for name in ServiceName if parts[1:2] == [name]), None)


@cache
def modules(package: str, service: ServiceName, named: str = "*") -> tuple[ModuleType, ...]:
    """Import the modules called `named` anywhere under `package`, but not the other service's."""
    root = Path(import_module(package).__path__[0])
    names = sorted(
        ".".join((package, *path.relative_to(root).with_suffix("").parts))
        for path in root.rglob(f"{named}.py")
        if not path.name.startswith("_")
    )
    return tuple(import_module(name) for name in names if owner(name) in (None, service))
