"""Tokens, tenants, users and their keys."""

from marshmallow import fields, validate

from core.caller import Role
from core.hub.tenants import owned
from schemas.base import Schema, Text
from schemas.hub.office.base import Name, Time, currency


class PasswordSchema(Schema):
    password = Text(1024, required=True, load_only=True)


class CredentialsSchema(PasswordSchema):
    username = Name(required=True)


class RefreshTokenSchema(Schema):
    refresh_token = Name(4000, required=True)


class TokensSchema(Schema):
    access_token = fields.String()
    token_type = fields.String()
    expires_in = fields.Integer()
    refresh_token = fields.String()


class TenantSchema(Schema):
    id = Name(63, required=True)
    name = Text(strip=True)
    currency = currency()


class TenantListSchema(Schema):
    results = fields.List(fields.Nested(TenantSchema))


class TenantRoleSchema(Schema):
    role = fields.Enum(
        Role,
        by_value=True,
        load_default=Role.ADMIN,
        validate=validate.OneOf([Role.ADMIN, Role.VIEWER]),
    )


class MembershipSchema(TenantRoleSchema):
    tenant_id = fields.Function(
        lambda it: owned.tenant_id(it.operator), metadata={"type": "string"}
    )


class NewOfficeUserSchema(CredentialsSchema, TenantRoleSchema):
    tenant_id = Name(63, required=True)


class OfficeUserSchema(Schema):
    username = fields.String()
    memberships = fields.List(fields.Nested(MembershipSchema))
    created_at = Time()


class OfficeUserListSchema(Schema):
    results = fields.List(fields.Nested(OfficeUserSchema))


class OfficeKeySchema(Schema):
    id = fields.String()
    ending = fields.String()
    key = fields.String(metadata={"description": "Shown once, when the key is made."})
    created_at = Time()


class OfficeKeyListSchema(Schema):
    results = fields.List(fields.Nested(OfficeKeySchema))
