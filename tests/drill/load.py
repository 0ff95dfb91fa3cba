"""Clients that ask for jobs, and repeat a request until they have a definite answer."""

import time
import uuid
from dataclasses import dataclass, field

import requests

from core.jobs import queueing
from core.pbx.telephony import connections
from tests.drill.site import PHONES
from tests.support.processes import Api
from tests.support.trial_jobs import WORK


@dataclass
class Load:
    """`accepted` holds the id of every job that a client was promised."""

    site: object
    accepted: set = field(default_factory=set)
    server_errors: list = field(default_factory=list)
    most_connections: int = 0

    def ask_for_a_job(self, random):
        """Refused requests, and those that merge into a waiting job, do not count as one."""
        kinds = {
            self._work: 45,
            self._export: 20,
            self._apply: 10,
            self._license: 15,
            self._refresh: 5,
        }
        while True:
            if random.random() < 0.3:
                self._switch_a_route(random)
            [kind] = random.choices(list(kinds), list(kinds.values()))
            if (job_id := kind(random)) and job_id not in self.accepted:
                self.accepted.add(job_id)
                return job_id

    def probe(self):
        job_id = self._enqueue(0)
        self.accepted.add(job_id)
        return job_id

    def _work(self, random):
        return self._enqueue(random.choice([0, 0, 0.05, 0.5]))

    def _enqueue(self, seconds):
        name = uuid.uuid4().hex

        def enqueue():
            with self.site.service.unit() as unit:
                arguments = {"name": name, "seconds": seconds}
                begin = lambda: queueing.enqueue(unit, WORK, arguments)  # noqa: E731
                return queueing.once(unit, name, "", begin).id

        return self.site.patiently(enqueue)

    def _export(self, random):
        wish = {"format": random.choice(["csv", "json"]), "category": "route"}
        return self._job(random, "POST", "audit/export", wish)

    def _apply(self, random):
        change = {"description": f"changed {random.random()}", "port": random.randint(5060, 5069)}
        self._call(random, "PUT", "gateways/provider", change)
        return self._job(random, "POST", "config/apply")

    def _license(self, random):
        key = random.choice(self.site.spare_keys)
        if random.random() < 0.5:
            self._call(random, "DELETE", f"license/{key}")
        return self._job(random, "PUT", "license", {"license_key": key})

    def _refresh(self, random):
        return self._job(random, "POST", "license/refresh")

    def _switch_a_route(self, random):
        wish = {"enabled": random.random() < 0.8}
        self._call(random, "PUT", f"routes/user/phone{random.randrange(PHONES)}", wish)

        def count():
            with self.site.service.reading() as unit:
                return connections.count(unit)

        used = self.site.patiently(count)
        self.most_connections = max(self.most_connections, used)

    def _job(self, random, method, path, body=None):
        response = self._call(random, method, path, body)
        return response.json()["id"] if response.status_code == 202 else None

    def _call(self, random, method, path, body=None):
        headers = {
            "Prefer": "respond-async",
            "Idempotency-Key": uuid.uuid4().hex,
            "X-Forwarded-For": f"198.51.100.{random.randint(1, 250)}",
        }
        for _ in range(1000):
            try:
                with Api(random.choice(self.site.urls)) as api:
                    response = api.request(method, f"/api/v1/{path}", json=body, headers=headers)
                if response.status_code != 503:
                    if response.status_code >= 500:
                        self.server_errors.append(f"{method} {path}: {response.text}")
                    return response
            except requests.ConnectionError:
                pass
            time.sleep(0.2)
        raise AssertionError(f"{method} {path} never got an answer")
