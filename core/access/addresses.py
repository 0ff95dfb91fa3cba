"""The client's address, as far as trusted proxies vouch for it."""

from ipaddress import IPv4Address, IPv6Address, ip_address

from core.setting import Networks


def _parsed(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip().strip('"')
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def client(peer: str, forwarded_for: str, trusted: Networks) -> str:
    """Walk back from the peer. Each trusted proxy names the hop before it; nobody else counts."""
    address = _parsed(peer)
    hops = forwarded_for.split(",")
    while address and hops and any(address in network for network in trusted):
        earlier = _parsed(hops.pop())
        if earlier is None:
            break
        address = earlier
    return str(address or "")
