"""What has to be true of the store before a process works on it."""

import time

from core import discovery
from core.migrations import schema
from core.service import Service
from core.setting import BadSetting
from core.settings import SECRET_KEY
from core.store.engines import StoreUnavailable
from core.store.tables import Fact
from core.store.unit import Unit

_FINGERPRINT = "secret_fingerprint"
_PREPARED = "prepared"


def migrate(service: Service) -> list[str]:
    """Upgrade the schema, then `prepare`. Safe to repeat, and to run twice at once."""
    with service.unit() as unit:
        schema.upgrade(unit)
    return prepare(service)


def prepare(service: Service) -> list[str]:
    """Run `prepare(service)` of every `start.py`, and return the lines they want shown."""
    with service.unit() as unit:
        _note(unit, _FINGERPRINT, service.fingerprint)
        _check_secret(unit)
    notices = [
        notice
        for module in discovery.modules("core", service.name, "start")
        for notice in module.prepare(service) or ()
    ]
    with service.unit() as unit:
        _note(unit, _PREPARED, unit.now.isoformat())
    return notices


def require_ready(service: Service, patience: float = 0) -> None:
    """Refuse a store that is not this release's. Wait a while for a migration that is under way."""
    deadline = time.monotonic() + patience
    while True:
        try:
            with service.reading() as unit:
                schema.check(unit)
                if not was_prepared(unit):
                    raise schema.OldSchema("The store is not set up. Run `sipwrapper migrate`.")
                return _check_secret(unit)
        except (schema.OldSchema, StoreUnavailable):
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.3)


def was_prepared(unit: Unit) -> bool:
    return unit.session.get(Fact, _PREPARED) is not None


def _note(unit: Unit, name: str, value: str) -> None:
    unit.connection.execute(
        unit.upsert(Fact).values(name=name, value=value).on_conflict_do_nothing()
    )


def _check_secret(unit: Unit) -> None:
    if unit.session.get_one(Fact, _FINGERPRINT).value != unit.service.fingerprint:
        raise BadSetting(
            f"{SECRET_KEY.name}: the store was set up with another secret. Set this variable to "
            f"the content of {unit.service.name}/secret.key in the data folder that set it up."
        )
