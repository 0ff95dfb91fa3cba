from urllib.parse import parse_qs

import pytest

from core.hub.dunning import advancing, channels
from core.jobs.queueing import enqueue
from core.jobs.running import claim, perform
from tests.support.back_office import refused_fields
from tests.support.license_server import SECOND, expect
from tests.support.receiver import Receiver

DUNNING = "/api/billing/dunning"
CAMPAIGNS, EXECUTIONS = f"{DUNNING}/campaigns", f"{DUNNING}/executions"
SUSPEND = ("suspend_service", 0)


@pytest.fixture
def gateway(hub):
    with Receiver() as receiver:
        hub.configure(SIPWRAPPER_SMS_URL=receiver.url)
        yield receiver


def outcomes(office, invoice):
    return [step["outcome"] for step in office.execution(invoice)["steps"]]


def test_the_documented_campaign_execution_and_statistics(office, customer, heard):
    body = {
        "name": "Standard Payment Recovery",
        "description": "3-step collection workflow for overdue accounts",
        "trigger_after_days": 7,
        "max_retries": 3,
        "retry_interval_days": 3,
        "actions": [
            {"type": "email", "delay_days": 0, "template": "payment_reminder_1"},
            {"type": "sms", "delay_days": 3, "template": "payment_alert"},
            {"type": "suspend_service", "delay_days": 7},
        ],
        "exclusion_rules": {"min_lifetime_value": 1000.0, "customer_tiers": ["premium", "vip"]},
        "priority": 10,
        "is_active": True,
    }
    none = {"total_executions": 0, "successful_executions": 0, "total_recovered_amount": 0}
    shape = {**body, **none, "tenant_id": "demo-alpha", "created_at": SECOND}
    campaign = expect(office.client.post(CAMPAIGNS, json=body), shape, 201)

    named = {"campaign_id": campaign["id"], "subscription_id": "sub_abc123"}
    body = {
        **named,
        "customer_id": customer,
        "invoice_id": "in_xyz789",
        "outstanding_amount": 10000,
    }
    shape = {"status": "pending", "current_step": 0, "total_steps": 3, "recovered_amount": 0}
    shape |= {"outstanding_amount": 10000, "next_action_at": SECOND, "started_at": SECOND}
    first = expect(office.client.post(EXECUTIONS, json=body), named | shape, 201)
    office.post(EXECUTIONS, 409, **body)
    second = office.create(EXECUTIONS, **body | {"invoice_id": "in_other"})
    newest_first = office.get(EXECUTIONS, sort="-created_at")["results"]
    assert [it["id"] for it in newest_first] == [second["id"], first["id"]]

    office.pay({"id": "in_xyz789"}, 10000)
    office.pay({"id": "in_other"}, 500)
    counts = {"total_executions": 2, "total_recovered_amount": 10500}
    page = {"campaigns": [counts | {"successful_executions": 1}], "results": [{"id": str}]}
    listed = office.client.get(f"{CAMPAIGNS}?is_active=true&skip=0&limit=50")
    expect(listed, page | {"total": 1, "skip": 0, "limit": 50})
    shape = {"total_campaigns": 1, "active_campaigns": 1, "successful_recoveries": 1}
    shape |= {"success_rate": 50.0, "average_recovery_amount": 10000}
    expect(office.client.get(f"{DUNNING}/stats"), counts | shape)
    [(event, data)] = heard()
    assert (event, data["execution_id"]) == ("dunning.execution.completed", first["id"])


def test_the_clock_takes_each_step_on_its_day(office, customer, mailbox, gateway):
    service = office.service(customer)
    office.campaign(("email", 0), ("sms", 3), ("suspend_service", 7), trigger_after_days=7)
    invoice = office.invoice(customer)
    office.days_pass(6)
    assert office.execution(invoice) is None
    office.days_pass(1)
    [mail] = mailbox.messages
    assert (mail["To"], mail["From"]) == (
        "ada@customer.example",
        "Demo-Alpha <billing@vendor.example>",
    )
    assert invoice["number"] in mail["Subject"]
    assert "100.00 USD" in mail.get_content()

    office.pay(invoice, 2500)
    office.days_pass(2)
    assert gateway.received == []
    office.days_pass(1)
    [sms] = gateway.received
    assert (sms.json["to"], "75.00 USD" in sms.json["text"]) == ("+15550100", True)
    office.days_pass(6)
    assert office.status_of(service) == "active"
    office.days_pass(1)
    assert office.status_of(service) == "suspended"
    assert outcomes(office, invoice) == ["sent", "sent", "suspended"]
    assert office.execution(invoice)["status"] == "exhausted"

    office.pay(invoice, 7499)
    assert office.status_of(service) == "suspended"
    office.pay(invoice, 1)
    assert office.status_of(service) == "active"
    ended = office.execution(invoice)
    assert (ended["status"], ended["recovered_amount"]) == ("completed", 10000)


