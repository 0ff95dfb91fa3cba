"""Brings NetBox and RADIUS to what a subscriber's row says. Every step is safe to repeat."""

from collections.abc import Iterator
from contextlib import contextmanager
from ipaddress import IPv4Address, ip_address

from sqlalchemy import ColumnElement, select

from adapters.radius import Account
from core.errors import Conflict, Problem
from core.hub.subscribers import outside
from core.hub.subscribers.settings import RADIUS_URL
from core.hub.subscribers.tables import Access, Pool, Subscriber
from core.hub.tenants import owned
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.store.unit import Unit
from core.vault import Vault

SYNC = JobKind("subscriber_sync", Queue.INTERACTIVE, attempts=None, cancellable=False)
COMPARE = JobKind("radius_compare", Queue.BACKGROUND, routine=True)

_BATCH = 500


class UsernameTaken(Conflict):
    code = "username_taken"

    def __init__(self) -> None:
        super().__init__("This user name is taken.")


def unique_key(service_id: str) -> str:
    """Shared with provisioning, so that one job at a time works on a subscriber."""
    return f"service:{service_id}"


def request(unit: Unit, subscriber: Subscriber) -> None:
    """The subscriber's customer must be locked."""
    subscriber.revision += 1
    arguments = {"subscriber_id": subscriber.id}
    subscriber.job_id = enqueue(unit, SYNC, arguments, unique=unique_key(subscriber.service_id)).id


def sync(run: JobRun, subscriber_id: str) -> None:
    """It never gives up: a suspension must reach RADIUS however long that was away."""
    try:
        push(run, subscriber_id)
    except Problem as problem:
        problem.temporary = True
        raise


def push(run: JobRun, subscriber_id: str) -> None:
    with run.service.reading() as unit:
        seen = unit.session.get_one(Subscriber, subscriber_id)
    if seen.status is Access.TERMINATED:
        _withdraw(run, seen)
    else:
        _establish(run, seen)


def _establish(run: JobRun, seen: Subscriber) -> None:
    if (pool := _netbox_pool(seen)) and seen.address is None:
        with outside.netbox(run.settings) as netbox:
            parent = {"prefix_id": pool.netbox_prefix_id, "range_id": pool.netbox_range_id}
            address = ip_address(netbox.take(_label(seen), **parent))
        if not isinstance(address, IPv4Address):
            raise outside.NetBoxRefused("The pool in NetBox is not one of IPv4 addresses.")
        with _noting(run, seen) as subscriber:
            subscriber.address = seen.address = int(address)
    has_radius = seen.radius_claimed or bool(run.settings[RADIUS_URL])
    if has_radius:
        with outside.radius(run.settings) as radius:
            if not seen.radius_claimed:
                if radius.knows(seen.username):
                    raise UsernameTaken
                with _noting(run, seen) as subscriber:
                    subscriber.radius_claimed = True
            radius.write(seen.username, _account(run.service.vault, seen))
    with _noting(run, seen) as subscriber:
        subscriber.radius_created, subscriber.synced_revision = has_radius, seen.revision


def _withdraw(run: JobRun, seen: Subscriber) -> None:
    """RADIUS first, so that no two subscribers are ever given one address."""
    if seen.radius_claimed:
        with outside.radius(run.settings) as radius:
            radius.remove(seen.username)
    if _netbox_pool(seen):
        with outside.netbox(run.settings) as netbox:
            netbox.give_back(_label(seen))
    with _noting(run, seen) as subscriber:
        subscriber.held_name = subscriber.address = subscriber.pool = None
        subscriber.radius_claimed = subscriber.radius_created = False
        subscriber.synced_revision = seen.revision


@contextmanager
def _noting(run: JobRun, seen: Subscriber) -> Iterator[Subscriber]:
    with run.unit() as unit:
        yield owned.held(unit, Subscriber, seen.operator, seen.id)


def _netbox_pool(subscriber: Subscriber) -> Pool | None:
    return subscriber.pool if subscriber.pool and subscriber.pool.cidr is None else None


def _label(subscriber: Subscriber) -> str:
    return f"{subscriber.username} (subscriber {subscriber.id})"


def _account(vault: Vault, subscriber: Subscriber) -> Account:
    down, up = (it and it * 1_000_000 for it in (subscriber.download_mbps, subscriber.upload_mbps))
    password, accepted = vault.decrypt(subscriber.encrypted_password), subscriber.status
    return Account(password, accepted is Access.ACTIVE, subscriber.static_ipv4, down, up)


def batches(run: JobRun, *conditions: ColumnElement[bool]) -> Iterator[list[Subscriber]]:
    query, after = select(Subscriber).where(*conditions).order_by(Subscriber.id).limit(_BATCH), ""
    while True:
        with run.service.reading() as unit:
            batch = list(unit.session.scalars(query.where(Subscriber.id > after)))
        if not batch:
            return
        yield batch
        after = batch[-1].id


def compare(run: JobRun) -> Result:
    """Mends rows that were lost or edited, and writes those of a RADIUS that was set up later."""
    if not run.settings[RADIUS_URL]:
        return {"configured": False}
    settled = (
        Subscriber.status != Access.TERMINATED,
        Subscriber.synced_revision == Subscriber.revision,
    )
    mended = 0
    for batch in batches(run, *settled):
        accounts = {it.username: _account(run.service.vault, it) for it in batch}
        with outside.radius(run.settings) as radius:
            differing = set(radius.differing(accounts))
        for seen in (it for it in batch if it.username in differing):
            with run.unit() as unit:
                request(unit, owned.held(unit, Subscriber, seen.operator, seen.id))
        mended += len(differing)
    return {"configured": True, "differing": mended}
