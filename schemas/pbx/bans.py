"""Handing a blacklist entry to fail2ban or to the switch's own lists."""

from typing import Any

from marshmallow import ValidationError, fields, post_load

from core.pbx.telephony import rules
from schemas.base import OkSchema, Schema, Text


class BanSchema(Schema):
    ip = Text(64, required=True, metadata={"description": "An entry of the blacklist."})

    @post_load
    def normalise(self, ban: dict[str, str], **_: Any) -> dict[str, str]:
        try:
            return {"ip": rules.network(ban["ip"])}
        except ValueError as error:
            raise ValidationError(str(error), "ip") from None


class JailBanSchema(OkSchema):
    ip = fields.String()
    jail = fields.String()


class SwitchBanSchema(OkSchema):
    ip = fields.String()
    verified = fields.Boolean(metadata={"description": "False if no switch is attached."})
