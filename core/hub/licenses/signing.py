"""Keeps the hub's signing keys, and signs leases with the newest."""

from sqlalchemy import select

from core import leases
from core.hub.licenses.tables import SigningKey
from core.leases import Lease, Token
from core.store.unit import Unit

_CHAIN = select(
    SigningKey.public_key, SigningKey.encrypted_private_key, SigningKey.endorsement
).order_by(SigningKey.id)


def add_key(unit: Unit) -> SigningKey:
    """The first key, or a successor that the present one vouches for."""
    unit.lock("signing keys")
    chain, vault = unit.connection.execute(_CHAIN).all(), unit.service.vault
    private_key = leases.new_private_key()
    key = SigningKey(
        public_key=leases.public_key_of(private_key),
        encrypted_private_key=vault.encrypt(private_key),
        created_at=unit.now,
    )
    if chain:
        present = vault.decrypt(chain[-1].encrypted_private_key)
        key.endorsement = leases.endorse(present, key.public_key)
    return unit.insert(key)


def public_keys(unit: Unit) -> list[str]:
    """Oldest first. A pbx may pin any of them."""
    return [row.public_key for row in unit.connection.execute(_CHAIN)]


def sign(unit: Unit, lease: Lease) -> Token:
    chain = unit.connection.execute(_CHAIN).all()
    private_key = unit.service.vault.decrypt(chain[-1].encrypted_private_key)
    return leases.sign(lease, private_key, [row.endorsement for row in chain[1:]])
