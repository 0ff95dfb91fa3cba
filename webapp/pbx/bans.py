"""Routes that take a blacklist entry further."""

from typing import Any

from core.audit.log import Action, Category
from core.pbx.firewall import jail, switch_block
from schemas.pbx.bans import BanSchema, JailBanSchema, SwitchBanSchema
from webapp import starting
from webapp.blueprint import Blueprint, route_traits

blueprint = Blueprint("bans", __name__, category=Category.SECURITY, description="Firewall bans")


@blueprint.post("/security/fail2ban/ban")
@blueprint.arguments(BanSchema)
@blueprint.response(200, JailBanSchema)
@starting.starts_job
@route_traits(action=Action.UPDATE)
def ban_with_fail2ban(ban: dict[str, str]) -> dict[str, Any]:
    """Ban a blacklist entry with fail2ban."""
    return starting.result(lambda unit: jail.request(unit, ban["ip"]))


@blueprint.post("/security/fs-firewall/ban")
@blueprint.arguments(BanSchema)
@blueprint.response(200, SwitchBanSchema)
@starting.starts_job
@route_traits(action=Action.UPDATE)
def block_in_switch(ban: dict[str, str]) -> dict[str, Any]:
    """Block a blacklist entry in the switch for good."""
    return starting.result(lambda unit: switch_block.request(unit, ban["ip"]))
