"""HTTP to addresses that a user chose, which must not lead into our own network."""

import socket
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Any

import requests
from requests.adapters import HTTPAdapter
from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.exceptions import NewConnectionError
from urllib3.util import parse_url

Allowed = Sequence[IPv4Network | IPv6Network]

_NAT64 = ip_network("64:ff9b::/96")
_GLOBAL_UNICAST = ip_network("2000::/3")


class NotPublic(Exception):
    pass


def check_address(text: str, allowed: Allowed) -> None:
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv6Address):
        translated = IPv4Address(int(address) & 0xFFFFFFFF) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    is_unicast = not address.is_multicast if address.version == 4 else address in _GLOBAL_UNICAST
    if not (address.is_global and is_unicast) and not any(address in it for it in allowed):
        raise NotPublic(f"{address} is not a public address.")


def check_url(url: str, allowed: Allowed) -> None:
    """What can be told without a look-up. A name is checked each time that it is resolved."""
    try:
        parts = parse_url(url)
        requests.Request("POST", url).prepare()
    except ValueError:
        raise ValueError("Must be an http:// or https:// address.") from None
    if parts.scheme not in ("http", "https") or not parts.host or " " in url:
        raise ValueError("Must be an http:// or https:// address.")
    if parts.auth or not url.isprintable():
        raise ValueError("Must hold no user name, password or control character.")
    host = parts.host.strip("[]").rstrip(".")
    if host == "localhost" or host.endswith(".localhost"):
        host = "127.0.0.1"
    with suppress(OSError, ValueError):
        # The resolver also reads forms such as 0x7f.1 and 2130706433 as addresses.
        host = socket.inet_ntoa(socket.inet_aton(host))
    with suppress(ValueError):
        check_address(host, allowed)


def session(allowed: Allowed) -> requests.Session:
    """Connects to the very address that it checked, so a name cannot change in between."""

    def guarded(pool: Any) -> type:
        def connect(self: Any) -> socket.socket:
            try:
                found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_STREAM)
                addresses = [str(each[4][0]) for each in found]
                for address in addresses:
                    check_address(address, allowed)
                for address in addresses[:-1]:
                    with suppress(OSError):
                        return socket.create_connection((address, self.port), self.timeout)
                return socket.create_connection((addresses[-1], self.port), self.timeout)
            except (OSError, UnicodeError) as error:
                raise NewConnectionError(self, str(error)) from error

        connection = type("GuardedConnection", (pool.ConnectionCls,), {"_new_conn": connect})
        return type("GuardedPool", (pool,), {"ConnectionCls": connection})

    adapter = HTTPAdapter()
    pools: Any = {"http": guarded(HTTPConnectionPool), "https": guarded(HTTPSConnectionPool)}
    adapter.poolmanager.pool_classes_by_scheme = pools
    made = requests.Session()
    # A proxy would connect for us, past the check.
    made.trust_env = False
    made.mount("http://", adapter)
    made.mount("https://", adapter)
    return made
