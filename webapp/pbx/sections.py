"""Routes of the switch's settings, the company and the invoice address."""

from typing import Any

from core.audit.log import Category
from core.pbx.telephony import sections, stored
from core.pbx.telephony.snapshot import Company, Invoice, SwitchSettings
from schemas.base import OkSchema
from schemas.pbx.sections import CompanySchema, InvoiceSchema, SettingsSchema
from webapp.blueprint import Blueprint
from webapp.context import unit

blueprint = Blueprint(
    "sections", __name__, category=Category.CONFIG, description="Settings and billing"
)


@blueprint.get("/settings")
@blueprint.response(200, SettingsSchema)
def read_settings() -> SwitchSettings:
    """Read the settings."""
    return stored.section(unit(), SwitchSettings)


@blueprint.put("/settings")
@blueprint.arguments(SettingsSchema)
@blueprint.response(200, OkSchema)
def update_settings(given: dict[str, Any]) -> dict[str, Any]:
    """Change the settings."""
    sections.update(unit(), SwitchSettings, given)
    return {}


@blueprint.get("/company")
@blueprint.response(200, CompanySchema)
def read_company() -> Company:
    """Read the company."""
    return stored.section(unit(), Company)


@blueprint.put("/company")
@blueprint.arguments(CompanySchema)
@blueprint.response(200, OkSchema)
def update_company(given: dict[str, Any]) -> dict[str, Any]:
    """Change the company."""
    sections.update(unit(), Company, given)
    return {}


@blueprint.get("/invoice")
@blueprint.response(200, InvoiceSchema)
def read_invoice() -> Invoice:
    """Read the invoice address."""
    return stored.section(unit(), Invoice)


@blueprint.put("/invoice")
@blueprint.arguments(InvoiceSchema)
@blueprint.response(200, OkSchema)
def update_invoice(given: dict[str, Any]) -> dict[str, Any]:
    """Change the invoice address."""
    sections.update(unit(), Invoice, given)
    return {}
