"""The signed statement in which the hub tells a pbx what a license allows, or why it does not.

A token is `{payload, signature, key, endorsements}`. The payload is JSON text, signed as it stands
with Ed25519. A pbx pins one public key. After a rotation, each endorsement shows an older key
vouching for its successor, so the pinned key still leads to the one that signed.
"""

import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from dataclasses import dataclass, fields
from datetime import date, datetime
from enum import StrEnum
from functools import lru_cache
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

Token = dict[str, Any]

_LEASE, _ENDORSEMENT = "sipwrapper lease\n", "sipwrapper next key\n"


class Tier(StrEnum):
    PAID = "paid"
    NFR = "nfr"
    TRIAL = "trial"


class Reason(StrEnum):
    FORMAT = "format"
    UNKNOWN = "unknown"
    EXPIRED = "expired"
    SUSPENDED = "suspended"
    WRONG_VERSION = "wrong_version"
    BOUND_ELSEWHERE = "bound_elsewhere"
    NOT_ACTIVATED = "not_activated"


EXPLANATIONS: dict[str, str] = {
    Reason.FORMAT: "This is not a license key. A key looks like XXXX-XXXX-XXXX-XXXX.",
    Reason.UNKNOWN: "There is no license with this key.",
    Reason.EXPIRED: "The license has expired.",
    Reason.SUSPENDED: "The license is suspended.",
    Reason.WRONG_VERSION: "The license is for another version of the software.",
    Reason.BOUND_ELSEWHERE: "The license is bound to another server.",
    Reason.NOT_ACTIVATED: "The license is not activated on this server.",
}


class Forged(ValueError):
    """The token is not a lease that the pinned key vouches for."""


@dataclass(frozen=True)
class Lease:
    """With a `refusal` it grants nothing. `expires` is the last valid day, UTC; None is never.

    `serial` counts the leases of a seat. An `offline` lease holds until expiry without the hub.
    """

    license_key: str
    server_id: str
    nonce: str
    issued_at: datetime
    refusal: str | None = None
    connections: int = 0
    expires: date | None = None
    tier: str = Tier.PAID
    client_name: str = ""
    version: str = ""
    serial: int = 0
    offline: bool = False

    def is_about(self, key: str, server_id: str) -> bool:
        return plain_key(self.license_key) == plain_key(key) and self.server_id == server_id


def plain_key(key: str) -> str:
    """What a license key is compared by: pasting may add blanks, change case or swap dashes."""
    return "".join(
        it for it in key if it.isprintable() and not it.isspace() and it not in "-‐‑‒–—−"
    ).upper()


def looks_generated(key: str) -> bool:
    plain = plain_key(key)
    return len(plain) == 16 and plain.isascii() and plain.isalnum()


def tidy_key(key: str) -> str:
    plain = plain_key(key)
    if looks_generated(plain):
        return "-".join(plain[start : start + 4] for start in range(0, 16, 4))
    return "".join(it for it in key if it.isprintable() and not it.isspace())


def is_key(key: str) -> bool:
    """Generated keys have 16 letters and digits. One that a caller supplied may differ."""
    plain = plain_key(key)
    return 8 <= len(plain) <= 128 and plain.isascii() and not set(plain) & set("/\\?#%<>\"'")


def new_private_key() -> str:
    return _text(Ed25519PrivateKey.generate().private_bytes_raw())


def public_key_of(private_key: str) -> str:
    return _text(_private(private_key).public_key().public_bytes_raw())


def public_key(text: str) -> str:
    try:
        return _text(Ed25519PublicKey.from_public_bytes(_bytes(text)).public_bytes_raw())
    except ValueError:
        raise ValueError("is not an Ed25519 public key in base64") from None


def endorse(private_key: str, successor: str) -> dict[str, str]:
    signature = _private(private_key).sign(f"{_ENDORSEMENT}{successor}".encode())
    return {"key": successor, "by": public_key_of(private_key), "signature": _text(signature)}


def sign(lease: Lease, private_key: str, endorsements: list[dict[str, str]]) -> Token:
    payload = json.dumps(vars(lease), default=lambda it: it.isoformat(), separators=(",", ":"))
    return {
        "payload": payload,
        "signature": _text(_private(private_key).sign(f"{_LEASE}{payload}".encode())),
        "key": public_key_of(private_key),
        "endorsements": endorsements,
    }


def verified(token: Any, pinned_key: str) -> Lease:
    try:
        trusted = {pinned_key}
        for each in token["endorsements"]:
            if each["by"] in trusted:
                _check(each["by"], f"{_ENDORSEMENT}{each['key']}", each["signature"])
                trusted.add(each["key"])
        if token["key"] not in trusted:
            raise Forged("it is signed with a key that SIPWRAPPER_HUB_PUBLIC_KEY does not lead to")
        _check(token["key"], f"{_LEASE}{token['payload']}", token["signature"])
        # A newer hub may say more than this release understands.
        said = json.loads(token["payload"])
        known = {each.name: said[each.name] for each in fields(Lease) if each.name in said}
        known["issued_at"] = datetime.fromisoformat(known["issued_at"])
        known["expires"] = known["expires"] and date.fromisoformat(known["expires"])
        return Lease(**known)
    except Forged:
        raise
    except (InvalidSignature, KeyError, TypeError, ValueError):
        raise Forged("it carries no valid signature") from None


def _check(key: str, text: str, signature: str) -> None:
    Ed25519PublicKey.from_public_bytes(_bytes(key)).verify(_bytes(signature), text.encode())


# Loading a key costs as much as a signature does.
@lru_cache(maxsize=8)
def _private(key: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(_bytes(key))


def _text(data: bytes) -> str:
    return urlsafe_b64encode(data).decode().rstrip("=")


def _bytes(text: str) -> bytes:
    return urlsafe_b64decode(text + "==")
