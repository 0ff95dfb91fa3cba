"""PTR look-ups with a deadline."""

import logging
import re

import dns.exception
import dns.resolver

log = logging.getLogger(__name__)

_HOST_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,252}")


def name_of(ip: str, server: tuple[str, int] | None, seconds: float) -> str | None:
    """Whoever owns an address chooses its answer, so anything but a plain host name is dropped."""
    try:
        resolver = dns.resolver.Resolver(configure=server is None)
        if server:
            resolver.port, resolver.nameservers = server[1], [server[0]]
        answer = resolver.resolve_address(ip, lifetime=seconds)
    except (dns.exception.DNSException, OSError, ValueError) as error:
        log.debug("No host name for %s: %s", ip, error)
        return None
    names = sorted(record.to_text().removesuffix(".") for record in answer)
    return next((name for name in names if _HOST_NAME.fullmatch(name)), None)
