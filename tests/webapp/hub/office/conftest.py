import pytest

from tests.support.back_office import Office
from tests.support.mailbox import Mailbox
from tests.support.receiver import Receiver


@pytest.fixture
def office(hub):
    return Office(hub)


@pytest.fixture
def customer(office):
    return office.customer()


@pytest.fixture
def heard(office):
    """`heard()` gives the events that the tenant's webhook has got, as `(name, data)`."""
    office.hub.configure(SIPWRAPPER_WEBHOOK_ALLOWED_NETWORKS="127.0.0.0/8")

    def events():
        office.hub.drain()
        return [(it.json["event"], it.json["data"]) for it in receiver.received]

    with Receiver() as receiver:
        office.create("/api/office/webhooks", url=receiver.url)
        yield events


@pytest.fixture
def mailbox(hub):
    with Mailbox() as server:
        hub.configure(**server.settings)
        yield server
