"""Everything that the drill runs: the pbx's processes, and the systems around them."""

import time
from contextlib import ExitStack, closing

from sqlalchemy import update

from core import startup
from core.discovery import ServiceName
from core.hub.licenses.tables import License
from core.service import Service
from core.store.engines import StoreUnavailable
from tests.support.dns_server import DnsServer
from tests.support.harness import PRESETS, Harness
from tests.support.licensing import issue, link_to
from tests.support.ports import free_port
from tests.support.postgres_server import PostgresServer
from tests.support.processes import Api, Processes
from tests.support.stand_in_switch import StandInSwitch
from tests.support.valkey_server import ValkeyServer
from tests.support.waiting import until
from tests.support.wire import Wire

LIMIT = 12
PHONES = 24


class Site(ExitStack):
    """The trial and one license allow `LIMIT` connections. The `spare_keys` add none."""

    rows, audit, jobs = Harness.rows, Harness.audit, Harness.jobs

    def open(self, folder, store, lease_seconds):
        self.lease_seconds = lease_seconds
        self.broker = self.enter_context(closing(ValkeyServer()))
        self.dns = self.enter_context(closing(DnsServer()))
        self.switch = self.enter_context(StandInSwitch(folder / "switch"))
        self.postgres = self.enter_context(closing(PostgresServer())) if store != "sqlite" else None
        common = {
            **PRESETS,
            "SIPWRAPPER_DATA_DIR": str(folder / "data"),
            "SIPWRAPPER_REDIS_URL": self.broker.url,
            "SIPWRAPPER_DNS_SERVER": self.dns.address,
        }
        self._open_hub({**common, "SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE": "0"})
        self.variables = {
            **common,
            **link_to(self.hub, self.wire.url),
            "DATABASE_URL": self.postgres.url if self.postgres else "",
            "SIPWRAPPER_HUB_TIMEOUT_SECONDS": "3",
            "SIPWRAPPER_ESL_URL": self.switch.url,
            "SIPWRAPPER_FREESWITCH_DIR": str(folder / "switch"),
            "SIPWRAPPER_TRUSTED_PROXIES": "127.0.0.1",
            "SIPWRAPPER_JOB_LEASE_SECONDS": str(lease_seconds),
            "SIPWRAPPER_SHUTDOWN_SECONDS": str(lease_seconds / 2),
        }
        self.service = self.enter_context(closing(Service(ServiceName.PBX, self.variables)))
        startup.migrate(self.service)
        self.switch.boot()
        self.processes = self.enter_context(closing(Processes(folder)))
        ports = [free_port(), free_port()]
        self.urls = [f"http://127.0.0.1:{port}" for port in ports]
        for port in ports:
            self.start("web", "--port", port)
        self.workers = [self.start("worker") for _ in range(3)]
        self.clocks = [self.start("clock") for _ in range(2)]
        for url in self.urls:
            until(Api(url).answers, 200, 0.2)
        for worker in self.workers:
            worker.wait_for("Serving")
        self._furnish(Api(self.urls[0]))

    def start(self, *arguments):
        return self.processes.start(self.variables, *arguments, module="tests.drill.process")

    def patiently(self, work):
        """Do something with the store, however often it is away."""
        for _ in range(1000):
            try:
                return work()
            except StoreUnavailable:
                time.sleep(0.2)
        return work()

    def _open_hub(self, variables):
        with closing(Service(ServiceName.HUB, variables)) as service:
            startup.migrate(service)
        self.hub = self.enter_context(closing(Harness(ServiceName.HUB, variables)))
        self.wire = self.enter_context(closing(Wire(self.hub.url)))
        self.spare_keys = [issue(self.hub) for _ in range(6)]
        with self.hub.service.unit() as unit:
            unit.connection.execute(update(License).values(max_connections=0))
        self.main_key = issue(self.hub)

    def _furnish(self, api):
        wish = {"license_key": self.main_key}
        until(lambda: api.put("/api/v1/license", json=wish).status_code in (200, 409), 200, 1)
        steps = [("gateways", {"name": "provider", "host": "192.0.2.10"})]
        for number in range(PHONES):
            user = {"username": f"phone{number}", "extension": str(200 + number)}
            steps += [
                ("extensions", {"extension": user["extension"]}),
                ("users", {**user, "password": "long enough"}),
                ("routes/user", {"username": user["username"], "gateway": "provider"}),
            ]
        for path, body in steps:
            api.post(f"/api/v1/{path}", json=body).raise_for_status()
