"""One running service: its settings, store, broker and secret, and the owner of every commit."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import URL

from adapters import embedded_broker
from adapters.broker import Broker
from core import settings as common
from core.caller import SYSTEM, Caller
from core.discovery import ServiceName
from core.setting import BadSetting, Settings
from core.store.engines import Store
from core.store.unit import Unit
from core.vault import Vault, kept_secret


class Service:
    """Opening one checks every setting but connects to nothing yet."""

    def __init__(self, name: ServiceName, environment: Mapping[str, str]) -> None:
        self.name = name
        self.settings = settings = Settings(environment)
        settings.check(name)
        self.now: Callable[[], datetime] = lambda: datetime.now(UTC)
        self.store = Store(self._database_url(), settings[common.DATABASE_CONNECTIONS])
        self.vault = Vault(settings[common.SECRET_KEY] or kept_secret(self.folder / "secret.key"))
        redis_url = settings[common.REDIS_URL] or embedded_broker.url(self.data_dir)
        # Installations that share a Redis must not take each other's messages.
        self.broker = Broker(redis_url, f"sipwrapper:{name}:{self.fingerprint[:8]}")

    @property
    def data_dir(self) -> Path:
        return self.settings[common.DATA_DIR].absolute()

    @property
    def folder(self) -> Path:
        """The service's private part of the data folder."""
        folder = self.data_dir / self.name
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            cause = f"cannot create {folder}: {error.strerror}"
            raise BadSetting(f"{common.DATA_DIR.name}: {cause}") from None
        return folder

    @property
    def fingerprint(self) -> str:
        """Tells secrets apart without revealing them."""
        return self.vault.sign("fingerprint", "")

    def unit(
        self, caller: Caller = SYSTEM, *, durable: bool = True
    ) -> AbstractContextManager[Unit]:
        """Commits when the block ends, and only then wakes the jobs that it enqueued.

        Never open one inside another, and never wait for an outside system in one: on SQLite
        it holds the only write lock.
        """
        return self._unit(caller, write=True, durable=durable)

    def reading(self, caller: Caller = SYSTEM) -> AbstractContextManager[Unit]:
        """Sees one snapshot, and blocks nobody."""
        return self._unit(caller, write=False, durable=True)

    def close(self) -> None:
        self.store.close()
        self.broker.close()

    @contextmanager
    def _unit(self, caller: Caller, *, write: bool, durable: bool) -> Iterator[Unit]:
        with self.store.transaction(write=write, durable=durable) as connection:
            unit = Unit(self, connection, caller)
            try:
                yield unit
                unit.flush()
            finally:
                unit.close()
        for follow_up in unit.follow_ups:
            follow_up()

    def _database_url(self) -> URL:
        is_pbx = self.name is ServiceName.PBX
        chosen = self.settings[common.PBX_DATABASE_URL if is_pbx else common.HUB_DATABASE_URL]
        return chosen or URL.create("sqlite", database=str(self.folder / "store.sqlite3"))
