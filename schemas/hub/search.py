"""Searches, and what a customer holds."""

from marshmallow import fields

from core.hub.monitoring.search import Entity
from schemas.base import LARGEST_PAGE, Echoed, Schema, Text, Whole
from schemas.hub.activation import LicenseFactsSchema


class CustomerSearchSchema(Echoed):
    """Select2 adds parameters of its own."""

    q = Text(200, strip=True, load_default="")
    page = Whole(1, 1_000_000, load_default=1)


class CustomerChoiceSchema(Schema):
    id = fields.Integer()
    text = fields.String()


class MoreSchema(Schema):
    more = fields.Boolean()


class CustomerChoicesSchema(Schema):
    results = fields.List(fields.Nested(CustomerChoiceSchema))
    pagination = fields.Nested(MoreSchema)


class HeldLicensesQuerySchema(Schema):
    limit = Whole(1, LARGEST_PAGE, load_default=LARGEST_PAGE)
    offset = Whole(load_default=0)


class HeldLicenseSchema(LicenseFactsSchema):
    key = fields.String(data_key="license_key")
    status = fields.String()
    current_activations = fields.Integer()


class HeldLicensesSchema(Schema):
    licenses = fields.List(fields.Nested(HeldLicenseSchema))
    total = fields.Integer()


class HoldingsSchema(Schema):
    total_licenses = fields.Integer()
    active_licenses = fields.Integer()
    total_activations = fields.Integer()
    total_users = fields.Integer()


class GlobalSearchSchema(Schema):
    text = Text(200, strip=True, load_default="", data_key="q")
    type = fields.Enum(Entity, by_value=True)
    limit = Whole(1, LARGEST_PAGE, load_default=20)


class HitSchema(Schema):
    type = fields.String()
    id = fields.Integer()
    title = fields.String()
    subtitle = fields.String()
    url = fields.String()


class HitsSchema(Schema):
    results = fields.List(fields.Nested(HitSchema))
    total = fields.Integer()
