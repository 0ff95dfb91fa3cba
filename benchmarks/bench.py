"""What a row works with: new installations on one kind of store, and real processes."""

import tempfile
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import psycopg
from sqlalchemy import make_url

from core import startup
from core.discovery import ServiceName
from core.service import Service
from tests.support.dns_server import DnsServer
from tests.support.harness import PRESETS
from tests.support.processes import Processes
from tests.support.valkey_server import ValkeyServer

T = TypeVar("T")


class Bench:
    """A row's processes end with the row. All else lasts until the store's last row has run."""

    def __init__(self, postgres_url: str | None, scale: float) -> None:
        self.store = "postgresql" if postgres_url else "sqlite"
        self.stack = ExitStack()
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory(prefix="bench-")))
        self.valkey, self.dns = ValkeyServer(), DnsServer()
        self.stack.callback(self.valkey.close)
        self.stack.callback(self.dns.close)
        self.processes = Processes(self.folder)
        self._postgres_url, self._scale = postgres_url, scale
        self._shared: dict[object, Any] = {}

    def size(self, full: int) -> int:
        """A row's size under `--scale`."""
        return max(1, round(full * self._scale))

    def database(self) -> str:
        """The address of a new store without tables."""
        name = f"bench_{uuid.uuid4().hex}"
        if not self._postgres_url:
            return f"sqlite:///{self.folder / name}"
        self._administer(f"CREATE DATABASE {name}")
        self.stack.callback(self._administer, f"DROP DATABASE {name} WITH (FORCE)")
        return make_url(self._postgres_url).set(database=name).render_as_string(hide_password=False)

    def service(self, name: str = "pbx", **variables: object) -> Service:
        """A new, migrated installation. Start its processes with `settings.environment`."""
        environment = {
            **PRESETS,
            "SIPWRAPPER_SERVICE": name,
            "SIPWRAPPER_DATA_DIR": tempfile.mkdtemp(dir=self.folder),
            "DATABASE_URL": self.database(),
            "SIPWRAPPER_REDIS_URL": self.valkey.url,
            "SIPWRAPPER_DNS_SERVER": self.dns.address,
            **{variable: str(value) for variable, value in variables.items()},
        }
        service = Service(ServiceName(name), environment)
        self.stack.callback(service.close)
        startup.migrate(service)
        return service

    def shared(self, make: Callable[["Bench"], T]) -> T:
        """What `make` returns, made once for all rows."""
        if make not in self._shared:
            self._shared[make] = make(self)
        return self._shared[make]

    def _administer(self, statement: str) -> None:
        with psycopg.connect(self._postgres_url or "", autocommit=True) as connection:
            connection.execute(statement)
