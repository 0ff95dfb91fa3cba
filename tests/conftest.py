"""Fixtures that every test can use. docs/architecture.md says which to choose."""

import ipaddress
import itertools
import sys

import hypothesis
import pytest
from click.testing import CliRunner
from hypothesis.internal.conjecture import providers

from cli.main import group
from core.discovery import ServiceName
from tests.support.browser import Chromium, Visits
from tests.support.dns_server import DnsServer
from tests.support.harness import PRESETS, Harness
from tests.support.processes import Processes
from tests.support.stores import Stores
from tests.support.valkey_server import ValkeyServer

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")
# Hypothesis also draws on the literals of every module imported so far, so that despite the seed
# a test's examples would depend on the tests that ran before it.
providers.is_local_module_file = lambda _path: False


def _stay_on_this_machine(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host, is_look_up = arguments[1][0], False
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host, is_look_up = arguments[0], True
    else:
        return
    if host in (None, "", "localhost"):
        return
    try:
        # Looking up an address that is already numeric asks no resolver.
        is_local = ipaddress.ip_address(host).is_loopback or is_look_up
    except ValueError:
        is_local = False
    if not is_local:
        pytest.fail(f"A test tried to reach {host}")


sys.addaudithook(_stay_on_this_machine)


@pytest.fixture(scope="session")
def valkey():
    server = ValkeyServer()
    yield server
    server.close()


@pytest.fixture(scope="session")
def stores(tmp_path_factory):
    made = Stores(tmp_path_factory.mktemp("stores"))
    yield made
    made.close()


@pytest.fixture(scope="session")
def _dns_server():
    server = DnsServer()
    yield server
    server.close()


@pytest.fixture
def dns(_dns_server):
    _dns_server.names, _dns_server.records, _dns_server.asked = {}, {}, []
    _dns_server.silent = _dns_server.rubbish = False
    return _dns_server


@pytest.fixture
def environment_for(stores, valkey, dns, tmp_path):
    """Gives the variables of a new installation, whose store has its tables and nothing else."""
    taken, numbers = [], itertools.count()

    def make(name, **variables):
        taken.append(stores.take(ServiceName(name)))
        return {
            **PRESETS,
            "SIPWRAPPER_SERVICE": name,
            "SIPWRAPPER_DATA_DIR": str(tmp_path / f"data-{next(numbers)}"),
            "DATABASE_URL": taken[-1],
            "SIPWRAPPER_REDIS_URL": valkey.url,
            "SIPWRAPPER_DNS_SERVER": dns.address,
            # No test may reach this machine's own fail2ban.
            "SIPWRAPPER_FAIL2BAN_CLIENT": str(tmp_path / "no-fail2ban-client"),
            **{variable: str(value) for variable, value in variables.items()},
        }

    yield make
    for url in taken:
        stores.give_back(url)


@pytest.fixture
def start(environment_for):
    """`start("pbx", SIPWRAPPER_TRIAL="off")` gives a `Harness` with those settings."""
    started = []

    def make(name, **variables):
        started.append(Harness(ServiceName(name), environment_for(name, **variables)))
        return started[-1]

    yield make
    for harness in started:
        harness.close()


@pytest.fixture
def pbx(start):
    return start("pbx")


@pytest.fixture
def hub(start):
    return start("hub")


@pytest.fixture
def processes(tmp_path, environment_for):
    # It asks for `environment_for` so that processes end before their stores are given back.
    started = Processes(tmp_path)
    yield started
    started.close()


@pytest.fixture
def sipwrapper():
    """Runs a command in this process, on the installation of a harness."""

    def run(harness, *arguments):
        variables = harness.service.settings.environment
        return CliRunner().invoke(group, arguments, env=variables, catch_exceptions=False)

    return run


@pytest.fixture(scope="session")
def _chromium():
    chromium = Chromium()
    yield chromium
    chromium.close()


@pytest.fixture
def visit(_chromium, start):
    """`visit(pbx, "/admin/jobs")` gives a signed-in Playwright page. See docs/pages.md."""
    # It asks for `start` so that pages close before their services do.
    visits = Visits(_chromium)
    yield visits
    visits.close()
