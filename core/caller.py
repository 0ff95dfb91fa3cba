"""Who acts: the name on every audit entry and every job."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    ADMIN = "admin"
    VIEWER = "viewer"
    CLIENT = "client"


@dataclass(frozen=True)
class Caller:
    """`role` and `credential` (the digest of the key) are set only for a request with a key."""

    user: str
    ip: str = ""
    user_agent: str = ""
    request_id: str = ""
    role: Role | None = None
    credential: str = ""

    def as_stored(self) -> dict[str, str]:
        return {
            "user": self.user,
            "ip": self.ip,
            "user_agent": self.user_agent,
            "request_id": self.request_id,
        }


SYSTEM = Caller("system")
