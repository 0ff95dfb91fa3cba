import pytest
from playwright.sync_api import expect

from core.hub.leads.tables import Contact, Institution
from tests.support.browser import MARKUP
from tests.support.page_steps import card, fill, follow, press, row, shows, unfold

pytestmark = pytest.mark.one_store


def test_a_lead_is_created_worked_on_and_deleted(hub, visit):
    visit.allow(422)
    page = visit(hub, "/leads/create")
    fill(page, {"Institution": MARKUP, "Type": "University", "City": "Graz"})
    press(page, "Add the lead")
    expect(page).to_have_url("/leads/edit/1")
    expect(page.locator("h1")).to_have_text(MARKUP)
    fill(page, {"Status": "qualified", "City": ""})
    press(page, "Save")
    assert [(it.status, it.city) for it in hub.rows(Institution)] == [("qualified", "")]

    fill(unfold(page, "Add a contact"), {"Name": MARKUP, "Email": "nobody"})
    press(page, "Add the contact")
    shows(card(page, "Contacts"), "Must be one email address.")
    fill(page, {"Email": "ada@uni.example"})
    press(page, "Add the contact")
    follow(row(page, MARKUP), "Edit")
    fill(page, {"Position": "Dean"})
    press(page, "Save")
    assert [(it.name, it.position) for it in hub.rows(Contact)] == [(MARKUP, "Dean")]

    fill(unfold(page, "Add an activity"), {"Kind": "call", "Summary": MARKUP})
    press(page, "Add the activity")
    shows(card(page, "Activities"), MARKUP)
    press(page, "Delete")
    shows(page, "No leads yet")


def test_a_spreadsheet_is_imported_and_a_part_of_it_exported(hub, visit):
    text = f"Fair 2026;\r\nCompany;Status\r\nCafé Müller;Lost\r\n{MARKUP};warm\r\nAcme;\r\n"
    file = {"name": "fair.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")}
    page = visit(hub, "/leads/")
    page.get_by_label("CSV file").set_input_files(file)
    press(page, "Import")
    hub.drain()
    shows(page, "Imported 2 of 3 rows.")
    shows(row(card(page, "Import"), MARKUP), "status: Must be one of")

    fill(page, {"Status": "lost"})
    press(page, "Filter")
    with page.expect_download() as download:
        follow(page, "Export CSV")
        hub.drain()
    _header, line = download.value.path().read_text("utf-8-sig").splitlines()
    assert line.startswith('"Café Müller","other","lost"')
