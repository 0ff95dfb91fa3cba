"""Where an Event Socket listens, and its password."""

from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

DEFAULT_PORT = 8021


@dataclass(frozen=True)
class EslAddress:
    host: str
    port: int
    password: str = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "EslAddress":
        """Read `esl://:password@host:port`. A `ValueError` names the cause, never the password."""
        form = "expected esl://:password@host:port, with the password percent-encoded"
        try:
            parts = urlsplit(url.strip())
            port = parts.port
        except ValueError:
            raise ValueError(form) from None
        if parts.scheme != "esl" or not parts.hostname or port == 0:
            raise ValueError(form)
        if parts.path.strip("/") or parts.query or parts.fragment:
            raise ValueError(form)
        password = unquote(parts.password or "")
        if not password:
            raise ValueError(f"the password is missing; {form}")
        if not password.isprintable() or password != password.strip():
            raise ValueError("the password has a control character, or a space at one end")
        return cls(parts.hostname, port or DEFAULT_PORT, password)

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"
