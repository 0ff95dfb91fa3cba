"""Creates and changes campaigns, and says whom one spares."""

from decimal import Decimal
from typing import Any

from sqlalchemy import func, select

from core.audit.log import Action, Category
from core.errors import Conflict, Invalid
from core.hub import money
from core.hub.customers import accounts
from core.hub.dunning import channels, templates
from core.hub.dunning.tables import Campaign, Deed, Execution
from core.hub.invoices.tables import Invoice, Payment
from core.hub.tenants import owned
from core.setting import Settings
from core.store.unit import Unit


def create(unit: Unit, operator: str, draft: dict[str, Any]) -> Campaign:
    _check_templates(unit, operator, draft["actions"])
    campaign = unit.insert(Campaign(operator=operator, created_at=unit.now, **draft))
    _record(unit, campaign, Action.CREATE, "Created")
    return campaign


def change(unit: Unit, operator: str, campaign_id: str, changes: dict[str, Any]) -> Campaign:
    """Executions that have begun keep their actions. They pause while it is not active."""
    _check_templates(unit, operator, changes.get("actions", []))
    campaign = owned.get(unit, Campaign, operator, campaign_id)
    for name, value in changes.items():
        setattr(campaign, name, value)
    _record(unit, campaign, Action.UPDATE, "Updated")
    return campaign


def remove(unit: Unit, operator: str, campaign_id: str) -> None:
    templates.lock(unit, operator)
    campaign = owned.get(unit, Campaign, operator, campaign_id)
    unit.session.refresh(campaign, with_for_update=True)
    if unit.count(select(Execution.id).where(Execution.campaign_id == campaign.id)):
        raise Conflict("The campaign has executions. Set is_active to false instead.")
    unit.session.delete(campaign)
    _record(unit, campaign, Action.DELETE, "Deleted")


def warnings(settings: Settings, campaign: Campaign) -> list[str]:
    deeds = dict.fromkeys(Deed(action["type"]) for action in campaign.actions)
    return list(filter(None, (channels.lack(settings, deed) for deed in deeds)))


def exclusion(unit: Unit, campaign: Campaign, invoice: Invoice) -> str | None:
    """Why the campaign spares the invoice's customer."""
    rules = campaign.exclusion_rules
    customer = accounts.get(unit, invoice.operator, invoice.customer_id)
    if customer.tier.casefold() in (it.casefold() for it in rules.get("customer_tiers", ())):
        return f"The campaign spares the tier {customer.tier}."
    if (least := rules.get("min_lifetime_value")) is not None:
        own = Payment.customer_id == customer.uuid, Payment.currency == invoice.currency
        paid = int(unit.session.scalar(select(func.sum(Payment.amount)).where(*own)) or 0)
        if paid >= money.minor(Decimal(str(least)), invoice.currency):
            written = money.written(paid, invoice.currency)
            return f"The campaign spares a customer who has paid {written}."
    return None


def _check_templates(unit: Unit, operator: str, actions: list[dict[str, Any]]) -> None:
    templates.lock(unit, operator)
    known = templates.of(unit, operator)
    for index, action in enumerate(actions):
        if action["type"] != Deed.SUSPEND_SERVICE and action.get("template") not in known:
            raise Invalid.field(f"actions.{index}.template", f"Must be one of: {', '.join(known)}.")


def _record(unit: Unit, campaign: Campaign, action: Action, verb: str) -> None:
    details = f"{verb} dunning campaign: {campaign.name}"
    owned.record(unit, campaign, Category.BILLING, action, details)
