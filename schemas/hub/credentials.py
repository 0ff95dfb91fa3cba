"""API keys, signing keys and the analytics token."""

from marshmallow import fields

from core.caller import Role
from schemas.base import Moment, Schema, Text


class NewApiKeySchema(Schema):
    user = Text(64, required=True)
    role = fields.Enum(Role, by_value=True, required=True)


class PresetKeySchema(Schema):
    user = fields.String()
    role = fields.Enum(Role, by_value=True)


class ApiKeySchema(PresetKeySchema):
    id = fields.Integer()
    ending = fields.String()
    created_at = Moment(timespec="seconds")
    revoked_at = Moment(timespec="seconds", allow_none=True)


class ApiKeyListSchema(Schema):
    keys = fields.List(fields.Nested(ApiKeySchema))
    presets = fields.List(fields.Nested(PresetKeySchema))


class MadeApiKeySchema(Schema):
    secret = fields.String(data_key="api_key", metadata={"description": "Shown only this once."})
    row = fields.Nested(ApiKeySchema, data_key="key")


class SigningKeySchema(Schema):
    id = fields.Integer()
    public_key = fields.String()
    created_at = Moment(timespec="seconds")


class SigningKeyListSchema(Schema):
    signing_keys = fields.List(fields.Nested(SigningKeySchema))


class AnalyticsTokenSchema(Schema):
    token = fields.String()
    expires_at = Moment(timespec="seconds")
