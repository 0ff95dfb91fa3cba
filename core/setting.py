"""How an environment variable is declared, read and checked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any, Generic, TypeVar, cast
from urllib.parse import urlsplit

from marshmallow import ValidationError, fields, validate

from core import discovery
from core.discovery import ServiceName
from core.errors import Problem

T = TypeVar("T")
Networks = tuple[IPv4Network | IPv6Network, ...]


class BadSetting(Problem):
    code = "bad_setting"
    status = 500


@dataclass(frozen=True, eq=False)
class Setting(Generic[T]):
    """A variable. `parse` raises ValueError with the cause, which must not repeat a secret."""

    name: str
    parse: Callable[[str], T]
    default: T
    help: str
    fallback: str | None = None


class Settings:
    """The values of one environment. An empty variable counts as unset."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self.environment = dict(environment)
        self._values: dict[Setting[Any], Any] = {}

    def __getitem__(self, setting: Setting[T]) -> T:
        if setting not in self._values:
            self._values[setting] = self._read(setting)
        return cast(T, self._values[setting])

    def check(self, service: ServiceName) -> None:
        for setting in declared(service):
            self[setting]

    def _read(self, setting: Setting[T]) -> T:
        for name in filter(None, (setting.name, setting.fallback)):
            if text := self.environment.get(name, "").strip():
                try:
                    return setting.parse(text)
                except ValidationError as error:
                    raise BadSetting(f"{name}: {' '.join(map(str, error.messages))}") from None
                except ValueError as error:
                    raise BadSetting(f"{name}: {error}") from None
        return setting.default


def declared(service: ServiceName) -> list[Setting[Any]]:
    """Every setting in a `settings.py` of the service."""
    found = (
        value
        for module in discovery.modules("core", service, "settings")
        for value in vars(module).values()
        if isinstance(value, Setting)
    )
    return list(dict.fromkeys(found))


def whole(least: int, most: int = 1_000_000_000) -> Callable[[str], int]:
    return fields.Integer(validate=validate.Range(least, most)).deserialize


def number(least: float, most: float = 1e9) -> Callable[[str], float]:
    return fields.Float(validate=validate.Range(least, most)).deserialize


def one_of(*choices: str) -> Callable[[str], str]:
    return fields.String(validate=validate.OneOf(choices)).deserialize


def flag(text: str) -> bool:
    return fields.Boolean().deserialize(text.lower())


def path(text: str) -> Path:
    return Path(text).expanduser().absolute()


def listed(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def networks(text: str) -> Networks:
    return tuple(ip_network(item, strict=False) for item in listed(text))


def secret(shortest: int) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if len(text) < shortest:
            raise ValueError(f"must have at least {shortest} characters")
        if not (text.isascii() and text.isprintable()):
            raise ValueError("must be printable ASCII")
        return text

    return parse


def http_url(text: str) -> str:
    parts = urlsplit(text)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("must be an http:// or https:// address")
    return text.rstrip("/")
