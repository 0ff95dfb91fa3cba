import pytest

from tests.support.browser import MARKUP
from tests.support.harness import CLIENT_KEY
from tests.support.page_steps import fill, follow, press, row, shows, unfold
from tests.support.receiver import Receiver

pytestmark = pytest.mark.one_store


def test_a_release_is_corrected_published_and_withdrawn(hub, visit):
    visit.allow(422)
    page = visit(hub, "/admin/releases")
    fill(page, {"Version": "soon", "Download URL": "https://dl.example/2", "Notes": MARKUP})
    press(page, "Publish")
    shows(page, "Must be a version")
    fill(page, {"Version": "2.0.0"})
    press(page, "Publish")
    assert hub.client.get("/api/version/latest").json["release_notes"] == MARKUP
    press(row(page, MARKUP), "Withdraw")
    shows(page, "No releases yet")


def test_a_key_is_shown_once_and_works_until_it_is_revoked(hub, visit):
    page = visit(hub, "/admin/keys")
    fill(page, {"User": MARKUP})
    press(page, "Create")
    secret = page.locator("#secret").inner_text()
    assert hub.client_with(secret).get("/api/releases").status_code == 200
    follow(page, "Back to the keys")
    assert secret not in page.content()
    press(row(page, MARKUP), "Revoke")
    assert hub.client_with(secret).get("/api/releases").status_code == 401

    press(page, "Rotate the signing key")
    shows(page, "Retired")
    press(page, "Rotate the client key")
    shows(page.locator("#secret"), "AF-")
    assert hub.client_with(CLIENT_KEY).get("/api/version/latest").status_code == 401


def test_a_failed_delivery_is_replayed(hub, visit):
    hub.configure(SIPWRAPPER_WEBHOOK_ALLOWED_NETWORKS="127.0.0.0/8")
    page = visit(hub, "/admin/webhooks")
    with Receiver() as receiver:
        receiver.status = 410
        fill(page, {"URL": receiver.url, "Description": MARKUP, "Events": "license.expired"})
        press(page, "Add")
        shows(page.locator("#secret"), "whsec_")
        follow(page, "Go to the webhook")
        shows(page, MARKUP)
        press(page, "Send a test event")
        hub.drain()
        shows(row(page, "webhook.ping"), "Failed")
        receiver.status = 204
        press(page, "Replay")
        hub.drain()
        shows(row(page, "webhook.ping"), "Delivered")
    first, second = receiver.received
    assert first.headers["webhook-id"] == second.headers["webhook-id"]

    fill(unfold(page, "Edit the webhook"), {"Events": ""})
    page.get_by_label("Switched on").uncheck()
    press(page, "Save")
    [webhook] = hub.client.get("/api/admin/webhooks").json["webhooks"]
    assert (webhook["events"], webhook["enabled"]) == ([], False)
    press(page, "Delete")
    shows(page, "No webhooks yet")
