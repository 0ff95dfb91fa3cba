"""Packs large text that holds passwords for the store."""

import zlib
from base64 import b64decode, b64encode

from core.vault import Vault


def seal(vault: Vault, text: str) -> str:
    return vault.encrypt(b64encode(zlib.compress(text.encode(), 1)).decode())


def unseal(vault: Vault, sealed: str) -> str:
    return zlib.decompress(b64decode(vault.decrypt(sealed))).decode()
