"""The licenses together with the connections in use."""

from dataclasses import dataclass

from core.pbx.licensing import rights
from core.pbx.licensing.rights import License
from core.pbx.telephony import connections
from core.store.unit import Unit
from core.version import VERSION


@dataclass(frozen=True)
class Summary:
    licenses: list[License]
    total_connections: int
    max_connections: int
    used_connections: int
    unlimited: bool
    over_limit: bool
    licensed: bool
    trial: bool
    nfr: bool
    grace_seconds_left: int | None
    server_id: str
    version: str = VERSION


def read(unit: Unit) -> Summary:
    held, used = rights.current(unit), connections.count(unit)
    grace = held.grace_left
    return Summary(
        licenses=held.licenses,
        total_connections=held.connections,
        max_connections=held.connections,
        used_connections=used,
        unlimited=held.unlimited,
        over_limit=not held.unlimited and used > held.connections,
        licensed=any(each.licensed for each in held.licenses),
        trial=any(each.trial for each in held.licenses),
        nfr=any(each.nfr for each in held.licenses),
        grace_seconds_left=None if grace is None else int(grace.total_seconds()),
        server_id=held.server_id,
    )
