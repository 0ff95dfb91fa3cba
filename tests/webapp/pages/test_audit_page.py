import csv
import re
import threading
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect
from sqlalchemy import update
from werkzeug import Response
from werkzeug.serving import make_server

from core.audit import log as audit
from core.audit.tables import Action, Category, Entry
from core.caller import Caller
from tests.support.browser import MARKUP

pytestmark = pytest.mark.one_store


def record(pbx, details, user="ada", ip="192.0.2.1", category=Category.USER, at=None, times=1):
    with pbx.service.unit(Caller(user, ip)) as unit:
        unit.now = at or unit.now
        for _ in range(times):
            audit.record(unit, category, Action.CREATE, details)


def details(page):
    return page.locator("#entries td.long")


def filter_by(page, **typed):
    for label, text in typed.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_role("button", name="Filter").click()


def rows_of(download):
    return list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))


def test_entries_are_filtered_and_shown_as_text_in_the_readers_zone(pbx, visit):
    record(pbx, "Late", MARKUP, at=datetime(2025, 3, 1, 23, 30, tzinfo=UTC))
    record(pbx, "Early", ip="198.51.100.7", at=datetime(2025, 3, 1, 10, 0, tzinfo=UTC))
    record(pbx, "Banned", category=Category.SECURITY)
    with pbx.service.unit() as unit:
        unit.connection.execute(update(Entry).values(hostname=f"{MARKUP}.example"))
    page = visit(pbx, "/admin/audit", timezone_id="Asia/Tokyo")
    filter_by(page, From="2025-03-02", To="2025-03-02")
    cells = ["2025-03-02 08:30:00", "user", "Create", MARKUP, "192.0.2.1", f"{MARKUP}.example"]
    expect(page.locator("#entries td")).to_have_text([*cells, "Late", "OK"])
    filter_by(page, From="", To="", IP="198.51")
    expect(details(page)).to_have_text(["Early"])
    filter_by(page, IP="", User="ADA")
    expect(details(page)).to_have_text(["Banned", "Early"])
    colours = page.locator("td:nth-child(2) .badge").evaluate_all(
        "all => all.map(it => getComputedStyle(it).color)"
    )
    assert len(set(colours)) == 2
    page.get_by_label("Category").select_option("gateway")
    filter_by(page)
    expect(page.get_by_text("No entry matches")).to_be_visible()
    filter_by(page, From="2025-03-02", To="2025-03-01")
    expect(page.get_by_label("To", exact=True)).to_have_accessible_description(re.compile("before"))


def test_the_log_refreshes_on_demand_and_is_paged(pbx, visit):
    record(pbx, "Old", times=50)
    page = visit(pbx, "/admin/audit?user=ada")
    page.get_by_label("Auto-refresh").check()
    record(pbx, "New")
    expect(details(page).first).to_have_text("New")
    page.get_by_role("link", name="Next").click()
    expect(details(page)).to_have_text(["Old"])
    expect(page.get_by_label("Auto-refresh")).to_be_checked()


def test_a_viewers_export_shows_its_progress_and_ends_in_a_download(pbx, visit):
    record(pbx, "Wanted", times=3)
    record(pbx, "Other", user="bob")
    page = visit(pbx, "/admin/audit?user=ada", key=pbx.new_key())
    page.get_by_role("button", name="Export CSV").click()
    panel = page.get_by_role("region", name="Export")
    expect(panel).to_contain_text("Waiting for a worker")
    expect(panel.get_by_role("progressbar")).to_be_visible()
    with page.expect_download() as download:
        pbx.drain()
    assert [row["details"] for row in rows_of(download)] == ["Wanted"] * 3
    expect(panel).to_contain_text(download.value.suggested_filename)
    expect(details(page)).to_have_count(3)


def test_the_chain_is_checked_and_damage_is_named(pbx, visit):
    page = visit(pbx, "/admin/audit")
    chain = page.get_by_role("region", name="Chain check")

    def check():
        page.get_by_role("button", name="Check now").click()
        expect(chain).to_contain_text("Checking")
        pbx.drain()

    expect(chain).to_contain_text("Not checked yet")
    check()
    expect(chain).to_contain_text("Chain intact")
    with pbx.service.unit() as unit:
        unit.connection.execute(update(Entry).where(Entry.id == 1).values(details="Edited"))
    check()
    expect(chain).to_contain_text("Chain damaged")
    expect(chain.get_by_role("listitem")).to_contain_text("Entry 1 ")


@pytest.fixture
def other_origin():
    blank = Response('<!doctype html><link rel="icon" href="data:,">', mimetype="text/html")
    server = make_server("127.0.0.1", 0, blank, threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()


def test_the_manuals_example_downloads_an_export_from_another_origin(
    pbx, visit, other_origin, request
):
    manual = (request.config.rootpath / "docs" / "jobs.md").read_text()
    [example] = re.findall(r"```js\n(.*?)```", manual, re.DOTALL)
    record(pbx, "Grüße, 100 %", times=4)
    record(pbx, "Other", category=Category.ROUTE)
    page = visit.blank()
    page.goto(other_origin)
    page.add_script_tag(content=example)
    use = """async ([origin, key]) => {
        const seen = [], link = document.createElement("a");
        link.href = await exportAuditLog(origin, key, {category: "user"}, (...it) => seen.push(it));
        link.textContent = "Download";
        document.body.append(link);
        return seen;
    }"""
    assert page.evaluate(use, [pbx.url, pbx.new_key()])[-1] == [4, 4]
    with page.expect_download() as download:
        page.get_by_role("link").click()
    assert download.value.suggested_filename.endswith(".csv")
    assert [row["details"] for row in rows_of(download)] == ["Grüße, 100 %"] * 4
