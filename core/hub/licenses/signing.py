"""Keeps the hub's signing keys, and signs leases with the newest."""

from sqlalchemy import select

from core import leases
from core.audit import log as audit
from core.audit.log import Action, Category
from core.hub.licenses.tables import SigningKey
from core.leases import Lease, Token
from core.store.unit import Unit

_CHAIN = select(
    SigningKey.public_key, SigningKey.encrypted_private_key, SigningKey.endorsement
).order_by(SigningKey.id)
NEWEST = select(SigningKey.public_key).order_by(SigningKey.id.desc()).limit(1)

# The private key and the endorsements of a public key never change, so nothing here goes stale.
_opened: dict[str, tuple[str, list[dict[str, str]]]] = {}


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


def all_keys(unit: Unit) -> list[SigningKey]:
    return list(unit.session.scalars(select(SigningKey).order_by(SigningKey.id)))


def rotate(unit: Unit) -> SigningKey:
    """Every process signs with the new key from its next lease on. No pbx needs a change."""
    key = add_key(unit)
    audit.record(unit, Category.SECURITY, Action.CREATE, "Rotated the signing key", key_id=key.id)
    return key


def sign(unit: Unit, lease: Lease, newest: str | None = None) -> Token:
    """A caller that has read `NEWEST` along with something else saves a query."""
    newest = newest or unit.connection.execute(NEWEST).scalar_one()
    if newest not in _opened:
        chain = unit.connection.execute(_CHAIN).all()
        newest = chain[-1].public_key
        private_key = unit.service.vault.decrypt(chain[-1].encrypted_private_key)
        _opened[newest] = private_key, [row.endorsement for row in chain[1:]]
    return leases.sign(lease, *_opened[newest])
