"""A tenant's customers."""

from marshmallow import fields, validate

from core.hub.tenants import owned
from schemas.base import Schema, Text
from schemas.hub.office.base import ListingSchema, Name, Time, page_of, sort_by

_EMAIL = validate.Regexp(
    r'([^\s@,;:<>()\[\]"\\]+@[\w.-]+)?\Z', error="Must be one email address, or empty."
)
_PHONE = validate.Regexp(
    r"(\+?[0-9][0-9 ()./-]{2,30})?\Z", error="Must be a phone number, or empty."
)


class AccountEditSchema(Schema):
    name = Name()
    email = Text(254, strip=True, validate=_EMAIL)
    phone = Text(32, strip=True, validate=_PHONE)
    tier = Text(64, strip=True)


class NewAccountSchema(AccountEditSchema):
    name = Name(required=True)
    reference = Name(metadata={"description": "Your own id for the customer; unique."})


class AccountSchema(Schema):
    id = fields.String(attribute="uuid")
    tenant_id = fields.Function(
        lambda it: owned.tenant_id(it.operator), metadata={"type": "string"}
    )
    reference = fields.String()
    name = fields.String()
    email = fields.String()
    phone = fields.String()
    tier = fields.String()
    created_at = Time()


class AccountQuerySchema(ListingSchema):
    apart = ("search",)

    search = Text(200)
    reference = Name()
    tier = Text(64)
    sort = sort_by("name")


AccountPageSchema = page_of(AccountSchema)
