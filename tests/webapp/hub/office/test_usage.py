from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.hub.usage import totals
from tests.support.back_office import refused_fields, usage
from tests.support.license_server import SECOND, expect

USAGE = "/api/billing/usage"
RECORDS, INVOICES = f"{USAGE}/records", "/api/billing/invoices"
OCTOBER = {"period_start": "2025-10-01T00:00:00Z", "period_end": "2025-10-31T23:59:59Z"}


def test_the_documented_record_is_pending_and_then_billed(office, customer):
    body = usage(customer, source_system="radius", source_record_id="radacct_12345")
    body["description"] = "Hourly data usage aggregation"
    shape = {"total_amount": 155, "currency": "USD", "billed_status": "pending"}
    made = expect(
        office.client.post(RECORDS, json=body), {**body, **shape, "created_at": SECOND}, 201
    )
    filters = {"subscription_id": "sub_abc123", "customer_id": customer, **OCTOBER}
    pending = office.client.get(f"{USAGE}/pending", query_string=filters)
    expect(pending, {"records": [made], "total_amount": 155, "total_records": 1})

    marking = f"{RECORDS}/{made['id']}/mark-billed"
    shape = {"billed_status": "billed", "invoice_id": "in_xyz789", "billed_at": SECOND}
    billed = expect(office.client.post(marking, json={"invoice_id": "in_xyz789"}), shape)
    assert office.post(marking, invoice_id="in_xyz789") == billed
    assert office.post(marking, 409, invoice_id="in_other")["error"]["code"] == "ALREADY_BILLED"
    expect(office.client.get(f"{USAGE}/pending"), {"records": [], "total_amount": 0})
    assert office.get(RECORDS, **OCTOBER)["results"] == [billed]


def test_the_documented_aggregate_and_report(office, customer):
    def hour(number):
        period = {"period_start": f"2025-10-14T{number:02}:00:00Z", "period_end": "2025-10-15"}
        return usage(customer, quantity=6.075, **period)

    later = {"period_start": "2025-10-15T00:00:00Z", "period_end": "2025-10-15"}
    calls = usage(customer, usage_type="voice_minutes", unit="minutes", quantity=120, **later)
    batch = [*map(hour, range(24)), usage(customer, quantity=304.7, **later), calls]
    assert office.post(f"{RECORDS}/bulk", records=batch)["created"] == 26

    day = {"period_start": "2025-10-14T00:00:00Z", "period_end": "2025-10-14T23:59:59Z"}
    question = {"subscription_id": "sub_abc123", "period_type": "daily", **day}
    sums = {"total_quantity": 145.8, "total_amount": 1458, "record_count": 24}
    answer = office.client.post(f"{USAGE}/aggregate", json=question)
    first = expect(answer, {"id": str, "usage_type": "data_transfer", **question, **sums})
    assert office.post(f"{USAGE}/aggregate", **question)["id"] == first["id"]
    assert office.get(f"{USAGE}/aggregates")["total"] == 1
    to_midnight = question | {"period_end": "2025-10-15T00:00:00Z"}
    assert office.post(f"{USAGE}/aggregate", **to_midnight)["record_count"] == 24

    question = {"subscription_id": "sub_abc123", **OCTOBER}
    by_type = {
        "data_transfer": {"total_quantity": 450.5, "unit": "GB", "total_amount": 4505},
        "voice_minutes": {"total_quantity": 120.0, "unit": "minutes", "total_amount": 1200},
    }
    report = office.client.post(f"{USAGE}/reports", json=question | {"include_breakdown": True})
    expect(report, {**question, "usage_by_type": by_type, "total_amount": 5705, "currency": "USD"})
    assert "usage_by_type" not in office.post(
        f"{USAGE}/reports", **question, include_breakdown=False
    )


@pytest.mark.one_store
def test_a_negative_quantity_has_the_documented_error(office, customer):
    cause = {"field": "quantity", "message": "quantity must be positive", "value": -10.0}
    assert office.post(RECORDS, 422, **usage(customer, quantity=-10.0))["error"] == {
        "code": "VALIDATION_ERROR",
        "message": "Request validation failed",
        "details": {"errors": [cause]},
    }
    for field, value in [("period_end", "2025-10-13"), ("unit_price", "NaN"), ("currency", "$")]:
        assert refused_fields(office.post(RECORDS, 422, **usage(customer, **{field: value}))) == [
            field
        ]


def test_a_small_quantity_that_was_computed_as_a_float_is_taken(office, customer):
    one_byte = 1 / 2**30
    assert office.create(RECORDS, **usage(customer, quantity=one_byte))["quantity"] == one_byte


