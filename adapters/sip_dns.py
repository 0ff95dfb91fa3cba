"""The addresses behind a SIP host name: its own, and those of its SRV targets."""

import logging
from typing import Any

import dns.exception
import dns.resolver

log = logging.getLogger(__name__)

_SERVICES = {"udp": "_sip._udp", "tcp": "_sip._tcp", "tls": "_sips._tcp"}
_MOST_TARGETS = 16


def addresses_of(
    host: str, transport: str, server: tuple[str, int] | None, seconds: float
) -> set[str] | None:
    """Empty if DNS says that there are none; None if it does not say. `seconds` is per question."""
    found: set[str] = set()
    try:
        resolver = dns.resolver.Resolver(configure=server is None)
        if server:
            resolver.port, resolver.nameservers = server[1], [server[0]]

        def records(name: str, kind: str) -> list[Any]:
            try:
                return list(resolver.resolve(name, kind, lifetime=seconds, search=True))
            except (dns.resolver.NXDOMAIN, dns.resolver.NoAnswer):
                return []

        services = records(f"{_SERVICES[transport]}.{host}", "SRV")[:_MOST_TARGETS]
        for name in {host, *(service.target.to_text() for service in services)} - {"."}:
            found.update(each.address for kind in ("A", "AAAA") for each in records(name, kind))
    except (dns.exception.DNSException, OSError, ValueError) as error:
        log.warning("Could not look up %s: %s", host, error)
        return None
    return found
