"""Fills pools, and allocates from them: all that is asked for, or nothing."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from sqlalchemy import func, select

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, NotFound
from core.hub.licenses import issuing
from core.hub.resources.tables import Resource
from core.store.unit import Page, Unit


class ResourceNotFound(NotFound):
    code = "resource_not_found"


class ResourceExists(Conflict):
    code = "resource_exists"


class ResourceAllocated(Conflict):
    code = "resource_allocated"


@dataclass(frozen=True)
class Stock:
    total: int
    allocated: int
    by_type: dict[str, "Stock"] = field(default_factory=dict)

    @property
    def available(self) -> int:
        return self.total - self.allocated


def add(unit: Unit, type: str, identifiers: Sequence[str]) -> list[Resource]:
    unit.lock(f"resources:{type}")
    same = Resource.type == type, Resource.identifier.in_(identifiers)
    known = unit.session.scalars(select(Resource.identifier).where(*same))
    if twice := [name for name, count in Counter([*identifiers, *known]).items() if count > 1]:
        raise ResourceExists(f"The pool would hold these twice: {_some(twice)}.")
    resources = [Resource(type=type, identifier=identifier) for identifier in identifiers]
    unit.session.add_all(resources)
    unit.flush()
    details = f"Added resources of type {type}: {_some(identifiers)}"
    audit.record(unit, Category.LICENSE, Action.CREATE, details, count=len(resources))
    return resources


def allocate(unit: Unit, license_id: int, ids: Collection[int]) -> list[Resource]:
    license, resources = issuing.by_id(unit, license_id, lock=True), _available(unit, ids)
    for resource in resources:
        resource.license_id, resource.last_allocated_at = license.id, unit.now
    what = f"Allocated {_names(resources)} to license"
    issuing.record(unit, license, Action.UPDATE, what, resource_ids=[it.id for it in resources])
    return resources


def release(unit: Unit, ids: Collection[int]) -> list[Resource]:
    """Returns those that were allocated."""
    resources = [it for it in _locked(unit, ids) if it.license_id is not None]
    for resource in resources:
        resource.license_id = None
    if resources:
        details, released = f"Released resources: {_names(resources)}", [it.id for it in resources]
        audit.record(unit, Category.LICENSE, Action.UPDATE, details, resource_ids=released)
    return resources


def remove(unit: Unit, resource_id: int) -> None:
    [resource] = _available(unit, [resource_id])
    unit.session.delete(resource)
    details = f"Removed resource of type {resource.type}: {resource.identifier}"
    audit.record(unit, Category.LICENSE, Action.DELETE, details, resource_ids=[resource.id])


def find(
    unit: Unit, *, type: str | None = None, status: str | None = None, limit: int, offset: int = 0
) -> Page[Resource]:
    query, is_free = select(Resource).order_by(Resource.id), Resource.license_id.is_(None)
    if type:
        query = query.where(Resource.type == type)
    if status:
        query = query.where(is_free if status == "available" else ~is_free)
    return unit.page(query, limit, offset)


def of_license(unit: Unit, license_id: int) -> list[Resource]:
    own = select(Resource).where(Resource.license_id == issuing.by_id(unit, license_id).id)
    return list(unit.session.scalars(own.order_by(Resource.id)))


def stock(unit: Unit) -> Stock:
    counts = select(Resource.type, func.count(), func.count(Resource.license_id))
    rows = unit.session.execute(counts.group_by(Resource.type).order_by(Resource.type))
    pools = {type: Stock(total, allocated) for type, total, allocated in rows}
    total = sum(pool.total for pool in pools.values())
    return Stock(total, sum(pool.allocated for pool in pools.values()), pools)


def _locked(unit: Unit, ids: Collection[int]) -> list[Resource]:
    query = select(Resource).where(Resource.id.in_(ids)).order_by(Resource.id)
    resources = list(unit.session.scalars(query.with_for_update()))
    if missing := sorted(set(ids) - {resource.id for resource in resources}):
        raise ResourceNotFound(f"There are no resources with these ids: {_some(missing)}.")
    return resources


def _available(unit: Unit, ids: Collection[int]) -> list[Resource]:
    resources = _locked(unit, ids)
    if taken := [resource for resource in resources if resource.license_id is not None]:
        raise ResourceAllocated(f"These resources are allocated already: {_names(taken)}.")
    return resources


def _names(resources: list[Resource]) -> str:
    return _some([resource.identifier for resource in resources])


def _some(items: Sequence[object]) -> str:
    more = f" and {len(items) - 5} more" if len(items) > 5 else ""
    return ", ".join(map(str, items[:5])) + more
