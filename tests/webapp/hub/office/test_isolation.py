"""Walks every route of the back office as one tenant, with everything that another one has."""

import re

from core.discovery import ServiceName
from core.store.base import tables
from tests.support import sample_tenant
from tests.support.back_office import Office, usage
from tests.support.harness import turns_away
from tests.support.receiver import Receiver
from webapp.blueprint import traits_of
from webapp.hub.office.access import MEMBERS

YEAR = {"period_start": "2025-01-01", "period_end": "2025-12-31"}
_NOT_A_TENANTS = ("audit_", "raw_", "jobs", "hostnames")


def bodies(ids):
    """A valid body for each route that needs one, naming these rows wherever it can."""
    customer = {"customer_id": ids["customer_id"]}
    invoice = {"invoice_id": ids["invoice_id"]}
    return {
        "provision_service": {**customer, "service_type": "x", "service_name": "x"},
        "suspend_service": {"reason": "x"},
        "terminate_service": {"reason": "x"},
        "create_subscriber": {**customer, "username": "new", "password": "long-enough"},
        "record_usage": usage(ids["customer_id"]),
        "record_batch": {"records": [usage(ids["customer_id"])]},
        "mark_billed": invoice,
        "aggregate_usage": {**customer, **YEAR, "period_type": "yearly"},
        "report_usage": {**customer, **YEAR},
        "issue_invoice": {**customer, "include_usage": True},
        "record_payment": {**invoice, "amount": 1},
        "start_execution": {**invoice, "campaign_id": ids["campaign_id"]},
        "save_template": {"subject": "x", "body": "x"},
    }


def routes(hub):
    for rule in hub.app.url_map.iter_rules():
        blueprint, _, view = rule.endpoint.partition(".")
        traits = traits_of(hub.app.view_functions[rule.endpoint])
        is_tenants = (
            traits.guard or hub.app.blueprints[blueprint].guard
        ) is MEMBERS and not traits.open
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            yield method, rule.rule, view, is_tenants, traits.open


def everything(hub):
    with hub.service.reading() as unit:
        return {
            (table.name, repr(row))
            for table in tables(ServiceName.HUB)
            if not table.name.startswith(_NOT_A_TENANTS)
            for row in unit.connection.execute(table.select())
        }


def test_no_tenant_can_read_or_change_anothers_data(hub):
    owner, stranger = Office(hub, "owner"), Office(hub, "stranger")
    with Receiver() as receiver:
        ids = sample_tenant.fill(owner, "Owner's secret", receiver)
    before, walked = everything(hub), 0
    for method, rule, view, is_tenants, _ in routes(hub):
        if not is_tenants:
            continue
        walked += 1
        path = re.sub(r"<(?:\w+:)?(\w+)>", lambda it: str(ids[it[1]]), rule)
        body = None if method == "GET" else bodies(ids).get(view, {})
        posing = stranger.client.open(
            path, method=method, json=body, headers={"X-Tenant-ID": "owner"}
        )
        assert posing.status_code == 403, (method, rule)
        answer = stranger.client.open(path, method=method, json=body)
        if method == "GET":
            assert owner.client.get(path).status_code == 200, rule
        if view != "save_template" and (path != rule or view in bodies(ids)):
            # The owner's template is not the one that the stranger has just saved under its name.
            assert answer.status_code == (204 if view == "delete_template" else 404), (method, rule)
        elif method == "GET":
            assert "secret" not in answer.text
            assert not any(it in answer.text for it in ids.values() if len(str(it)) > 30), rule
            assert not any(it for name, it in answer.json.items() if name.startswith("total")), rule
    assert walked > 60
    assert before <= everything(hub)


def test_a_tenants_credentials_open_no_other_route(hub, office):
    hub.configure(SIPWRAPPER_WRONG_KEYS_PER_MINUTE=100_000)
    key = hub.client.post(f"/api/office/users/{office.username}/keys").json["key"]
    others = [(it[0], it[1]) for it in routes(hub) if not it[3] and not it[4]]
    assert len(others) > 100
    for number, (method, rule) in enumerate(others):
        client = hub.client_with(None, ip=f"192.0.{number // 250}.{number % 250 + 1}")
        for credential in (key, office.tokens["access_token"]):
            headers = {"Authorization": f"Bearer {credential}"}
            answer = client.open(re.sub(r"<[^>]+>", "1", rule), method=method, headers=headers)
            assert turns_away(answer), (method, rule)
