"""Pools of IPv4 addresses, and the choice of a free one in those that the hub keeps itself."""

from ipaddress import IPv4Address, IPv4Network

from sqlalchemy import exists, func, select
from sqlalchemy.orm import aliased

from core.audit.log import Action, Category
from core.errors import Conflict, Invalid
from core.hub.subscribers.settings import NETBOX_URL
from core.hub.subscribers.tables import Pool, Subscriber
from core.hub.tenants import owned
from core.store.unit import Unit


class PoolExhausted(Conflict):
    code = "pool_exhausted"


def create(
    unit: Unit,
    operator: str,
    *,
    name: str,
    cidr: str | None = None,
    reserved: int = 0,
    netbox_prefix_id: int | None = None,
    netbox_range_id: int | None = None,
) -> Pool:
    """`reserved` is how many addresses at the start of the `cidr` are never given out."""
    if sum(it is not None for it in (cidr, netbox_prefix_id, netbox_range_id)) != 1:
        raise Invalid.field("cidr", "Give one of cidr, netbox_prefix_id and netbox_range_id.")
    if cidr is None and not unit.settings[NETBOX_URL]:
        raise Conflict(f"This hub has no NetBox: {NETBOX_URL.name} is not set.")
    for other in _locked(unit, operator):
        if cidr and other.cidr and IPv4Network(cidr).overlaps(IPv4Network(other.cidr)):
            raise Conflict(f"{cidr} overlaps the pool {other.name}.")
    pool = Pool(
        operator=operator,
        name=name,
        cidr=cidr,
        reserved=reserved,
        netbox_prefix_id=netbox_prefix_id,
        netbox_range_id=netbox_range_id,
        created_at=unit.now,
    )
    if cidr and not addresses(pool):
        raise Invalid.field("reserved", "Leaves no address to give out.")
    unit.insert(pool, on_duplicate=Conflict("A pool with this name exists already."))
    owned.record(unit, pool, Category.SERVICE, Action.CREATE, f"Created IP pool: {name}")
    return pool


def remove(unit: Unit, operator: str, pool_id: str) -> None:
    _locked(unit, operator)
    pool = owned.get(unit, Pool, operator, pool_id)
    if holders := in_use(unit, pool):
        raise Conflict(f"{holders} of its addresses are still in use.")
    unit.session.delete(pool)
    owned.record(unit, pool, Category.SERVICE, Action.DELETE, f"Deleted IP pool: {pool.name}")


def in_use(unit: Unit, pool: Pool) -> int:
    return unit.count(select(Subscriber.id).where(Subscriber.pool_id == pool.id))


def addresses(pool: Pool) -> range:
    """What a built-in pool gives out: not the network or broadcast address, unless /31 or /32."""
    if pool.cidr is None:
        return range(0)
    network = IPv4Network(pool.cidr)
    edge = 1 if network.prefixlen < 31 else 0
    return range(int(network[0]) + edge + pool.reserved, int(network[-1]) - edge + 1)


def choose(
    unit: Unit, operator: str, name: str | None, wanted: str | None
) -> tuple[Pool, int | None]:
    """The named pool or the oldest built-in one with room. NetBox chooses its address later."""
    pools = [it for it in _locked(unit, operator) if (it.name == name if name else it.cidr)]
    if not pools:
        cause = "There is no pool with this name." if name else "Create an IP pool first."
        raise Invalid.field("ip_pool_name", cause)
    if wanted:
        return _holding(unit, pools, wanted)
    for pool in pools:
        if pool.cidr is None:
            return pool, None
        if (address := _lowest_free(unit, pool)) in addresses(pool):
            return pool, address
    raise PoolExhausted(f"The pool {name} is used up." if name else "Every pool is used up.")


def _locked(unit: Unit, operator: str) -> list[Pool]:
    unit.lock(f"pools:{operator}")
    return list(unit.session.scalars(owned.rows(Pool, operator).order_by(Pool.created_at)))


def _holding(unit: Unit, pools: list[Pool], wanted: str) -> tuple[Pool, int]:
    address = int(IPv4Address(wanted))
    pool = next((it for it in pools if address in addresses(it)), None)
    if pool is None:
        raise Invalid.field("static_ip", "Is not an address that a built-in pool gives out.")
    if _is_taken(unit, pool, address):
        raise Conflict(f"{wanted} is in use.")
    return pool, address


def _is_taken(unit: Unit, pool: Pool, address: int) -> bool:
    taken = exists().where(Subscriber.pool_id == pool.id, Subscriber.address == address)
    return bool(unit.session.scalar(select(taken)))


def _lowest_free(unit: Unit, pool: Pool) -> int:
    first = addresses(pool).start
    if not _is_taken(unit, pool, first):
        return first
    following, next_up = aliased(Subscriber), Subscriber.address + 1
    has_follower = exists().where(following.pool_id == pool.id, following.address == next_up)
    gap = select(func.min(next_up)).where(Subscriber.pool_id == pool.id, ~has_follower)
    return unit.session.scalar(gap) or first
