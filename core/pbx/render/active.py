"""The part of a configuration that is switched on, indexed for look-ups."""

import hashlib
import ipaddress
from collections.abc import Iterable

from core.pbx.telephony import fields, numbers, rules
from core.pbx.telephony.rules import Network
from core.pbx.telephony.snapshot import AclUser, Configuration, Gateway, SipUser

User = SipUser | AclUser


class Active:
    """Raises `Invalid` for a value that breaks its rule. A dangling route counts as off."""

    def __init__(self, configuration: Configuration) -> None:
        self.configuration = configuration = fields.checked(configuration)
        self.settings = configuration.settings
        self.country = numbers.country(self.settings.default_country_code)
        self.gateways = {each.name: each for each in configuration.gateways if each.enabled}
        self.blacklist = parsed(entry.ip for entry in configuration.blacklist)
        self._blacklisted = set(self.blacklist)
        self._blacklist_sizes = {(each.version, each.prefixlen) for each in self.blacklist}

        off = {each.extension for each in configuration.extensions if not each.enabled}
        everyone: list[User] = [*configuration.users, *configuration.acl_users]
        self.users = {
            user.username: user
            for user in everyone
            if user.enabled and user.extension not in off and _has_credentials(user)
        }
        # Every known number, with the users whom it rings.
        self.extensions: dict[str, list[User]] = {
            each.extension: [] for each in configuration.extensions
        }
        for user in everyone:
            if user.extension:
                ringing = self.extensions.setdefault(user.extension, [])
                if self.users.get(user.username) is user and self._can_ring(user):
                    ringing.append(user)
        self.user_gateways = {
            route.username: route.gateway
            for route in configuration.user_routes
            if route.enabled and route.gateway in self.gateways
        }

    def not_blacklisted(self, addresses: Iterable[str]) -> list[Network]:
        """The switch lets the longest prefix win, so what a denied network covers must go."""
        return [each for each in parsed(addresses) if not self._is_blacklisted(each)]

    def call_address(self, user: AclUser) -> str:
        """Where an IP user is called; empty if it has only networks."""
        single = (each for each in self.not_blacklisted(user.ips) if each.num_addresses == 1)
        return next((str(each.network_address) for each in single), "")

    def _can_ring(self, user: User) -> bool:
        return isinstance(user, SipUser) or bool(self.call_address(user))

    def _is_blacklisted(self, network: Network) -> bool:
        return any(
            network.supernet(new_prefix=size) in self._blacklisted
            for version, size in self._blacklist_sizes
            if version == network.version and size <= network.prefixlen
        )


def _has_credentials(user: User) -> bool:
    if isinstance(user, AclUser):
        return bool(user.ips)
    return user.password not in ("", rules.CONSOLE_PASSWORD)


def parsed(addresses: Iterable[str]) -> list[Network]:
    return [ipaddress.ip_network(each, strict=False) for each in addresses]


def bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def source_addresses(gateway: Gateway) -> tuple[str, ...]:
    return gateway.inbound_ips + ((gateway.host,) if rules.is_address(gateway.host) else ())


def contact_key(gateway: Gateway) -> str:
    """A parameter of the address that a gateway registers, which only its provider learns.

    Anyone can put a gateway's name in a request, so the name proves nothing.
    """
    secret = "\n".join((gateway.name, gateway.host, gateway.username, gateway.password))
    return "key=" + hashlib.sha256(secret.encode()).hexdigest()[:24]