def test_a_step_that_is_already_queued_checks_the_debt_again(hub, office, customer, mailbox):
    service, invoices = office.service(customer), {}
    for action in (("email", 0), SUSPEND):
        invoice = invoices[action] = office.invoice(customer)
        office.create(
            EXECUTIONS, campaign_id=office.campaign(action)["id"], invoice_id=invoice["id"]
        )
    with hub.service.unit() as unit:
        sweep = enqueue(unit, advancing.SWEEP)
    perform(claim(hub.service, advancing.SWEEP, sweep.id), advancing.sweep)
    assert [job.state for job in hub.jobs("dunning_step")] == ["queued", "queued"]
    for invoice in invoices.values():
        office.pay(invoice, 10_000)
    hub.drain()
    assert (mailbox.messages, office.status_of(service)) == ([], "active")


def test_payment_resumes_only_what_dunning_alone_holds(office, customer):
    unpaid, fraud, by_hand, other = (
        office.service(customer, subscription_id=it) for it in ("a", "a", "a", "b")
    )
    office.step(by_hand["id"], "suspend")
    office.campaign(SUSPEND)
    first, second = (office.invoice(customer, subscription_id="a") for _ in range(2))
    office.days_pass(0)
    office.step(fraud["id"], "suspend", fraud_suspension=True)
    office.pay(first, 10_000)
    assert (office.status_of(unpaid), office.status_of(other)) == ("suspended", "active")
    office.post(f"/api/billing/invoices/{second['id']}/void")
    assert [*map(office.status_of, (unpaid, fraud, by_hand))] == [
        "active",
        "suspended",
        "suspended",
    ]
    assert office.execution(second)["status"] == "canceled"


def test_a_cancelled_execution_stops_and_is_not_started_again(office, customer, mailbox):
    service, invoice = office.service(customer), office.invoice(customer)
    campaign = office.campaign(SUSPEND, ("email", 1))
    office.days_pass(0)
    cancel = f"{EXECUTIONS}/{office.execution(invoice)['id']}/cancel"
    assert office.post(cancel, reason="Agreed on instalments")["status"] == "canceled"
    office.post(cancel, 409)
    office.days_pass(2)
    assert (mailbox.messages, office.get(EXECUTIONS)["total"]) == ([], 1)
    office.call("DELETE", f"{CAMPAIGNS}/{campaign['id']}", 409)
    office.pay(invoice, 10_000)
    assert office.status_of(service) == "active"


def test_the_highest_priority_that_does_not_spare_the_customer_wins(office):
    rules = {"customer_tiers": ["VIP"], "min_lifetime_value": 100.0}
    gentle = office.campaign(("email", 9), priority=1)
    strict = office.campaign(("email", 9), priority=5, exclusion_rules=rules)
    office.campaign(("email", 9), priority=9, is_active=False)
    plain, vip, loyal = office.customer(), office.customer(tier="vip"), office.customer()
    office.pay(office.invoice(loyal, 10_000), 10_000)
    office.pay(office.invoice(plain, 10_000, currency="JPY"), 10_000)
    invoices = [office.invoice(it) for it in (plain, vip, loyal)]
    refused = office.post(EXECUTIONS, 409, campaign_id=strict["id"], invoice_id=invoices[1]["id"])
    assert refused["error"]["code"] == "CUSTOMER_EXCLUDED"
    office.days_pass(0)
    chosen = [office.execution(it)["campaign_id"] for it in invoices]
    assert chosen == [strict["id"], gentle["id"], gentle["id"]]


def test_a_campaign_that_is_switched_off_pauses(office, customer, mailbox):
    path = f"{CAMPAIGNS}/{office.campaign(('email', 1))['id']}"
    office.invoice(customer)
    office.days_pass(0)
    for is_active in (False, True):
        office.call("PATCH", path, 200, {"is_active": is_active})
        office.days_pass(1)
        assert len(mailbox.messages) == is_active


def test_a_missing_channel_or_address_is_reported_and_not_counted_as_sent(office, mailbox):
    campaign = office.campaign(("sms", 0), ("email", 0), SUSPEND)
    assert campaign["warnings"] == ["No sms is sent: this hub has no SIPWRAPPER_SMS_URL."]
    invoice = office.invoice(office.customer(email=""))
    office.days_pass(0)
    assert outcomes(office, invoice) == ["not_configured", "skipped", "skipped"]
    steps = office.get(f"{DUNNING}/stats")["steps"]
    assert (steps["sent"], steps["not_configured"]) == (0, 1)


