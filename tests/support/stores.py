"""Empty stores for tests: SQLite files, or databases on the server that the environment names."""

import os
import shutil
import uuid

import psycopg
from sqlalchemy import make_url

from core.migrations import schema
from core.service import Service

POSTGRES_URL = os.environ.get("SIPWRAPPER_TEST_POSTGRES_URL")

# Emptying a database takes milliseconds; making and migrating one takes most of a second.
_EMPTY = """
SET session_replication_role = replica;
DO $$ DECLARE each text; BEGIN
  FOR each IN SELECT tablename FROM pg_tables
              WHERE schemaname = 'public' AND tablename <> 'alembic_version' LOOP
    EXECUTE format('DELETE FROM %I', each);
  END LOOP;
  PERFORM setval(oid, 1, false) FROM pg_class WHERE relkind = 'S';
END $$
"""


class Stores:
    """`take` gives the address of a migrated store without rows, `blank` of one without tables."""

    def __init__(self, folder):
        self._folder = folder
        self._spare, self._taken, self._databases = {}, [], []

    def blank(self):
        name = f"test_{uuid.uuid4().hex}"
        if not POSTGRES_URL:
            return f"sqlite:///{self._folder / name}"
        self._administer(f"CREATE DATABASE {name}")
        self._databases.append(name)
        return make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)

    def take(self, service_name):
        spare = self._spare.setdefault(service_name, [])
        if not spare:
            spare.append(self._migrated(service_name))
        if not POSTGRES_URL:
            url = self.blank()
            shutil.copy(make_url(spare[0]).database, make_url(url).database)
        else:
            url = spare.pop()
            with psycopg.connect(url, autocommit=True) as connection:
                connection.execute(
                    "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity"
                    " WHERE datname = current_database() AND pid <> pg_backend_pid()"
                    " AND backend_type = 'client backend' AND state <> 'idle'"
                )
                connection.execute(_EMPTY)
        self._taken.append((service_name, url))
        return url

    def give_back(self, url):
        [service_name] = [name for name, taken in self._taken if taken == url]
        self._taken.remove((service_name, url))
        if POSTGRES_URL:
            self._spare[service_name].append(url)
        else:
            for file in self._folder.glob(f"{url.rpartition('/')[2]}*"):
                file.unlink(missing_ok=True)

    def close(self):
        for name in self._databases:
            self._administer(f"DROP DATABASE {name} WITH (FORCE)")

    def _migrated(self, service_name):
        url = self.blank()
        service = Service(service_name, {"DATABASE_URL": url, "SIPWRAPPER_SECRET_KEY": "x" * 32})
        with service.unit() as unit:
            schema.upgrade(unit)
        service.close()
        return url

    def _administer(self, statement):
        with psycopg.connect(POSTGRES_URL, autocommit=True) as connection:
            connection.execute(statement)
