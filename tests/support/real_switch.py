"""A real FreeSWITCH with phones and providers, in a network that reaches nothing else.

    pytestmark = needs_real_switch

    with RealSwitch(tmp_path) as switch:
        ...  # fill switch.folder: switch.write(configuration), or a pbx with switch.environment
        switch.boot()
        provider = switch.peer("127.0.0.30", password="secret")
        assert switch.call("030123456", user="alice", password="alice-secret") == 200
        assert provider.numbers == ["+4930123456"]

`url` reaches the Event Socket from the test process and its children, and is known before `boot`.
"""

import itertools
import os
import socket
import subprocess
from pathlib import Path

import pytest

from adapters.freeswitch import EslAddress, Switch
from adapters.freeswitch.connection import Connection
from adapters.freeswitch.errors import SwitchUnreachable
from core.pbx.render import Site, names, render
from tests.support import sipp
from tests.support.closed_network import ClosedNetwork
from tests.support.sip_peer import SipPeer
from tests.support.waiting import until

BINARY = os.environ.get("FREESWITCH_BIN")
needs_real_switch = pytest.mark.skipif(not BINARY, reason="FREESWITCH_BIN is not set")

SWITCH_IP = "127.0.0.1"
PHONE_IP = "127.0.0.10"
INTERNAL_PORT, EXTERNAL_PORT = 5060, 5080


class RealSwitch:
    """`work` takes the logs and databases. The ports inside are private, so they can be fixed."""

    def __init__(self, work, folder=None, password="real-switch-secret"):
        self.work = Path(work)
        self.folder = Path(folder) if folder else self.work / "conf"
        self.network = ClosedNetwork()
        self.address = EslAddress(SWITCH_IP, self.network.open_port(), password)
        self.url = f"esl://:{password}@{self.address}"
        self.site = Site(sip_bind=SWITCH_IP, esl=self.address)
        self.environment = {
            "SIPWRAPPER_ESL_URL": self.url,
            "SIPWRAPPER_SIP_BIND": SWITCH_IP,
            "SIPWRAPPER_FREESWITCH_DIR": str(self.folder),
        }
        self._process = None
        self._held = []
        self._ports = itertools.count(10000, 8)
        for name in ("log", "db", "run", "certs", "sipp"):
            (self.work / name).mkdir(parents=True, exist_ok=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for held in self._held:
            held.close()
        self.network.close()

    def write(self, configuration, generation=1):
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "freeswitch.xml").write_text(render(configuration, self.site, generation))

    def boot(self):
        """Starts from `folder`, and returns when both profiles run."""
        command = [BINARY, "-nf", "-nc", "-nonat", "-nocal", "-np", "-conf", self.folder]
        for name in ("log", "db", "run", "certs"):
            command += [f"-{name}", self.work / name]
        with (self.work / "output").open("ab") as output:
            self._process = self.network.start(command, stdout=output, stderr=subprocess.STDOUT)
        until(self._is_up, 150)

    def shut_down(self):
        self._process.kill()
        self._process.wait()

    def api(self, command):
        connection = Connection(self.address, 60)
        try:
            return connection.api(command)
        finally:
            connection.close()

    def peer(self, ip, port=5060, **behaviour):
        """A `SipPeer` at an address of 127.0.0.0/8. It also serves to occupy a UDP port."""
        self._held.append(SipPeer(self.network.socket(socket.SOCK_DGRAM), ip, port, **behaviour))
        return self._held[-1]

    def register(self, user, password, *, at=None, name=None, source=PHONE_IP, port=INTERNAL_PORT):
        """The final SIP status. Calls then ring the peer `at`; `name` is whom `user` claims."""
        contact = f"{at.ip}:{at.port}" if at else "[local_ip]:[local_port]"
        scenario = sipp.registration(name or user, SWITCH_IP, contact)
        return self._run(scenario, port, at.ip if at else source, user, password).status

    def register_contact(self, user, password, contact):
        """Like `register`, with any text after the `@` of the Contact."""
        scenario = sipp.registration(user, SWITCH_IP, contact)
        return self._run(scenario, INTERNAL_PORT, PHONE_IP, user, password).status

    def dial(
        self,
        number,
        *,
        user=None,
        password=None,
        source=PHONE_IP,
        port=INTERNAL_PORT,
        uri=None,
        caller=None,
        headers=(),
    ):
        """Starts a call, with `.status` and `.hang_up()`. A provider dials `EXTERNAL_PORT`.

        `number` goes in the To header, and in the request unless there is a `uri`.
        """
        to = f"{number}@{SWITCH_IP}:{port}"
        origin = f"{caller or user or '+4940555000'}@{SWITCH_IP if user else source}"
        scenario = sipp.invitation(uri or f"sip:{to}", to, origin, headers, password is not None)
        return self._run(scenario, port, source, user, password)

    def call(self, number, **how):
        """Dials, hangs up if it is answered, and gives the final SIP status."""
        call = self.dial(number, **how)
        if call.status == 200:
            assert call.hang_up(), call.transcript
        return call.status

    def _run(self, scenario, port, source, user, password):
        ends = (SWITCH_IP, port), (source, next(self._ports))
        return sipp.Sipp(self.network, self.work / "sipp", scenario, *ends, user, password)

    def _is_up(self):
        assert self._process.poll() is None, (self.work / "output").read_text(errors="replace")
        try:
            with Switch(self.address, 30) as switch:
                return switch.is_ready() and all(map(switch.profile, names.PROFILES))
        except SwitchUnreachable:
            return False
