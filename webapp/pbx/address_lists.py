"""Routes of the blacklist, the whitelist and the rules for automatic blocking."""

from typing import Any

from core.audit.log import Category
from core.pbx.telephony import address_lists, sections
from core.pbx.telephony.snapshot import AutoBlacklist, Fail2ban
from core.pbx.telephony.tables import BlacklistRow, WhitelistRow
from schemas.base import OkSchema
from schemas.pbx.address_lists import (
    AutoBlacklistSchema,
    Fail2banSchema,
    ListedAddressSchema,
    NewAddressesSchema,
    SecuritySchema,
    WhitelistModeSchema,
)
from webapp.blueprint import Blueprint
from webapp.context import unit

blueprint = Blueprint(
    "address_lists", __name__, category=Category.SECURITY, description="Blacklist and whitelist"
)


@blueprint.get("/security")
@blueprint.response(200, SecuritySchema)
def read_security() -> address_lists.Security:
    """Read both lists and the rules for automatic blocking."""
    return address_lists.overview(unit())


@blueprint.post("/security/blacklist")
@blueprint.arguments(NewAddressesSchema)
@blueprint.response(200, OkSchema)
def add_to_blacklist(given: dict[str, Any]) -> dict[str, Any]:
    """Add to the blacklist."""
    address_lists.add(unit(), BlacklistRow, **given)
    return {}


@blueprint.delete("/security/blacklist/<path:ip>")
@blueprint.response(200, OkSchema)
def remove_from_blacklist(ip: str) -> dict[str, Any]:
    """Remove from the blacklist."""
    address_lists.remove(unit(), BlacklistRow, ip)
    return {}


@blueprint.post("/security/whitelist")
@blueprint.arguments(NewAddressesSchema)
@blueprint.response(200, OkSchema)
def add_to_whitelist(given: dict[str, Any]) -> dict[str, Any]:
    """Add to the whitelist."""
    address_lists.add(unit(), WhitelistRow, **given)
    return {}


@blueprint.delete("/security/whitelist/<path:ip>")
@blueprint.response(200, OkSchema)
def remove_from_whitelist(ip: str) -> dict[str, Any]:
    """Remove from the whitelist."""
    address_lists.remove(unit(), WhitelistRow, ip)
    return {}


@blueprint.put("/security/whitelist/<path:ip>")
@blueprint.arguments(ListedAddressSchema)
@blueprint.response(200, OkSchema)
def update_whitelist_entry(given: dict[str, Any], ip: str) -> dict[str, Any]:
    """Change a whitelist entry."""
    address_lists.update(unit(), WhitelistRow, ip, given)
    return {}


@blueprint.put("/security/whitelist/toggle")
@blueprint.arguments(WhitelistModeSchema)
@blueprint.response(200, OkSchema)
def switch_whitelist(given: dict[str, Any]) -> dict[str, Any]:
    """Switch the whitelist mode."""
    address_lists.switch_whitelist(unit(), given["enabled"])
    return {}


@blueprint.put("/security/auto-blacklist")
@blueprint.arguments(AutoBlacklistSchema)
@blueprint.response(200, OkSchema)
def update_auto_blacklist(given: dict[str, Any]) -> dict[str, Any]:
    """Change the auto-blacklist settings."""
    sections.update(unit(), AutoBlacklist, given)
    return {}


@blueprint.put("/security/fail2ban")
@blueprint.arguments(Fail2banSchema)
@blueprint.response(200, OkSchema)
def update_fail2ban(given: dict[str, Any]) -> dict[str, Any]:
    """Change the fail2ban settings."""
    sections.update(unit(), Fail2ban, given)
    return {}
