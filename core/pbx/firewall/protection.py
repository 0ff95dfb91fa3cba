"""The addresses that are never banned: our own, the whitelist's, IP users' and providers'."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from ipaddress import ip_network

from sqlalchemy import select

from adapters import sip_dns
from core.audit.settings import DNS_SERVER, DNS_TIMEOUT_SECONDS
from core.errors import Unavailable
from core.jobs.running import JobRun
from core.pbx.apply.settings import SIP_BIND
from core.pbx.firewall.signs import Sighting
from core.pbx.firewall.tables import KnownAddress
from core.pbx.telephony import rules, stored
from core.pbx.telephony.snapshot import SwitchSettings
from core.pbx.telephony.tables import AclUserRow, GatewayRow, WhitelistRow
from core.store.unit import Unit

REMEMBERED_FOR = timedelta(days=30)

_LOOKUPS_AT_ONCE = 8


class ProviderUnresolved(Unavailable):
    code = "provider_unresolved"


class Protected:
    """What is protected now. Host names count as far as `look_up_providers` has found them."""

    def __init__(self, unit: Unit) -> None:
        self._networks = [(ip_network(ip, strict=False), why) for ip, why in _protected(unit)]

    def reason(self, ip: str) -> str | None:
        """Why an address, or a part of a network, must not be banned."""
        asked = ip_network(ip)
        return next((why for network, why in self._networks if asked.overlaps(network)), None)


def remember(unit: Unit, sightings: Iterable[Sighting]) -> None:
    # In one order, so that two writers cannot wait for each other.
    for each in sorted(sightings, key=lambda each: (each.ip, each.gateway)):
        adding = unit.upsert(KnownAddress).values(**vars(each), seen_at=unit.now)
        unit.connection.execute(
            adding.on_conflict_do_update(
                index_elements=["ip", "gateway"], set_={"seen_at": unit.now}
            )
        )


def with_phones(unit: Unit, ips: Iterable[str]) -> set[str]:
    phones = select(KnownAddress.ip).where(KnownAddress.ip.in_(ips), KnownAddress.gateway == "")
    return set(unit.session.scalars(phones))


def look_up_providers(run: JobRun, *, strict: bool) -> None:
    """Remember where the gateways' host names lead.

    If `strict`, raise when DNS is silent about a gateway that is on and was never found before.
    """
    with run.service.reading() as unit:
        gateways = unit.session.scalars(select(GatewayRow))
        named = [each for each in gateways if each.host and not rules.is_address(each.host)]
        found_before = set(unit.session.scalars(select(KnownAddress.gateway).distinct()))
    if not named:
        return
    server, seconds = run.settings[DNS_SERVER], run.settings[DNS_TIMEOUT_SECONDS]

    def look_up(gateway: GatewayRow) -> set[str] | None:
        return sip_dns.addresses_of(gateway.host, gateway.transport, server, seconds)

    with ThreadPoolExecutor(_LOOKUPS_AT_ONCE) as pool:
        answers = list(zip(named, pool.map(look_up, named), strict=True))
    with run.unit(durable=False) as unit:
        remember(unit, [Sighting(ip, each.name) for each, ips in answers for ip in ips or ()])
    for gateway, ips in answers:
        if strict and ips is None and gateway.enabled and gateway.name not in found_before:
            raise ProviderUnresolved(
                f"DNS does not answer for {gateway.host}, so the address could be that of "
                f"gateway {gateway.name}. Nothing was banned."
            )


def _protected(unit: Unit) -> Iterator[tuple[str, str]]:
    settings = stored.section(unit, SwitchSettings)
    public = (settings.external_sip_ip, settings.external_rtp_ip)
    for ip in filter(
        rules.is_address, ("127.0.0.1", "::1", unit.settings[SIP_BIND] or "", *public)
    ):
        yield ip, "is an address of the pbx"
    for ip in unit.session.scalars(select(WhitelistRow.ip)):
        yield ip, "is on the whitelist"
    for user in unit.session.scalars(select(AclUserRow)):
        yield from ((ip, f"belongs to IP user {user.username}") for ip in user.ips)
    for gateway in unit.session.scalars(select(GatewayRow)):
        ips = (*filter(rules.is_address, [gateway.host]), *gateway.inbound_ips)
        yield from ((ip, f"belongs to gateway {gateway.name}") for ip in ips)
    found = select(KnownAddress).where(KnownAddress.gateway.in_(select(GatewayRow.name)))
    for known in unit.session.scalars(found):
        yield known.ip, f"belongs to gateway {known.gateway}"
