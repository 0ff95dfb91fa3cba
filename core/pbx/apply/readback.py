"""Asks a switch what it runs and compares that with a document. It changes nothing."""

import html
from collections.abc import Iterable, Iterator
from typing import TypeVar

from adapters.freeswitch import GatewayStatus, Switch
from core.pbx.apply import rendering
from core.pbx.apply.document import Document, Gateway, Kind, Part
from core.pbx.apply.steps import Drift

# Of a longer list or directory, this many entries are asked for, spread evenly.
_MOST_PROBES = 50

Item = TypeVar("Item")


def drift(switch: Switch, target: Document, number: int, former: Document | None = None) -> Drift:
    """The addresses that were listed in the `former` document are asked for too."""
    parts: dict[Part, str] = dict(_lists(switch, target, former or target))
    stopped = set()
    for name, profile in target.profiles.items():
        status = switch.profile(name)
        if status is None:
            stopped.add(name)
            parts[Kind.SOCKETS, name] = f"The profile {name} is not running."
        elif status.port != profile.port:
            parts[Kind.SOCKETS, name] = (
                f"The profile {name} is on port {status.port}, not {profile.port}."
            )
        elif profile.inbound_codecs and status.inbound_codecs != profile.inbound_codecs:
            parts[Kind.PROFILE, name] = f"The profile {name} offers other codecs."
    running = gateways(switch, target)
    for name in sorted(running.keys() | target.gateways.keys()):
        if fault := _gateway_fault(running.get(name), target.gateways.get(name)):
            parts[Kind.GATEWAY, name] = f"The gateway {name} {fault}."
    other_generation = rendering.loaded_generation(switch) != number
    return Drift(other_generation, parts, frozenset(stopped), frozenset(running))


def gateways(switch: Switch, target: Document) -> dict[str, GatewayStatus]:
    """Each is asked for by name, because the list keeps removed ones for a while."""
    names = {each.name for each in switch.gateways() if each.profile in target.profiles}
    statuses = {name: switch.gateway(name) for name in names | target.gateways.keys()}
    return {name: status for name, status in statuses.items() if status}


def accounts(switch: Switch, target: Document, changed: Iterable[Part]) -> list[str]:
    """What is wrong with the accounts among the changed parts."""
    wanted = {name.lower() for kind, name in target.parts if kind is Kind.ACCOUNT}
    faults = []
    for account in _some(sorted(name for kind, name in changed if kind is Kind.ACCOUNT)):
        user, _, domain = account.rpartition("@")
        exists = switch.user_exists(user, domain)
        if exists != (account.lower() in wanted):
            faults.append(f"The user {account} {'still exists' if exists else 'does not exist'}.")
    return faults


def _lists(switch: Switch, target: Document, former: Document) -> Iterator[tuple[Part, str]]:
    for name, access in target.lists.items():
        changed = set(access.nodes) ^ set(former.lists.get(name, access).nodes)
        for network, _ in _some(list(changed)) + _some(list(access.nodes)):
            address = network[-1]
            # In full, since the switch takes any text that starts with `::ffff:` for IPv4.
            allowed = switch.acl_allows(address.exploded, name)
            if allowed != access.allows(address):
                verb = "lets in" if allowed else "keeps out"
                yield (Kind.LISTS, name), f"The address list {name} wrongly {verb} {address}."
                break


def _gateway_fault(status: GatewayStatus | None, wanted: Gateway | None) -> str:
    if status is None:
        return "is not loaded"
    if wanted is None:
        return "is loaded, but not configured"
    # The switch does not escape a user name, so one that looks escaped comes back unescaped.
    same_user = not wanted.username or status.username == html.unescape(wanted.username)
    return "" if same_user and wanted.proxy in status.proxy else "has other settings"


def _some(items: list[Item]) -> list[Item]:
    return items[:: len(items) // _MOST_PROBES + 1]
