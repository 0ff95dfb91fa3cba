import pytest
from playwright.sync_api import expect

from core.pbx.telephony.snapshot import Company
from tests.support.applying import ALICE, BOB, NORTH, change, configuration, settle, status
from tests.support.browser import MARKUP, SignedIn, text_of


@pytest.mark.one_store
def test_a_plan_is_read_applied_and_rolled_back(live, switch, visit):
    live.configure(SIPWRAPPER_AUTO_APPLY="off")
    before, number = configuration(live), status(live)["generation"]
    change(live, users=(ALICE, BOB), gateways=(NORTH,), company=Company(company_name=MARKUP))
    page = visit(live, "/admin/config")
    plan = page.get_by_role("region", name="Plan")
    changes = ["Add Users bob", "Remove Gateways south", "Change Company"]
    expect(plan.locator("h3")).to_have_text(changes)
    expect(plan.locator("del").last).to_have_text('− company_name: ""')
    expect(plan.locator("ins").last).to_have_text(f'+ company_name: "{MARKUP}"')
    assert BOB.password not in page.content()
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("status")).to_contain_text("is live on the switch")
    expect(plan).to_contain_text("No pending changes")
    assert set(switch.gateways) == {"north"}
    row = page.get_by_role("row").filter(has_text=f"Generation {number}")
    row.get_by_role("link", name="Roll back").click()
    expect(page.locator("h3").first).to_have_text("Remove Users bob")
    page.get_by_role("button", name="Roll back").click()
    expect(page.get_by_role("status")).to_contain_text(f"Rolled back to generation {number}.")
    assert (configuration(live), set(switch.gateways)) == (before, {"north", "south"})


@pytest.mark.one_store
def test_a_restart_waits_for_calls_unless_it_is_forced(live, switch, visit):
    switch.add_call()
    settle(live, {"fs_internal_port": 5070})
    page = visit(live, "/admin/config")
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("status")).to_contain_text("waits for 1 call to end")
    assert len(switch.calls) == 1
    page.get_by_label("Restart at once").check()
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("status")).to_contain_text("is live on the switch")
    assert (switch.calls, switch.bound_ports["internal"]) == ([], 5070)


def test_an_apply_that_fails_says_why_beside_its_plan(live, switch):
    live.configure(SIPWRAPPER_AUTO_APPLY="off")
    switch.taken_ports.add(5070)
    change(live, {"fs_internal_port": 5070})
    page = text_of(SignedIn(live).post("/admin/config/apply"))
    assert " ".join(live.jobs("config_apply")[-1].error["message"].split()) in page
    assert "+ fs_internal_port: 5070" in page


def test_without_a_switch_an_apply_says_that_it_only_wrote(pbx):
    admin = SignedIn(pbx)
    assert "nothing was reloaded" in text_of(admin.post("/admin/config/apply"))
    missing = admin.post("/admin/config/generations/99/rollback")
    assert (missing.status_code, "There is no generation 99" in missing.text) == (404, True)
