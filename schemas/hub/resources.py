"""Resource pools."""

from marshmallow import fields, validate

from schemas.base import LARGEST_PAGE, Moment, OkSchema, Paging, Schema, Text, Whole

_SOME = validate.Length(1, LARGEST_PAGE)


class NewResourcesSchema(Schema):
    type = Text(64, least=1, strip=True, required=True)
    identifiers = fields.List(Text(least=1, strip=True), required=True, validate=_SOME)


class ResourceIdsSchema(Schema):
    ids = fields.List(Whole(1), required=True, validate=_SOME, data_key="resource_ids")


class AllocationSchema(ResourceIdsSchema):
    license_id = Whole(1, required=True)


class ResourceQuerySchema(Paging):
    type = Text(64)
    status = fields.String(validate=validate.OneOf(("available", "allocated")))


class AvailabilityQuerySchema(Schema):
    type = Text(64)
    limit = Whole(1, LARGEST_PAGE, data_key="count", load_default=1)


class ResourceSchema(Schema):
    id = fields.Integer()
    type = fields.String()
    identifier = fields.String()
    status = fields.String()
    license_id = fields.Integer(allow_none=True)
    allocated_at = Moment(timespec="seconds", allow_none=True)


class ResourceListSchema(Schema):
    resources = fields.List(fields.Nested(ResourceSchema))
    total = fields.Integer()


class AvailabilitySchema(Schema):
    available = fields.Boolean(metadata={"description": "Whether there are enough."})
    count = fields.Integer(metadata={"description": "How many are free."})
    resources = fields.List(fields.Nested(ResourceSchema))


class AllocatedSchema(OkSchema):
    allocated = fields.Integer()


class ReleasedResourcesSchema(OkSchema):
    released = fields.Integer()


class PoolSchema(Schema):
    total = fields.Integer()
    allocated = fields.Integer()
    available = fields.Integer()


class StockSchema(PoolSchema):
    by_type = fields.Dict(keys=fields.String(), values=fields.Nested(PoolSchema))
