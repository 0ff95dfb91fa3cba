"""A service inside the test's process, on a real store and broker, with a clock that can be set.

No worker runs: `drain` does the jobs that are due, and so does a request that waits for one.
"""

import threading
import time
import uuid
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from flask.testing import FlaskClient
from sqlalchemy import select
from werkzeug.datastructures import Headers
from werkzeug.serving import WSGIRequestHandler, make_server

from core import startup
from core.access import keys
from core.audit.tables import Entry
from core.caller import Role
from core.jobs import periodic, queueing, running, upkeep
from core.jobs.tables import IS_QUEUED, Job
from core.service import Service
from core.setting import Settings
from tasks import registry
from webapp.app import create_app

ADMIN_KEY = "admin-key-of-the-tests"
CLIENT_KEY = "client-key-of-the-tests"
PRESETS = {
    "SIPWRAPPER_ADMIN_KEY": ADMIN_KEY,
    "ADMIN_MASTER_CODE": ADMIN_KEY,
    "SIPWRAPPER_HUB_API_KEY": CLIENT_KEY,
    # Whether a test reached a rate limit would depend on the machine's speed.
    "SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE": "0",
    "SIPWRAPPER_ADMIN_REQUESTS_PER_MINUTE": "0",
}

_spare_apps = {}


def turns_away(response):
    return response.status_code in (401, 403) or "login" in response.headers.get("Location", "")


class Client(FlaskClient):
    """Sends its `usual` headers unless a request names them too."""

    usual = {}

    def open(self, *args, headers=None, **options):
        if args and not isinstance(args[0], str):
            return super().open(*args, **options)
        merged = Headers(self.usual)
        merged.update(Headers(headers))
        return super().open(*args, headers=merged, **options)


class Harness:
    def __init__(self, name, environment):
        self.service = service = Service(name, environment)
        self.offset = timedelta()
        service.now = lambda: datetime.now(UTC) + self.offset
        service.broker.namespace = uuid.uuid4().hex
        service.broker.watch = self._work_while_waiting
        self.notices = startup.prepare(service)
        # Building an app takes longer than most tests. Only this setting is built into it.
        self._spare = _spare_apps.setdefault((name, environment.get("SIPWRAPPER_CORS_ORIGINS")), [])
        self.app = self._spare.pop() if self._spare else create_app(service)
        self.app.extensions["service"] = service
        self.client = self.client_with(ADMIN_KEY)
        self.anonymous = self.client_with(None)
        self.works_while_waiting = True
        self._server = None

    def client_with(self, key, ip="127.0.0.1", user_agent="tests"):
        client = Client(self.app, self.app.response_class)
        client.environ_base["REMOTE_ADDR"] = ip
        client.usual = {"User-Agent": user_agent, **({"X-API-Key": key} if key else {})}
        return client

    def new_key(self, user="vera", role=Role.VIEWER):
        with self.service.unit() as unit:
            return keys.create(unit, user, role).secret

    def configure(self, **variables):
        """Change settings from now on."""
        given = {name: str(value) for name, value in variables.items()}
        self.service.settings = Settings({**self.service.settings.environment, **given})

    def travel(self, **span):
        """Move the service's clock: `travel(days=8)`."""
        self.offset += timedelta(**span)

    def drain(self):
        """Run jobs until none is due, and return how many attempts that took."""
        actors, attempts = registry.actors(self.service), 0
        while True:
            with self.service.reading() as unit:
                due = select(Job.id, Job.kind).where(IS_QUEUED, Job.run_at <= unit.now)
                rows = unit.connection.execute(due.order_by(Job.run_at)).all()
            before = attempts
            for job_id, kind in rows:
                if run := running.claim(self.service, actors[kind].kind, job_id):
                    running.perform(run, actors[kind].body)
                    attempts += 1
            if attempts == before:
                return attempts

    def tick(self):
        """Do what the clock would do now, then drain."""
        upkeep.rescue(self.service)
        periodic.enqueue_due(self.service, registry.schedules(self.service))
        self.drain()

    def run(self, kind, **arguments):
        """Enqueue one job, drain, and return its row."""
        with self.service.unit() as unit:
            job_id = queueing.enqueue(unit, kind, arguments).id
        self.drain()
        return self.rows(Job, Job.id == job_id)[0]

    def rows(self, table, *conditions):
        with self.service.reading() as unit:
            ordered = select(table).where(*conditions).order_by(*table.__table__.primary_key)
            return list(unit.session.scalars(ordered))

    def jobs(self, kind):
        return sorted(self.rows(Job, Job.kind == kind), key=lambda job: job.created_at)

    def audit(self, **equal):
        """Audit entries, oldest first: `audit(category="license", success=False)`."""
        return self.rows(Entry, *(getattr(Entry, name) == it for name, it in equal.items()))

    @property
    def url(self):
        """Serves the app over HTTP on loopback from its first use."""
        if self._server is None:
            self._server = make_server("127.0.0.1", 0, self.app, True, request_handler=QuietHandler)
            threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return f"http://127.0.0.1:{self._server.port}"

    def close(self):
        if self._server:
            self._server.shutdown()
        self.service.close()
        self._spare.append(self.app)

    @contextmanager
    def _work_while_waiting(self, _topic):
        def pause(seconds):
            if not (self.works_while_waiting and self.drain()):
                time.sleep(min(seconds, 0.02))

        yield pause


class QuietHandler(WSGIRequestHandler):
    def log(self, *_):
        pass