def test_a_refused_notice_is_retried_as_the_campaign_says(hub, office, customer, mailbox, gateway):
    mailbox.refusal, gateway.status = "550 No such user", 503
    office.campaign(("email", 0), ("sms", 0), max_retries=1, retry_interval_days=2)
    invoice = office.invoice(customer)
    office.days_pass(0)
    office.days_pass(1)
    assert outcomes(office, invoice) == ["failed"]
    office.days_pass(1)
    assert outcomes(office, invoice) == ["failed", "failed"]
    gateway.status = 202
    office.days_pass(0)
    assert outcomes(office, invoice) == ["failed", "failed", "sent"]
    assert len({it.headers["Idempotency-Key"] for it in gateway.received}) == 1
    assert "550" in office.execution(invoice)["steps"][0]["detail"]


def test_a_payment_while_the_notice_is_on_its_way_ends_the_execution(
    office, customer, mailbox, monkeypatch
):
    service, invoice = office.service(customer), office.invoice(customer)
    office.campaign(("email", 0), SUSPEND)
    monkeypatch.setattr(channels, "send", lambda *_: office.pay(invoice, 10_000))
    office.days_pass(0)
    assert (office.execution(invoice)["status"], outcomes(office, invoice)) == (
        "completed",
        ["sent"],
    )
    assert office.status_of(service) == "active"


def test_a_tenants_template_is_used_and_a_name_stays_text(hub, office, mailbox, gateway):
    path = f"{DUNNING}/templates/payment_reminder_1"
    wording = {"subject": "Mahnung für $customer_name", "body": "Bitte ${amount} zahlen, $$."}
    office.call("PUT", path, 200, wording)
    assert refused_fields(office.call("PUT", path, 422, wording | {"body": "$iban"})) == ["body"]
    fields = '{"To": "$to", "Body": "$text", "From": "Vendor"}'
    form = {"SIPWRAPPER_SMS_ENCODING": "form", "SIPWRAPPER_SMS_AUTHORIZATION": "Basic abc"}
    hub.configure(SIPWRAPPER_SMS_FIELDS=fields, **form)
    office.campaign(("email", 0), ("sms", 0))
    office.invoice(office.customer(name="Zoë\r\nBcc: x@y.example $amount", phone="+49 (0)30 12-34"))
    office.days_pass(0)
    [mail], [sms] = mailbox.messages, gateway.received
    assert (mail["Subject"], mail["Bcc"]) == ("Mahnung für Zoë Bcc: x@y.example $amount", None)
    assert mail.get_content().strip() == "Bitte 100.00 USD zahlen, $."
    posted = parse_qs(sms.body.decode())
    assert (posted["To"], posted["From"]) == (["+49301234"], ["Vendor"])
    assert sms.headers["Authorization"] == "Basic abc"
    office.call("DELETE", path, 204)
    assert all(it["built_in"] for it in office.get(f"{DUNNING}/templates")["results"])


def test_an_execution_must_agree_with_a_known_invoice(office, customer):
    named = {
        "campaign_id": office.campaign(SUSPEND)["id"],
        "invoice_id": office.invoice(customer)["id"],
    }
    for field, value in {"outstanding_amount": 5, "customer_id": office.customer()}.items():
        assert refused_fields(office.post(EXECUTIONS, 422, **named, **{field: value})) == [field]
    early = office.invoice(customer, due_in_days=5)
    office.post(EXECUTIONS, 409, **named | {"invoice_id": early["id"]})
    office.post(EXECUTIONS, 404, **named | {"invoice_id": "unknown"})
    bad = {"name": "x", "trigger_after_days": 1, "actions": [{"type": "sms", "template": "nope"}]}
    assert refused_fields(office.post(CAMPAIGNS, 422, **bad)) == ["actions.0.template"]


def test_recovered_currencies_stay_apart(office, customer):
    office.campaign(("email", 9))
    invoices = [office.invoice(customer, 500, currency=it) for it in ("USD", "EUR")]
    office.days_pass(0)
    for invoice in invoices:
        office.pay(invoice, 500)
    both, euros = office.get(f"{DUNNING}/stats"), office.get(f"{DUNNING}/stats", currency="EUR")
    assert (both["total_recovered_amount"], both["average_recovery_amount"]) == (None, None)
    assert both["recovered_by_currency"] == {"EUR": 500, "USD": 500}
    assert (euros["total_recovered_amount"], euros["total_executions"]) == (500, 1)
