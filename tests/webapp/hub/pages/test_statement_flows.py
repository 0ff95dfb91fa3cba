import pytest
from playwright.sync_api import expect

from tests.support import sample_tenant
from tests.support.back_office import Office
from tests.support.browser import MARKUP
from tests.support.page_steps import card, fill, press, row, shows, unfold
from tests.support.receiver import Receiver

pytestmark = pytest.mark.one_store


@pytest.fixture
def page(hub, visit):
    with Receiver() as receiver:
        sample_tenant.fill(Office(hub), MARKUP, receiver)
    return visit(hub, "/admin/customers/1")


def test_a_payment_on_the_customers_page_ends_dunning_and_resumes_the_service(page, visit):
    shows(row(card(page, "Services"), MARKUP), "Suspended")
    shows(row(card(page, "Unbilled usage"), MARKUP), "1.55 USD")
    shows(row(card(page, "Invoices"), MARKUP), "Overdue")
    shows(row(card(page, "Dunning"), MARKUP), "Not configured")

    visit.allow(422)
    unfold(page, "Record a payment")
    for amount, cause in {"91.555": "decimals", "92": "Only 91.55 USD"}.items():
        fill(page, {"Amount": amount})
        press(page, "Record")
        shows(card(page, "Invoices"), cause)
    fill(page, {"Amount": "91.55"})
    press(page, "Record")
    shows(card(page, "Dunning"), "Completed")
    shows(row(card(page, "Services"), MARKUP), "Active")


def test_dunning_is_stopped_and_a_service_resumed_by_hand(page):
    press(card(page, "Dunning"), "Stop")
    shows(card(page, "Dunning"), "Canceled")
    for step, status in {"Resume": "Active", "Suspend": "Suspended"}.items():
        press(row(card(page, "Services"), MARKUP), step)
        expect(row(card(page, "Services"), MARKUP).locator(".badge").first).to_have_text(status)


def test_an_invoice_is_due_on_the_day_that_its_notices_name(hub, visit):
    office = Office(hub)
    invoice = office.invoice(office.customer(), due_at="2025-12-01")
    page = visit(hub, "/admin/customers/1", timezone_id="Europe/Berlin")
    page.reload()
    shows(page.locator("footer"), "Europe/Berlin")
    shows(row(card(page, "Invoices"), invoice["number"]), "2025-12-01")
