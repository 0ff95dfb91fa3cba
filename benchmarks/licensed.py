"""A running hub for a pbx under measurement."""

from benchmarks.bench import Bench
from core.discovery import ServiceName
from core.hub.licenses import signing
from core.service import Service
from tests.support.processes import Api


class Vendor:
    def __init__(self, bench: Bench) -> None:
        hub = bench.service("hub", SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE=0)
        _, self._api = bench.processes.web(hub.settings.environment)
        with hub.reading() as unit:
            self._public_key = signing.public_keys(unit)[0]
        self._bench = bench

    def serve(self, pbx: Service, workers: tuple[str, ...] = ("",)) -> tuple[Service, Api]:
        """Link the pbx to this hub. Start its web process, and a worker for each list of queues."""
        link = {"SIPWRAPPER_HUB_URL": self._api.url, "SIPWRAPPER_HUB_PUBLIC_KEY": self._public_key}
        linked = Service(ServiceName.PBX, pbx.settings.environment | link)
        self._bench.stack.callback(linked.close)
        for queues in workers:
            words = ("worker", "--queues", queues)
            self._bench.processes.start(linked.settings.environment, *words).wait_for("Serving")
        return linked, self._bench.processes.web(linked.settings.environment)[1]

    def issue(self) -> dict[str, str]:
        """The body that activates a new license."""
        issued = self._api.post("/api/admin/licences", json={"tenantId": "acme"}).json()
        return {"license_key": issued["licence"]["licence_key"]}
