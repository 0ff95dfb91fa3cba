"""What dunning has done and recovered."""

from dataclasses import dataclass

from sqlalchemy import func, select

from core.hub import money
from core.hub.dunning.tables import Campaign, Execution, Outcome, Progress, StepResult
from core.hub.tenants import owned, tenancy
from core.store.unit import Unit


@dataclass(frozen=True)
class Results:
    """`recovered` counts part payments too; `average` is over executions that were paid in full."""

    executions: int
    successes: int
    recovered: money.Totals
    average: int | None

    @property
    def success_rate(self) -> float:
        return round(100 * self.successes / self.executions, 2) if self.executions else 0.0


@dataclass(frozen=True)
class Statistics:
    total_campaigns: int
    active_campaigns: int
    results: Results
    steps: dict[str, int]


def results(unit: Unit, operator: str, **equal: str) -> Results:
    """`equal` may name a `campaign_id` and a `currency`."""
    groups = Execution.currency, Execution.status
    query = select(*groups, func.count(), func.sum(Execution.recovered_amount)).group_by(*groups)
    rows = unit.session.execute(query.filter_by(operator=operator, **equal)).all()
    usual = equal.get("currency") or tenancy.of(unit, operator).currency
    paid = [row for row in rows if row.status is Progress.COMPLETED]
    successes = sum(row[2] for row in paid)
    in_full = money.Totals(
        money.by_currency((it.currency, int(it[3])) for it in paid), usual
    ).amount
    return Results(
        executions=sum(row[2] for row in rows),
        successes=successes,
        recovered=money.Totals(
            money.by_currency((it[0], int(it[3])) for it in rows if it[3]), usual
        ),
        average=in_full and (2 * in_full + successes) // (2 * successes),
    )


def overall(unit: Unit, operator: str, **equal: str) -> Statistics:
    outcomes = select(StepResult.outcome, func.count()).join(Execution).group_by(StepResult.outcome)
    counted = dict(unit.session.execute(outcomes.filter_by(operator=operator, **equal)).all())
    return Statistics(
        total_campaigns=unit.count(owned.rows(Campaign, operator)),
        active_campaigns=unit.count(owned.rows(Campaign, operator, Campaign.is_active.is_(True))),
        results=results(unit, operator, **equal),
        steps={outcome.value: counted.get(outcome, 0) for outcome in Outcome},
    )
