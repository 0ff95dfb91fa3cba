"""The switch's address lists, as values that can be both rendered and asked."""

import ipaddress
from collections.abc import Iterable
from dataclasses import dataclass

from core.pbx.render import markup, names
from core.pbx.render.active import Active, parsed, source_addresses
from core.pbx.render.site import Site
from core.pbx.telephony import rules
from core.pbx.telephony.rules import Network
from core.pbx.telephony.snapshot import AclUser

_LOOPBACK = ("127.0.0.1", "::1")


@dataclass(frozen=True)
class AccessList:
    open_to_others: bool
    allowed: Iterable[Network] = ()
    denied: Iterable[Network] = ()

    def allows(self, ip: str) -> bool:
        address = ipaddress.ip_address(ip)
        if any(address in network for network in self.denied):
            return False
        return self.open_to_others or any(address in network for network in self.allowed)


def sip_lists(active: Active) -> dict[str, AccessList]:
    """Every list but that of the IP users, whose addresses are in the directory."""
    lists = {
        names.PHONES_ACL: _phones(active),
        names.PROVIDERS_ACL: AccessList(True, denied=active.blacklist),
    }
    for name, gateway in active.gateways.items():
        if addresses := source_addresses(gateway):
            lists[names.gateway_acl(name)] = AccessList(False, parsed(addresses))
    return lists


def ip_user_at(active: Active, ip: str) -> AclUser | None:
    """Whom the switch takes this address for: the longest prefix wins, then the first user."""
    address = ipaddress.ip_address(ip)
    if any(address in network for network in active.blacklist):
        return None
    holders = [
        (network.prefixlen, user)
        for user in active.users.values()
        if isinstance(user, AclUser)
        for network in parsed(user.ips)
        if address in network
    ]
    return max(holders, key=lambda holder: holder[0])[1] if holders else None


def _phones(active: Active) -> AccessList:
    if not active.configuration.whitelist_enabled:
        return AccessList(True, denied=active.blacklist)
    own = filter(rules.is_address, (*_LOOPBACK, active.settings.external_sip_ip))
    listed = (entry.ip for entry in active.configuration.whitelist)
    return AccessList(False, active.not_blacklisted((*own, *listed)), active.blacklist)


def section(active: Active, site: Site) -> markup.Lines:
    own = filter(rules.is_address, (*_LOOPBACK, site.esl.host if site.esl else "", site.sip_bind))
    lists = sip_lists(active)
    lists[names.EVENT_SOCKET_ACL] = AccessList(False, parsed((*own, *site.esl_clients)))
    by_directory = markup.element("node", {"type": "allow", "domain": active.settings.fs_domain})
    return markup.configuration(
        "acl.conf",
        markup.element(
            "network-lists",
            {},
            *(_list(name, each) for name, each in lists.items()),
            _list(names.IP_USERS_ACL, AccessList(False, denied=active.blacklist), by_directory),
        ),
    )


def _list(name: str, access: AccessList, *more: markup.Lines) -> markup.Lines:
    return markup.element(
        "list",
        {"name": name, "default": "allow" if access.open_to_others else "deny"},
        *(_node("deny", network) for network in access.denied),
        *(_node("allow", network) for network in dict.fromkeys(access.allowed)),
        *more,
    )


def _node(kind: str, network: Network) -> markup.Lines:
    return markup.element("node", {"type": kind, "cidr": network})
