"""Gives audit entries the host name of their address, without making a request wait for DNS."""

from datetime import timedelta

from sqlalchemy import select

from adapters import reverse_dns
from core.audit import chain, signatures
from core.audit.settings import DNS_SERVER, DNS_TIMEOUT_SECONDS
from core.audit.tables import AWAITS_HOSTNAME, UNKNOWN, Action, Entry, Hostname, Seal
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.store.unit import Unit
from core.vault import Vault

RESOLVE = JobKind("reverse_dns", Queue.LOOKUPS, cancellable=False, routine=True)

_NAME_KEPT = timedelta(hours=24)
_FAILURE_KEPT = timedelta(hours=1)
_BATCH = 500


def known(unit: Unit, ip: str) -> str | None:
    """The cached name, or None after asking for a look-up."""
    if not ip:
        return ""
    # One change can write thousands of entries.
    asked: dict[str, str | None] = unit.session.info.setdefault("hostnames", {})
    if ip not in asked:
        asked[ip] = _cached(unit, ip)
        if asked[ip] is None:
            enqueue(unit, RESOLVE, {"ip": ip}, unique=f"dns:{ip}")
    return asked[ip]


def fill(entry: Entry, name: str | None) -> None:
    """A login's text names the address until a host name is known."""
    entry.hostname = name
    if entry.action is Action.LOGIN and entry.success and name and name != UNKNOWN:
        opening, found, _ = entry.details.rpartition(f" from {entry.ip}")
        entry.details = f"{opening} from {name}" if found else entry.details
    entry.index()


def resolve(run: JobRun, ip: str) -> Result:
    with run.service.reading() as unit:
        name = _cached(unit, ip)
    if name is None:
        found = reverse_dns.name_of(ip, run.settings[DNS_SERVER], run.settings[DNS_TIMEOUT_SECONDS])
        name = found or UNKNOWN
        with run.unit(durable=False) as unit:
            expires_at = unit.now + (_NAME_KEPT if found else _FAILURE_KEPT)
            unit.session.merge(Hostname(ip=ip, name=name, expires_at=expires_at))
    sealed = select(Entry, Seal).outerjoin(Seal, Seal.entry_id == Entry.id)
    awaiting = sealed.where(AWAITS_HOSTNAME, Entry.ip == ip).limit(_BATCH)
    while True:
        with run.unit(durable=False) as unit:
            unit.lock(chain.LOCK)
            entries = unit.session.execute(awaiting).all()
            for entry, seal in entries:
                _enrich(unit.service.vault, entry, seal, name)
        if len(entries) < _BATCH:
            return {"hostname": name}


def _enrich(vault: Vault, entry: Entry, seal: Seal | None, name: str) -> None:
    """An entry that was tampered with must not come out of this with a good signature."""
    was_intact = seal is not None and signatures.is_intact(vault, entry, seal)
    fill(entry, name)
    if seal and was_intact:
        seal.state = signatures.state(vault, entry, seal.digest)


def _cached(unit: Unit, ip: str) -> str | None:
    fresh = select(Hostname.name).where(Hostname.ip == ip, Hostname.expires_at > unit.now)
    return unit.connection.scalar(fresh)
