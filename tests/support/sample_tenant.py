"""A tenant with one of everything that the back office keeps."""

from tests.support.back_office import usage


def fill(office, name, receiver):
    """Whatever can have a name is called `name`. Returns the ids, as routes call them."""
    hub, year = office.hub, {"period_start": "2025-01-01", "period_end": "2025-12-31"}
    hub.configure(SIPWRAPPER_WEBHOOK_ALLOWED_NETWORKS="127.0.0.0/8")
    webhook = office.create("/api/office/webhooks", url=receiver.url, description=name)
    customer = office.customer(name=name)
    pool, subscriber = office.pool(name=name), office.subscriber(customer)
    service = office.service(customer, service_name=name)
    measure = {"usage_type": name, "unit": "GB", "subscription_id": "sub_abc123"}
    threshold = office.create("/api/billing/usage/thresholds", quantity=1, **measure)
    office.create("/api/billing/usage/records", **usage(customer, **measure))
    invoice = office.invoice(customer, include_usage=True, reference=name)
    record = office.create("/api/billing/usage/records", **usage(customer, **measure))
    office.post("/api/billing/usage/aggregate", period_type="yearly", **year)
    office.call("PUT", "/api/billing/dunning/templates/own", 200, {"subject": name, "body": name})
    campaign = office.campaign(("email", 0), ("suspend_service", 0), ("sms", 3), name=name)
    named = {"campaign_id": campaign["id"], "invoice_id": invoice["id"]}
    execution = office.create("/api/billing/dunning/executions", **named)
    office.pay(invoice, 1000)
    installed = {"name": name, "template_name": name, "license_key": service["license_key"]}
    deployment = office.create("/api/v1/deployment/instances", cpu=2, **installed)
    office.days_pass(0)
    deliveries = office.get(f"/api/office/webhooks/{webhook['id']}/deliveries")["deliveries"]
    rows = {
        "webhook": webhook,
        "delivery": deliveries[0],
        "pool": pool,
        "subscriber": subscriber,
        "service": service,
        "threshold": threshold,
        "record": record,
        "execution": execution,
        "deployment": deployment,
    }
    ids = {f"{kind}_id": row["id"] for kind, row in rows.items()}
    return {
        **ids,
        **named,
        "customer_id": customer,
        "job_id": deliveries[0]["job_id"],
        "name": "own",
    }
