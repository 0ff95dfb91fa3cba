from tests.support.back_office import refused_fields, usage

INVOICES, RECORDS = "/api/billing/invoices", "/api/billing/usage/records"


def test_payments_lower_the_debt_and_a_repeated_one_counts_once(office, customer):
    invoice = office.invoice(customer, 1000, reference="in_1")
    first = office.pay({"id": "in_1"}, 400, reference="bank-1")
    assert office.pay(invoice, 400, 200, reference="bank-1") == first
    office.pay(invoice, 401, 409, reference="bank-1")
    assert refused_fields(office.pay(invoice, 601, 422)) == ["amount"]
    assert refused_fields(office.pay(invoice, 1, 422, currency="EUR")) == ["currency"]
    office.post(f"{INVOICES}/in_1/void", 409)
    assert office.get(INVOICES, overdue="true")["results"][0]["outstanding_amount"] == 600
    office.pay(invoice, 600)
    assert office.get(f"{INVOICES}/in_1")["status"] == "paid"
    assert office.get(INVOICES, overdue="true")["total"] == 0
    assert office.get("/api/billing/payments", invoice_id=invoice["id"])["total"] == 2


def test_an_invoice_takes_its_own_usage_and_a_void_one_gives_it_back(office, customer):
    own = office.create(RECORDS, **usage(customer))
    office.create(RECORDS, **usage(customer, subscription_id="other"))
    office.create(RECORDS, **usage(customer, period_start="2025-11-01", period_end="2025-11-01"))
    foreign = office.create(RECORDS, **usage(office.customer()))
    terms = {"subscription_id": "sub_abc123", "include_usage": True, "usage_until": "2025-10-31"}
    invoice = office.invoice(customer, 1000, **terms)
    assert invoice["total_amount"] == 1155
    assert [it["id"] for it in office.get(RECORDS, invoice_id=invoice["id"])["results"]] == [
        own["id"]
    ]
    office.post(f"{RECORDS}/{foreign['id']}/mark-billed", 422, invoice_id=invoice["id"])
    assert office.post(f"{INVOICES}/{invoice['id']}/void")["outstanding_amount"] == 0
    assert office.get(RECORDS, billed_status="pending")["total"] == 4
    office.pay(invoice, 1, 409)


def test_a_refused_invoice_bills_nothing_and_leaves_no_gap_in_the_numbers(office, customer):
    office.invoice(customer, reference="taken")
    office.create(RECORDS, **usage(customer))
    body = {"customer_id": customer, "include_usage": True}
    office.post(INVOICES, 409, reference="taken", **body)
    office.post(INVOICES, 422, lines=[{"description": "Credit", "amount": -156}], **body)
    free = office.create(INVOICES, lines=[{"description": "Credit", "amount": -155}], **body)
    assert (free["number"][-5:], free["total_amount"], free["status"]) == ("00002", 0, "paid")


def test_the_number_that_a_notice_quotes_finds_its_invoice(office, customer):
    invoice, campaign = office.invoice(customer, 1000), office.campaign(("email", 1))
    debt = {"invoice_id": invoice["number"], "customer_id": customer, "outstanding_amount": 1000}
    execution = office.create("/api/billing/dunning/executions", campaign_id=campaign["id"], **debt)
    assert (execution["invoice_id"], office.get(INVOICES)["total"]) == (invoice["id"], 1)
    office.pay({"id": invoice["number"]}, 1000)
    assert office.get(f"{INVOICES}/{invoice['number']}")["status"] == "paid"


def test_another_systems_numbers_are_not_taken_for_ours(office, customer):
    own, foreign = office.invoice(customer), office.invoice(customer, reference="in_1")
    office.get(f"{INVOICES}/{foreign['number']}", 404)
    namesake = office.invoice(customer, reference=own["number"])
    assert office.get(f"{INVOICES}/{own['number']}")["id"] == namesake["id"]
