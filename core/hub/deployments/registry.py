"""Registers, changes and removes deployments."""

from typing import Any

from core.audit.log import Action, Category
from core.errors import Invalid
from core.hub.deployments.tables import Deployment
from core.hub.licenses import issuing
from core.hub.tenants import owned
from core.store.unit import Unit


def register(unit: Unit, operator: str, draft: dict[str, Any]) -> Deployment:
    deployment = Deployment(operator=operator, created_at=unit.now)
    _set(unit, deployment, draft)
    _record(unit, unit.insert(deployment), Action.CREATE, "Registered")
    return deployment


def change(unit: Unit, operator: str, deployment_id: str, changes: dict[str, Any]) -> Deployment:
    deployment = _held(unit, operator, deployment_id)
    _set(unit, deployment, changes)
    _record(unit, deployment, Action.UPDATE, "Updated")
    unit.flush()
    return deployment


def remove(unit: Unit, operator: str, deployment_id: str) -> None:
    deployment = _held(unit, operator, deployment_id)
    unit.session.delete(deployment)
    _record(unit, deployment, Action.DELETE, "Removed")


def _held(unit: Unit, operator: str, deployment_id: str) -> Deployment:
    unit.lock(f"deployment:{deployment_id}")
    return owned.get(unit, Deployment, operator, deployment_id)


def _set(unit: Unit, deployment: Deployment, values: dict[str, Any]) -> None:
    for name, value in values.items():
        if name != "license_key":
            setattr(deployment, name, value)
        else:
            deployment.license_id = value and _license_id(unit, deployment.operator, value)


def _license_id(unit: Unit, operator: str, key: str) -> int:
    license = issuing.with_key(unit, key, lock=True)
    if license is None or license.customer.operator != operator:
        raise Invalid.field("license_key", "None of this tenant's customers has this license.")
    return license.id


def _record(unit: Unit, deployment: Deployment, action: Action, verb: str) -> None:
    details = f"{verb} deployment: {deployment.name}"
    owned.record(unit, deployment, Category.SERVICE, action, details)
