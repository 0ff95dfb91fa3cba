"""Encryption and signatures under the one secret of a service."""

import hmac
import os
import secrets
import tempfile
from base64 import urlsafe_b64encode
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from cryptography.fernet import Fernet


class Vault:
    """Each purpose has a key of its own, so that a signature for one is worthless for another."""

    def __init__(self, secret: str) -> None:
        self._secret = secret.encode()
        self._keys: dict[str, bytes] = {}
        self._cipher = Fernet(urlsafe_b64encode(self.key("encryption")))

    def key(self, purpose: str) -> bytes:
        if purpose not in self._keys:
            self._keys[purpose] = hmac.digest(self._secret, purpose.encode(), "sha256")
        return self._keys[purpose]

    def encrypt(self, text: str) -> str:
        return self._cipher.encrypt(text.encode()).decode()

    def decrypt(self, token: str) -> str:
        return self._cipher.decrypt(token).decode()

    def sign(self, purpose: str, text: str) -> str:
        return hmac.digest(self.key(purpose), text.encode(errors="replace"), "sha256").hex()

    def signed(self, purpose: str, text: str, signature: str) -> bool:
        expected = self.sign(purpose, text).encode()
        return hmac.compare_digest(expected, signature.encode(errors="replace"))


def kept_secret(file: Path, make: Callable[[], str] = lambda: secrets.token_urlsafe(48)) -> str:
    """Read a secret, first writing it if need be. Of processes that race, all get the same one."""
    if not file.exists():
        with tempfile.NamedTemporaryFile("w", dir=file.parent) as draft:
            draft.write(make())
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):
                os.link(draft.name, file)
    return file.read_text().strip()
