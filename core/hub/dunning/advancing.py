"""The clock's part of dunning: it picks up overdue invoices, and takes the steps that are due."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import exists, select

from core.audit.log import Action, Category
from core.errors import Problem
from core.hub import money
from core.hub.customers import accounts
from core.hub.dunning import campaigns, channels, executions, suspensions, templates
from core.hub.dunning.channels import Notice
from core.hub.dunning.tables import Campaign, Deed, Execution, Outcome, Progress, StepResult
from core.hub.invoices.tables import Invoice, Standing
from core.hub.tenants import owned, tenancy
from core.jobs.kinds import JobKind, Queue
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun, Result
from core.jobs.tables import IS_QUEUED, Job
from core.store.unit import Unit


@dataclass(frozen=True)
class Turn:
    """One try at one step. A job for a turn that is over does nothing."""

    operator: str
    execution_id: str
    step: int
    retry: int

    def held(self, unit: Unit) -> Execution | None:
        it = owned.held(unit, Execution, self.operator, self.execution_id)
        return it if (it.current_step, it.retry_count) == (self.step, self.retry) else None


def _failed(unit: Unit, job: Job, problem: Problem) -> None:
    if execution := Turn(**job.arguments).held(unit):
        _note(unit, execution, Outcome.FAILED, problem.detail)


SWEEP = JobKind("dunning_sweep", Queue.BACKGROUND, routine=True)
STEP = JobKind("dunning_step", Queue.DELIVERIES, cancellable=False, on_abandon=_failed)


def sweep(run: JobRun) -> Result:
    return {"started": _start_overdue(run), "steps": _enqueue_due(run)}


def _start_overdue(run: JobRun) -> int:
    """Only an invoice that was never dunned, by the first campaign that is due and applies."""
    ranked = select(Campaign).order_by(Campaign.priority.desc(), Campaign.created_at)
    with run.service.reading() as unit:
        active = unit.session.scalars(ranked.where(Campaign.is_active)).all()
    started = 0
    for campaign in active:
        overdue = owned.rows(
            Invoice,
            campaign.operator,
            Invoice.status == Standing.OPEN,
            Invoice.due_at <= unit.now - timedelta(days=campaign.trigger_after_days),
            ~exists().where(Execution.invoice_id == Invoice.id),
        )
        with run.service.reading() as looking:
            found = looking.session.scalars(overdue).all()
            chosen = [it for it in found if not campaigns.exclusion(looking, campaign, it)]
        for seen in chosen:
            with run.unit() as writing:
                owned.lock_customer(writing, seen.customer_id)
                if invoice := writing.session.scalar(overdue.where(Invoice.id == seen.id)):
                    executions.begin(writing, campaign, invoice)
                    started += 1
    return started


def _enqueue_due(run: JobRun) -> int:
    # Asking again for a job that waits between attempts would end its pause.
    waiting = select(Job.arguments).where(IS_QUEUED, Job.kind == STEP.name)
    with run.service.reading() as unit:
        at_work = {it["execution_id"] for it in unit.session.scalars(waiting)}
        due = select(Execution).join(Campaign).where(Execution.next_action_at <= unit.now)
        active = unit.session.scalars(due.where(Campaign.is_active))
        found = [it for it in active if it.id not in at_work]
    for execution in found:
        with run.unit(durable=False) as unit:
            _enqueue(unit, execution)
    return len(found)


def _enqueue(unit: Unit, execution: Execution) -> None:
    turn = Turn(execution.operator, execution.id, execution.current_step, execution.retry_count)
    enqueue(unit, STEP, vars(turn), unique=f"dunning:{execution.id}")


def take_step(run: JobRun, turn: Turn) -> None:
    with run.unit() as unit:
        execution = turn.held(unit)
        notice = _act(unit, execution) if execution else None
    if notice:
        channels.send(run.settings, notice)
        with run.finishing() as unit:
            if execution := turn.held(unit):
                _note(unit, execution, Outcome.SENT, f"To {notice.to}")


def _act(unit: Unit, execution: Execution) -> Notice | None:
    """Look at the debt again, and take the step unless it is a notice that can be sent."""
    invoice = unit.session.get_one(Invoice, execution.invoice_id)
    campaign = unit.session.get_one(Campaign, execution.campaign_id)
    if execution.ended_at or not invoice.outstanding_amount or not campaign.is_active:
        return None
    action = execution.actions[execution.current_step]
    deed = Deed(action["type"])
    if deed is Deed.SUSPEND_SERVICE:
        held = suspensions.impose(unit, invoice, execution.subscription_id)
        names = ", ".join(service.service_identifier for service in held)
        outcome = Outcome.SUSPENDED if held else Outcome.SKIPPED
        _note(unit, execution, outcome, names or "There is no active service to suspend.")
        return None
    customer = accounts.get(unit, invoice.operator, invoice.customer_id)
    to, kind = (
        (customer.email, "email address") if deed is Deed.EMAIL else (customer.phone, "phone")
    )
    template = templates.of(unit, invoice.operator).get(action["template"])
    if lack := channels.lack(unit.settings, deed):
        _note(unit, execution, Outcome.NOT_CONFIGURED, lack)
    elif not to:
        _note(unit, execution, Outcome.SKIPPED, f"The customer has no {kind}.")
    elif template is None:
        _note(unit, execution, Outcome.FAILED, f"There is no template {action['template']}.")
    else:
        company = tenancy.of(unit, invoice.operator).name
        facts = {
            "customer_name": customer.name,
            "company": company,
            "invoice_number": invoice.reference or invoice.number,
            "amount": money.written(invoice.outstanding_amount, invoice.currency),
            "due_date": f"{invoice.due_at:%Y-%m-%d}",
            "days_overdue": str((unit.now - invoice.due_at).days),
        }
        notice_id = f"{execution.id}.{execution.current_step}.{execution.retry_count}"
        return Notice(notice_id, deed, company, to, *template.filled(facts), unit.now)
    return None


def _note(unit: Unit, execution: Execution, outcome: Outcome, detail: str) -> None:
    """Write down what came of the step, and plan its retry or the next one."""
    step = execution.current_step
    deed = Deed(execution.actions[step]["type"])
    facts = {"step": step, "type": deed, "outcome": outcome, "detail": detail, "at": unit.now}
    unit.insert(StepResult(execution_id=execution.id, **facts))
    success = outcome in (Outcome.SENT, Outcome.SUSPENDED)
    details = f"Dunning step {step + 1} ({deed}) {outcome}: {detail}"
    owned.record(unit, execution, Category.BILLING, Action.UPDATE, details, success=success)
    if execution.ended_at:
        return
    campaign = unit.session.get_one(Campaign, execution.campaign_id)
    if outcome is Outcome.FAILED and execution.retry_count < campaign.max_retries:
        execution.retry_count += 1
        days = campaign.retry_interval_days
    else:
        execution.current_step, execution.retry_count = step + 1, 0
        if execution.current_step == execution.total_steps:
            execution.status, execution.next_action_at = Progress.EXHAUSTED, None
            executions.announce(unit, execution)
            return
        days = execution.actions[step + 1]["delay_days"]
    execution.status = Progress.IN_PROGRESS
    execution.next_action_at = unit.now + timedelta(days=days)
    if days == 0:
        _enqueue(unit, execution)
