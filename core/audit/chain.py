"""Links the seals of committed entries into one chain.

The chain's order is that in which this job finds them, not that of their ids: on PostgreSQL an
entry may commit long after one with a higher id.
"""

import logging

from sqlalchemy import bindparam, delete, select, update

from core.audit import signatures
from core.audit.tables import AWAITS_CHAIN, Chain, Seal
from core.errors import Conflict
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun, Result
from core.store.unit import Unit

log = logging.getLogger(__name__)

SEAL = JobKind("audit_seal", Queue.BACKGROUND, routine=True)
LOCK = "audit chain"
BATCH = 500

_AWAITING = select(Seal.entry_id, Seal.digest).where(AWAITS_CHAIN).order_by(Seal.entry_id)
_LINK = update(Seal).where(Seal.entry_id == bindparam("of_entry"))


class ChainBroken(Conflict):
    code = "audit_chain_broken"


def begin(unit: Unit) -> None:
    """Start an empty chain in place of the present one."""
    chain = Chain(id=1, base=0, base_link="", head=0, head_link="")
    chain.signature = signatures.ends(unit.service.vault, chain)
    unit.session.merge(chain)


def ends(unit: Unit) -> Chain | None:
    """None if they are missing or not as they were signed."""
    chain = unit.session.get(Chain, 1)
    is_good = chain and chain.signature == signatures.ends(unit.service.vault, chain)
    return chain if is_good else None


def head(chain: Chain) -> str:
    return f"{chain.head}:{chain.head_link}"


def extend(run: JobRun) -> Result:
    """If a power cut undoes a batch, its seals are simply waiting again."""
    with run.service.reading() as unit:
        if unit.connection.execute(_AWAITING.limit(1)).first() is None:
            return {"sealed": 0}
    sealed = 0
    while True:
        with run.unit(durable=False) as unit:
            chain = _locked(unit)
            linked = _link_batch(unit, chain)
        sealed += linked
        if linked < BATCH:
            break
    with run.finishing():
        run.result = {"sealed": sealed, "head": head(chain)}
    # A copy of the head outside the store is what exposes a store that was rolled back.
    log.info("The audit chain's head is %s", head(chain))
    return run.result


def _link_batch(unit: Unit, chain: Chain) -> int:
    vault, position, link, links = unit.service.vault, chain.head, chain.head_link, []
    for seal in unit.connection.execute(_AWAITING.limit(BATCH)).all():
        position += 1
        link = signatures.link(vault, link, position, seal)
        links.append({"of_entry": seal.entry_id, "position": position, "link": link})
    if links:
        unit.connection.execute(_LINK, links)
        chain.head, chain.head_link = position, link
        chain.signature = signatures.ends(vault, chain)
    return len(links)


def trim(unit: Unit) -> int:
    """Drop a batch of the oldest seals, as far as retention has taken their entries."""
    unit.lock(LOCK)
    if (chain := ends(unit)) is None:
        return 0
    vault, before = unit.service.vault, chain.base
    oldest = select(*signatures.SEAL_COLUMNS).where(Seal.position > before).order_by(Seal.position)
    for seal in unit.connection.execute(oldest.limit(BATCH)).all():
        link = signatures.link(vault, chain.base_link, chain.base + 1, seal)
        if seal.link != link or seal.state != signatures.expired(vault, seal):
            break
        chain.base, chain.base_link = chain.base + 1, link
    chain.signature = signatures.ends(vault, chain)
    unit.connection.execute(delete(Seal).where(Seal.position.between(before + 1, chain.base)))
    return chain.base - before


def _locked(unit: Unit) -> Chain:
    unit.lock(LOCK)
    if chain := ends(unit):
        return chain
    raise ChainBroken(
        "The record of the audit chain's ends was changed or removed. "
        "Run `sipwrapper audit verify`, and `sipwrapper audit reseal` to start a new chain."
    )
