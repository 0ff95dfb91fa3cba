"""Licenses as the console sees them."""

from marshmallow import fields

from schemas.base import Moment, Schema, Text


class LicenseKeySchema(Schema):
    license_key = Text(255, required=True)


class LicenseSchema(Schema):
    license_key = fields.String()
    client_name = fields.String()
    licensed = fields.Boolean()
    status = fields.String()
    expires = fields.Function(
        lambda license: str(license.expires or ""),
        metadata={"type": "string", "description": "The last valid day; empty for never."},
    )
    trial = fields.Boolean()
    nfr = fields.Boolean()
    days_remaining = fields.Integer()
    max_connections = fields.Integer()
    version = fields.String()
    server_id = fields.String()
    bound_to = fields.String(attribute="server_id", dump_only=True)
    offline = fields.Boolean()
    checked_at = Moment(allow_none=True)
    grace_until = Moment(allow_none=True)
    trouble = fields.String(allow_none=True, metadata={"description": "Why the last check failed."})


class LicenseSummarySchema(Schema):
    licenses = fields.List(fields.Nested(LicenseSchema))
    total_connections = fields.Integer()
    max_connections = fields.Integer()
    used_connections = fields.Integer()
    unlimited = fields.Boolean()
    over_limit = fields.Boolean()
    licensed = fields.Boolean()
    trial = fields.Boolean()
    nfr = fields.Boolean()
    grace_seconds_left = fields.Integer(allow_none=True)
    version = fields.String()
    server_id = fields.String()
