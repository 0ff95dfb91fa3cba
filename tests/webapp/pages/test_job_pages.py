import pytest
from playwright.sync_api import expect

from core.caller import Caller
from core.jobs import periodic
from core.jobs.queueing import enqueue
from tests.support.browser import MARKUP
from tests.support.trial_jobs import WORK

pytestmark = pytest.mark.one_store


def test_a_job_appears_by_itself_and_is_retried_and_cancelled(hub, visit):
    page = visit(hub, "/admin/jobs?kind=trial_work")
    expect(page.get_by_text("No job matches")).to_be_visible()
    with hub.service.unit(Caller(MARKUP)) as unit:
        enqueue(unit, WORK, {"fail": "for now"})
    hub.drain()
    row = page.get_by_role("row").filter(has_text="Trial work")
    expect(row).to_contain_text("No luck.")
    expect(row).to_contain_text(MARKUP)
    row.get_by_role("button", name="Retry").press("Enter")
    expect(page.get_by_text("The job is queued again.")).to_be_visible()
    hub.drain()
    attempts = page.get_by_role("region", name="Failed attempts")
    expect(attempts.get_by_role("cell", name="No luck.")).to_have_count(2)
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The job is cancelled.")).to_be_visible()
    [job] = hub.jobs("trial_work")
    assert (job.state, job.attempts) == ("cancelled", 2)


def test_schedules_show_their_next_run_and_lead_to_their_last(pbx, visit):
    page = visit(pbx, "/admin/schedules")
    expect(page.get_by_text("No schedule has run yet")).to_be_visible()
    pbx.tick()
    page.reload()
    row = page.get_by_role("row").filter(has_text="Login expiry")
    [job] = pbx.jobs("login_expiry")
    with pbx.service.reading() as unit:
        [due] = [it.next_run for it in periodic.upcoming(unit) if it.kind == job.kind]
    expect(row).to_contain_text(f"{due:%Y-%m-%d %H:%M:%S}")
    row.get_by_role("link", name="Succeeded").click()
    expect(page.get_by_text(job.id)).to_be_visible()
