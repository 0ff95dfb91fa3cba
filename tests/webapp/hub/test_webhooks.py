import socket
from datetime import timedelta

import pytest
import standardwebhooks

from core.hub.webhooks import events, subscriptions
from core.hub.webhooks.tables import Delivery
from tests.support.back_office import Office, refused_fields
from tests.support.ports import free_port
from tests.support.receiver import Receiver

HOOKS = "/api/admin/webhooks"


@pytest.fixture
def hub(start):
    return start("hub", SIPWRAPPER_WEBHOOK_ALLOWED_NETWORKS="127.0.0.0/8")


@pytest.fixture
def receiver():
    with Receiver() as server:
        yield server


def subscribe(hub, url, **more):
    response = hub.client.post(HOOKS, json={"url": url, **more})
    assert response.status_code == 201, response.json
    return response.json


def emit(hub, name="license.activated", operator=""):
    with hub.service.unit() as unit:
        events.emit(unit, name, {"license_id": 7, "name": "Müller"}, operator)
    hub.drain()


def deliveries(hub, webhook):
    return hub.client.get(f"{HOOKS}/{webhook['id']}/deliveries").json["deliveries"]


def test_the_reference_library_accepts_the_signature(hub, receiver):
    webhook = subscribe(hub, f"{receiver.url}/hook/token-in-the-path")
    emit(hub)
    [sent] = receiver.received
    payload = standardwebhooks.Webhook(webhook["secret"]).verify(sent.body, sent.headers)
    assert payload["event"] == "license.activated"
    assert payload["data"] == {"license_id": 7, "name": "Müller"}
    assert deliveries(hub, webhook)[0]["state"] == "delivered"
    assert webhook["secret"] not in hub.client.get(HOOKS).text
    assert "token-in-the-path" not in hub.client.get("/api/v1/audit").text


def test_a_webhook_hears_only_its_events_and_its_operator(hub, receiver):
    subscribe(hub, f"{receiver.url}/expiry", events=["license.expired"])
    subscribe(hub, f"{receiver.url}/off", enabled=False)
    with hub.service.unit() as unit:
        theirs = subscriptions.create(unit, f"{receiver.url}/alpha", operator="alpha").webhook
    emit(hub, "license.activated")
    emit(hub, "license.expired")
    emit(hub, "license.expired", "alpha")
    assert [sent.path for sent in receiver.received] == ["/expiry", "/alpha"]
    assert hub.client.delete(f"{HOOKS}/{theirs.id}").status_code == 404


def test_an_event_that_would_never_come_is_refused(hub, receiver):
    misspelt = {"url": receiver.url, "events": ["license.expired", "license.activate"]}
    refusal = hub.client.post(HOOKS, json=misspelt)
    assert refusal.status_code == 422
    assert "license.activated" in refusal.json["errors"]["events"][0]
    webhook = subscribe(hub, receiver.url, events=["service.suspended"])
    assert hub.client.patch(f"{HOOKS}/{webhook['id']}", json=misspelt).status_code == 422
    office, path = Office(hub), "/api/office/webhooks"
    office.create(path, url=receiver.url, events=["service.suspended"])
    refusal = office.post(path, 422, url=receiver.url, events=["license.activated"])
    assert refused_fields(refusal) == ["events"]


def test_an_event_that_was_rolled_back_is_not_sent(hub, receiver):
    subscribe(hub, receiver.url)
    with pytest.raises(ZeroDivisionError), hub.service.unit() as unit:
        events.emit(unit, "license.activated", {})
        raise ZeroDivisionError
    hub.drain()
    assert receiver.received == []


def test_a_refused_connection_is_retried_for_days_and_can_be_replayed(hub):
    port = free_port()
    webhook = subscribe(hub, f"http://127.0.0.1:{port}")
    emit(hub)
    while (job := hub.jobs("webhook_delivery")[0]).state == "queued":
        hub.offset += job.run_at - hub.service.now() + timedelta(seconds=1)
        hub.drain()
    [delivery] = deliveries(hub, webhook)
    assert hub.offset > timedelta(days=2.5)
    assert (delivery["state"], len(delivery["attempts"])) == ("failed", 26)
    with Receiver(port) as receiver:
        replay = hub.client.post(f"{HOOKS}/{webhook['id']}/deliveries/{delivery['id']}/replay")
        hub.drain()
    assert replay.status_code == 202
    assert [sent.headers["webhook-id"] for sent in receiver.received] == [delivery["id"]]
    assert deliveries(hub, webhook)[0]["state"] == "delivered"
    hub.travel(days=31)
    hub.tick()
    assert hub.rows(Delivery) == []


def test_a_redirect_is_a_failure_and_is_not_followed(hub, receiver):
    receiver.status, receiver.headers = 307, {"Location": f"{receiver.url}/elsewhere"}
    webhook = subscribe(hub, receiver.url)
    emit(hub)
    assert {sent.path for sent in receiver.received} == {"/"}
    [delivery] = deliveries(hub, webhook)
    assert (delivery["state"], delivery["attempts"][0]["status"]) == ("pending", 307)


@pytest.mark.parametrize(
    "url",
    [
        "http://127.0.0.1/",
        "http://localhost:8000/",
        "http://10.1.2.3/",
        "http://169.254.10.10/",
        "http://100.64.0.1/",
        "http://0x7f.1/",
        "http://2130706433/",
        "http://[::1]/",
        "http://[fe80::1]/",
        "http://[::ffff:192.168.0.1]/",
        "http://[64:ff9b::a00:1]/",
        "http://user:secret@hooks.example/",
        "file:///etc/passwd",
        "http://",
    ],
)
def test_a_target_inside_our_network_is_refused(start, url):
    response = start("hub").client.post(HOOKS, json={"url": url})
    assert (response.status_code, list(response.json["errors"])) == (422, ["url"])


def test_a_name_that_resolves_to_a_private_address_is_never_connected_to(
    start, receiver, monkeypatch
):
    hub = start("hub")
    webhook = subscribe(hub, f"http://hooks.example:{receiver.server_port}/")
    real = socket.getaddrinfo

    def resolve(host, *more, **options):
        return real("127.0.0.1" if host == "hooks.example" else host, *more, **options)

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    emit(hub)
    [delivery] = deliveries(hub, webhook)
    assert (delivery["state"], receiver.received) == ("failed", [])
    assert "not a public address" in delivery["attempts"][0]["error"]


def test_a_webhook_can_be_pinged_changed_and_removed(hub, receiver):
    path = f"{HOOKS}/{subscribe(hub, receiver.url)['id']}"
    assert hub.client.post(f"{path}/ping").status_code == 202
    hub.drain()
    assert receiver.received[0].json["event"] == "webhook.ping"
    assert hub.client.patch(path, json={"url": "http://10.0.0.1"}).status_code == 422
    assert hub.client.patch(path, json={"enabled": False}).json["enabled"] is False
    assert hub.client.post(f"{path}/ping").status_code == 409
    assert hub.client.delete(path).status_code == 200
    assert hub.rows(Delivery) == hub.client.get(HOOKS).json["webhooks"] == []
