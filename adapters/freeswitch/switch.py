"""The commands that the pbx sends, each checked against the one reply that means success.

The switch has no common success marker, and several failures start with `+OK`. Even a good reply
only says that a command was taken: whoever changes something reads the result back.
"""

import re
from typing import Self
from xml.etree import ElementTree

from adapters.freeswitch import replies
from adapters.freeswitch.address import EslAddress
from adapters.freeswitch.connection import Connection, word
from adapters.freeswitch.errors import CommandFailed, TooYoungToRestart, UnsafeArgument
from adapters.freeswitch.replies import ActiveCall, GatewayStatus, ProfileStatus, Registration

_RELOADED = "Reload XML [Success]\n"


class Switch:
    """A connection to a switch, for one thread. `changes` lists the changing commands sent."""

    def __init__(self, address: EslAddress, timeout: float = 5.0) -> None:
        self._connection = Connection(address, timeout)
        self.changes: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def reload_xml(self) -> None:
        self._change("reloadxml", "+OK [Success]")

    def reload_acl(self) -> None:
        self._change("reloadacl", "+OK acl reloaded")

    def rescan(self, profile: str) -> None:
        """Start new gateways and re-read the profile. It never changes or removes a gateway."""
        self._change(f"sofia profile {word(profile)} rescan", f"{_RELOADED}+OK scan complete")

    def kill_gateway(self, profile: str, name: str) -> None:
        """Remove a gateway; one that is not there is no error."""
        if name.lower() == "_all_":
            raise UnsafeArgument("The name _all_ would remove every gateway.")
        self._change(
            f"sofia profile {word(profile)} killgw {word(name)}",
            "+OK gateway marked for deletion.",
            "-ERR no such gateway.",
        )

    def start_gateway(self, profile: str, name: str) -> None:
        """Start one gateway and leave the profile's settings alone. Any name gets a good reply."""
        self._change(
            f"sofia profile {word(profile)} startgw {word(name)}",
            f"{_RELOADED}+OK start gateway {name} complete",
        )

    def restart(self, profile: str) -> None:
        """Drops the profile's calls. The reply is the same when the new port is taken."""
        self._change(f"sofia profile {word(profile)} restart", f"{_RELOADED}restarting: {profile}")

    def start(self, profile: str) -> None:
        """The reply is the same when the profile already runs or cannot bind."""
        self._change(
            f"sofia profile {word(profile)} start", f"{_RELOADED}{profile} started successfully"
        )

    def flush_registration(self, profile: str, user: str, domain: str) -> None:
        account = f"{word(user)}@{word(domain)}"
        self._change(
            f"sofia profile {word(profile)} flush_inbound_reg {account}",
            "+OK flushing all registrations matching specified call_id",
        )

    def version(self) -> str:
        return self._ask("version short", r"[0-9]").strip()

    def core_uuid(self) -> str:
        """Names this run of the switch: it differs after every start."""
        return self._ask("global_getvar core_uuid", r"[0-9a-f-]{36}\s*\Z").strip()

    def is_ready(self) -> bool:
        return self._is_true("fsctl ready_check")

    def user_exists(self, user: str, domain: str) -> bool:
        """Ignores case, and also matches a user's number."""
        if user.startswith("!"):
            raise UnsafeArgument("A user name that starts with ! matches any other user.")
        return self._is_true(f"user_exists id {word(user)} {word(domain)}")

    def acl_allows(self, ip: str, list_name: str) -> bool:
        """An unknown list allows nobody."""
        return self._is_true(f"acl {word(ip)} {word(list_name)}")

    def locate(self, section: str, tag: str, name: str) -> ElementTree.Element | None:
        """An element of the live XML. It may hold passwords, so no error quotes it."""
        command = f"xml_locate {word(section)} {word(tag)} name {word(name)}"
        reply = self._connection.api(command)
        if reply.startswith("can't find anything"):
            return None
        try:
            return ElementTree.fromstring(reply)
        except ElementTree.ParseError:
            raise CommandFailed(f"The switch's answer to '{command}' is not XML.") from None

    def codecs(self) -> list[str]:
        """The loaded codecs as the switch describes them, such as `G.711 alaw`."""
        return [row.get("name", "") for row in self._show("codec")]

    def profile(self, name: str) -> ProfileStatus | None:
        """None while the profile is not running."""
        command = f"sofia xmlstatus profile {word(name)}"
        reply = self._ask(command, r"(?s)Invalid Profile!|<\?xml.*<profile-info>.*</profile-info>")
        return next(map(replies.profile, replies.records(reply, "profile-info")), None)

    def gateway(self, name: str) -> GatewayStatus | None:
        command = f"sofia xmlstatus gateway {word(name)}"
        reply = self._ask(command, r"(?s)Invalid Gateway!|<\?xml.*<gateway>.*</gateway>")
        return next(map(replies.gateway, replies.records(reply, "gateway")), None)

    def gateways(self) -> list[GatewayStatus]:
        """Each name once. A removed gateway can stay listed for two seconds; `gateway` is exact."""
        reply = self._ask("sofia xmlstatus gateway", r"<\?xml")
        by_name: dict[str, GatewayStatus] = {}
        for status in map(replies.gateway, replies.records(reply, "gateway")):
            # A replaced gateway is listed twice for a moment, the new one first.
            by_name.setdefault(status.name, status)
        return list(by_name.values())

    def registrations(self, profile: str) -> list[Registration]:
        """Asks the profile, because `show registrations` keeps listing flushed ones."""
        command = f"sofia xmlstatus profile {word(profile)} reg"
        reply = self._ask(command, r"Invalid Profile!|<\?xml")
        return [replies.registration(each) for each in replies.records(reply, "registration")]

    def calls(self) -> list[ActiveCall]:
        """One entry for a bridged call, and one for each leg that is not bridged yet."""
        return [replies.call(row) for row in self._show("calls")]

    def legs(self) -> dict[str, int]:
        """The call legs on each running profile. Unlike `calls`, it does not lag behind."""
        profiles = replies.records(self._ask("sofia xmlstatus", r"<\?xml"), "profile")
        return {each.get("name", ""): replies.legs(each) for each in profiles}

    def channel_variable(self, uuid: str, name: str) -> str:
        """Empty if the variable is not set or the call has ended."""
        reply = self._connection.api(f"uuid_getvar {word(uuid)} {word(name)}")
        return "" if reply == "_undef_" or reply.startswith("-ERR") else reply

    def _change(self, command: str, *good_replies: str) -> None:
        reply = self._connection.api(command)
        if "must be up for at least" in reply:
            raise TooYoungToRestart(" ".join(reply.split()))
        self.changes.append(command)
        if reply.strip() not in good_replies:
            raise replies.unexpected(command, reply)

    def _ask(self, command: str, good_start: str) -> str:
        reply = self._connection.api(command)
        if not re.match(good_start, reply):
            raise replies.unexpected(command, reply)
        return reply

    def _is_true(self, command: str) -> bool:
        return self._ask(command, r"(true|false)\s*\Z").startswith("true")

    def _show(self, table: str) -> list[dict[str, str]]:
        command = f"show {table} as json"
        return replies.rows(command, self._connection.api(command))
