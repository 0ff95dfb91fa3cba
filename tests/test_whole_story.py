"""From an order to a suspension and back, with real processes of both services."""

from datetime import UTC, datetime, timedelta

from tests.support.back_office import usage
from tests.support.harness import CLIENT_KEY
from tests.support.mailbox import Mailbox
from tests.support.waiting import until


def start_all(processes, variables):
    migration = processes.start(variables, "migrate")
    assert migration.popen.wait(120) == 0, migration.log
    for role in ("worker", "clock"):
        processes.start(variables, role)
    return processes.web(variables)[1]


def test_an_unpaid_invoice_suspends_a_pbx_and_the_payment_restores_it(processes, environment_for):
    def post(path, **body):
        response = hub.post(path, json=body)
        assert response.ok, response.text
        return response.json()

    def licensed():
        shown = pbx.get("/api/v1/license").json()
        return [it["status"] for it in shown["licenses"]], shown["total_connections"]

    with Mailbox() as mailbox:
        quick = {"SIPWRAPPER_DUNNING_SECONDS": 1, "SIPWRAPPER_JOB_WAIT_SECONDS": 60}
        hub = start_all(processes, environment_for("hub", **quick, **mailbox.settings))
        [signing_key] = hub.get("/api/admin/signing-keys").json()["signing_keys"]
        link = {
            "SIPWRAPPER_HUB_URL": hub.url,
            "SIPWRAPPER_HUB_PUBLIC_KEY": signing_key["public_key"],
            "SIPWRAPPER_HUB_API_KEY": CLIENT_KEY,
            "SIPWRAPPER_HUB_TIMEOUT_SECONDS": 60,
            "SIPWRAPPER_JOB_WAIT_SECONDS": 60,
            "SIPWRAPPER_REVALIDATE_SECONDS": 1,
        }
        pbx = start_all(processes, environment_for("pbx", SIPWRAPPER_TRIAL="off", **link))

        customer = post("/api/billing/customers", name="Acme", email="ada@acme.example")["id"]
        order = {"customer_id": customer, "service_type": "sip_wrapper", "service_name": "PBX"}
        service = post("/api/services/lifecycle/provision", subscription_id="sub_abc123", **order)
        assert pbx.put("/api/v1/license", json={"license_key": service["license_key"]}).ok
        assert licensed() == (["active"], 10)

        actions = [{"type": "email", "template": "final_notice"}, {"type": "suspend_service"}]
        post("/api/billing/dunning/campaigns", name="Short", trigger_after_days=0, actions=actions)
        post("/api/billing/usage/records", **usage(customer))
        soon = (datetime.now(UTC) + timedelta(seconds=1)).isoformat()
        invoice = post(
            "/api/billing/invoices", customer_id=customer, include_usage=True, due_at=soon
        )

        until(lambda: licensed() == (["suspended"], 0), 120, 0.2)
        [mail] = mailbox.messages
        assert (mail["To"], "1.55 USD" in mail.get_content()) == ("ada@acme.example", True)

        post("/api/billing/payments", invoice_id=invoice["id"], amount=155)
        until(lambda: licensed() == (["active"], 10), 120, 0.2)
        assert hub.get("/api/billing/dunning/stats").json()["successful_recoveries"] == 1