def test_many_tiny_records_still_add_up(office, customer):
    tiny = usage(customer, quantity=0.01, unit_price=0.1)
    assert office.post(f"{RECORDS}/bulk", records=[tiny] * 300)["records"][0]["total_amount"] == 0
    pending = office.get(f"{USAGE}/pending", limit=1)
    assert (pending["total_amount"], pending["total_records"]) == (30, 300)
    assert office.create(INVOICES, customer_id=customer, include_usage=True)["lines"] == [
        {"description": "data_transfer: 3 GB", "amount": 30}
    ]


@pytest.mark.one_store
@given(st.lists(st.tuples(st.sampled_from("abc"), st.integers(1, 10**9), st.integers(0, 10**6))))
def test_lines_add_up_to_the_exact_sum_rounded_once(used):
    rows = [
        ("USD", kind, "GB", Decimal(n).scaleb(-6), Decimal(p).scaleb(-5), 3) for kind, n, p in used
    ]
    cents = sum(Fraction(n * p * 3 * 100, 10**11) for _, n, p in used)
    assert sum(line.amount for line in totals.added(rows)) == int(cents + Fraction(1, 2))


def test_currencies_and_units_are_never_added_together(office, customer):
    for facts in ({}, {"unit": "MB"}, {"currency": "jpy", "unit_price": 10}):
        office.create(RECORDS, **usage(customer, **facts))
    pending = office.get(f"{USAGE}/pending")
    assert (pending["total_amount"], pending["currency"]) == (None, None)
    assert pending["totals_by_currency"] == {"JPY": 155, "USD": 310}
    assert refused_fields(office.post(f"{USAGE}/reports", 422, **OCTOBER)) == ["currency"]
    dollars = office.post(f"{USAGE}/aggregate", period_type="monthly", currency="USD", **OCTOBER)
    assert list(dollars["usage_by_type"]) == ["data_transfer (GB)", "data_transfer (MB)"]
    assert (dollars["total_quantity"], dollars["total_amount"]) == (None, 310)
    assert office.create(INVOICES, customer_id=customer, include_usage=True)["total_amount"] == 310
    assert office.get(f"{USAGE}/pending")["currency"] == "JPY"


def test_a_source_record_counts_once_and_is_billed_once_under_parallel_requests(office, customer):
    def all_at_once(path, body):
        def send(_):
            client = office.hub.client_with(None)
            return client.post(path, json=body, headers=office.client.usual).status_code

        with ThreadPoolExecutor(6) as pool:
            return sorted(pool.map(send, range(6)))

    record = usage(customer, source_record_id="r1")
    assert all_at_once(RECORDS, record) == [200] * 5 + [201]
    assert (
        all_at_once(INVOICES, {"customer_id": customer, "include_usage": True}) == [201] + [422] * 5
    )
    [invoice] = office.get(INVOICES)["results"]
    assert invoice["number"].endswith("-00001")
    payment = {"invoice_id": invoice["id"], "amount": 155}
    assert all_at_once("/api/billing/payments", payment) == [201] + [409] * 5


def test_a_batch_is_taken_whole_or_not_at_all(office, customer):
    known = usage(customer, source_record_id="r1")
    office.create(RECORDS, **known)
    office.post(f"{RECORDS}/bulk", 409, records=[usage(customer), known | {"quantity": 1}])
    assert office.get(RECORDS)["total"] == 1
    answer = office.client.post(f"{RECORDS}/bulk", json={"records": [usage(customer), known]})
    assert (answer.json["created"], answer.json["repeated"]) == (1, 1)
    assert answer.headers["X-RateLimit-Limit"] == "10"


def test_a_threshold_is_announced_once_a_month(office, customer, heard):
    watched = {"subscription_id": "sub_abc123", "usage_type": "data_transfer", "unit": "GB"}
    office.create(f"{USAGE}/thresholds", quantity=31, **watched)
    november = {"period_start": "2025-11-01", "period_end": "2025-11-01", "quantity": 40}
    for facts in ({}, {}, {"unit": "MB"}, {"subscription_id": "other"}):
        office.create(RECORDS, **usage(customer, **facts))
    assert heard() == []
    for facts in ({}, {}, november):
        office.create(RECORDS, **usage(customer, **facts))
    assert sorted((name, it["month"], it["used"]) for name, it in heard()) == [
        ("usage.threshold.exceeded", "2025-10", 46.5),
        ("usage.threshold.exceeded", "2025-11", 40),
    ]
