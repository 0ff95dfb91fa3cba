"""The console's security page."""

from marshmallow import fields

from core.pbx.telephony.rules import MOST_ADDRESSES
from schemas.base import Moment, Schema, Text, Whole
from schemas.pbx.sent_back import SentBack


class NewAddressesSchema(Schema):
    ip = Text(
        64 * MOST_ADDRESSES,
        required=True,
        metadata={"description": "Addresses or networks, joined by `|`.", "example": "192.0.2.66"},
    )
    comment = Text()


class ListedAddressSchema(Schema):
    ip = Text()
    comment = Text()


class BlacklistEntrySchema(ListedAddressSchema):
    blocked_count = fields.Integer()
    last_blocked = Moment(allow_none=True)
    expires_at = Moment(allow_none=True)
    fail2ban_banned = fields.Boolean()
    fs_firewall_blocked = fields.Boolean()


class WhitelistModeSchema(Schema):
    enabled = fields.Boolean(required=True)


class WhitelistSchema(WhitelistModeSchema):
    entries = fields.Nested(ListedAddressSchema, many=True)


class AutoBlacklistSchema(SentBack):
    enabled = fields.Boolean()
    threshold = Whole()
    time_window = Whole()
    block_duration = Whole()
    trust_proxy = fields.Boolean()


class Fail2banSchema(SentBack):
    enabled = fields.Boolean()
    threshold = Whole()
    jail_name = Text()


class SecuritySchema(Schema):
    blacklist = fields.Nested(BlacklistEntrySchema, many=True)
    whitelist = fields.Nested(WhitelistSchema)
    auto_blacklist = fields.Nested(AutoBlacklistSchema)
    fail2ban = fields.Nested(Fail2banSchema)
