"""One jail of fail2ban, reached through its command-line client."""

import subprocess
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import ip_network

_SECONDS = 15


class Absent(Exception):
    """There is no client on this host."""


class Failed(Exception):
    """The client ran, and did not do what was asked."""


class Jail:
    def __init__(self, client: Sequence[str], name: str) -> None:
        self._client, self._name = client, name

    def exists(self) -> bool:
        """Raises if fail2ban cannot be asked, since that proves nothing."""
        listed = self._run("status").rpartition("Jail list:")[2]
        return self._name in listed.replace(",", " ").split()

    def banned(self) -> set[str]:
        """Addresses bare, and networks with their prefix length."""
        held = set()
        for word in self._run("get", self._name, "banip").split():
            # A jail can also ban names, which mean nothing here.
            with suppress(ValueError):
                held.add(_plain(word))
        return held

    def ban(self, ip: str) -> None:
        self._run("set", self._name, "banip", _plain(ip))
        if _plain(ip) not in self.banned():
            raise Failed(f"fail2ban took the command, but its jail {self._name} lacks {ip}.")

    def unban(self, ip: str) -> None:
        self._run("set", self._name, "unbanip", _plain(ip))

    def _run(self, *words: str) -> str:
        program = self._client[0]
        try:
            done = subprocess.run(
                [*self._client, *words],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                timeout=_SECONDS,
            )
        except FileNotFoundError:
            raise Absent(f"fail2ban is not installed here: there is no {program}.") from None
        except OSError as error:
            raise Failed(f"Cannot run {program}: {error.strerror}.") from None
        except subprocess.TimeoutExpired:
            raise Failed(f"fail2ban did not answer within {_SECONDS} s.") from None
        if done.returncode:
            said = " ".join(f"{done.stdout} {done.stderr}".split())[:400]
            raise Failed(f"fail2ban refused '{' '.join(words)}': {said}")
        return done.stdout


def _plain(ip: str) -> str:
    """fail2ban bans any text that it is given, so only an address gets that far."""
    network = ip_network(ip, strict=False)
    return str(network.network_address if network.num_addresses == 1 else network)
