"""Settings of every process: where its data, store and broker are, and how it logs."""

from pathlib import Path

from redis.connection import parse_url
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from core.setting import Networks, Setting, listed, networks, one_of, path, secret, whole


def database_url(text: str) -> URL:
    try:
        url = make_url(text)
    except ArgumentError:
        raise ValueError("is not a database address") from None
    if url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername == "sqlite" and url.database and url.database != ":memory:":
        return url
    raise ValueError("must start with postgresql://, postgres:// or sqlite:/// and a file name")


def _redis_url(text: str) -> str:
    parse_url(text)
    return text


DATA_DIR = Setting(
    "SIPWRAPPER_DATA_DIR", path, Path("data"), "Folder of the embedded store, broker and secret."
)
PBX_DATABASE_URL: Setting[URL | None] = Setting(
    "SIPWRAPPER_DATABASE_URL",
    database_url,
    None,
    "The pbx's store; SQLite in the data folder if unset.",
    fallback="DATABASE_URL",
)
HUB_DATABASE_URL: Setting[URL | None] = Setting(
    "SIPWRAPPER_HUB_DATABASE_URL",
    database_url,
    None,
    "The hub's store; SQLite in the data folder if unset.",
    fallback="DATABASE_URL",
)
DATABASE_CONNECTIONS = Setting(
    "SIPWRAPPER_DATABASE_CONNECTIONS",
    whole(4, 200),
    8,
    "Most connections that one process opens for reading, and as many for writing.",
)
REDIS_URL: Setting[str | None] = Setting(
    "SIPWRAPPER_REDIS_URL",
    _redis_url,
    None,
    "Redis or Valkey; the embedded Valkey if unset.",
    fallback="REDIS_URL",
)
SECRET_KEY: Setting[str | None] = Setting(
    "SIPWRAPPER_SECRET_KEY",
    secret(32),
    None,
    "Encrypts stored passwords and signs links; a file in the data folder if unset. "
    "Every process of a service needs the same one.",
)
TRUSTED_PROXIES: Setting[Networks] = Setting(
    "SIPWRAPPER_TRUSTED_PROXIES", networks, (), "Networks whose `X-Forwarded-For` counts."
)
CORS_ORIGINS: Setting[tuple[str, ...]] = Setting(
    "SIPWRAPPER_CORS_ORIGINS", listed, ("*",), "Origins whose pages may call the API."
)
WEB_PROCESSES = Setting(
    "SIPWRAPPER_WEB_PROCESSES",
    whole(1, 64),
    1,
    "gunicorn workers in one `web` process.",
    fallback="WEB_CONCURRENCY",
)
WEB_THREADS = Setting(
    "SIPWRAPPER_WEB_THREADS",
    whole(4, 1000),
    64,
    "Threads of a gunicorn worker. Three quarters of them may wait for jobs.",
)
LOG_LEVEL = Setting(
    "SIPWRAPPER_LOG_LEVEL",
    one_of("debug", "info", "warning", "error"),
    "info",
    "`debug`, `info`, `warning` or `error`.",
)
LOG_FORMAT = Setting(
    "SIPWRAPPER_LOG_FORMAT",
    one_of("json", "text"),
    "json",
    "`json` or `text`; `sipwrapper up` uses `text` unless this is set.",
)
