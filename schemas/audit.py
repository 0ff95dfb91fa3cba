"""The audit log's filters, entries, statistics and checks."""

from typing import Any

from marshmallow import ValidationError, fields, post_dump, pre_load, validate, validates_schema

from core.audit.search import SORTS
from core.audit.tables import UNKNOWN, Action, Category
from core.audit.verification import Damage
from schemas.base import Moment, Paging, Schema, Text
from schemas.jobs import LayoutSchema


class AuditSpanSchema(Schema):
    since = Moment(data_key="from")
    until = Moment(data_key="to", end_of_day=True)

    @pre_load
    def drop_empty(self, given: Any, **_: Any) -> Any:
        """A form sends a filter that was left empty as empty text."""
        if not hasattr(given, "items"):
            return given
        known = {field.data_key or name for name, field in self.fields.items()}
        return {name: it for name, it in given.items() if it != "" or name not in known}

    @validates_schema
    def check_order(self, span: dict[str, Any], **_: Any) -> None:
        if "since" in span and "until" in span and span["since"] > span["until"]:
            raise ValidationError("Must not lie before `from`.", "to")


class AuditFilterSchema(AuditSpanSchema):
    category = fields.Enum(Category, by_value=True)
    action = fields.Enum(Action, by_value=True)
    ip = Text(64)
    user = Text(255)
    success = fields.Boolean()
    search = Text(200)
    sort = fields.String(validate=validate.OneOf(list(SORTS)))
    order = fields.String(validate=validate.OneOf(["asc", "desc"]))


class AuditQuerySchema(AuditFilterSchema, Paging):
    pass


class AuditExportSchema(AuditFilterSchema, LayoutSchema):
    pass


class AuditLoginSchema(Schema):
    timestamp = Moment()
    user = fields.String()
    ip = fields.String()
    hostname = fields.String()
    success = fields.Boolean()

    @post_dump
    def name_the_unresolved(self, entry: dict[str, Any], **_: Any) -> dict[str, Any]:
        if entry["hostname"] is None:
            entry["hostname"] = UNKNOWN
        return entry


class AuditEntrySchema(AuditLoginSchema):
    id = fields.String()
    category = fields.Enum(Category, by_value=True)
    action = fields.Enum(Action, by_value=True)
    user_agent = fields.String()
    details = fields.String()
    facts = fields.Dict(data_key="metadata", allow_none=True)
    request_id = fields.String()


class AuditPageSchema(Schema):
    entries = fields.List(fields.Nested(AuditEntrySchema))
    total = fields.Integer()


class AuditAddressSchema(Schema):
    ip = fields.String()
    count = fields.Integer()
    last_seen = Moment()


class AuditStatisticsSchema(Schema):
    total_logins = fields.Integer()
    failed_logins = fields.Integer()
    unique_ips = fields.Integer()
    actions_by_category = fields.Dict(keys=fields.String(), values=fields.Integer())
    recent_logins = fields.List(fields.Nested(AuditLoginSchema))
    top_ips = fields.List(fields.Nested(AuditAddressSchema))


class AuditFindingSchema(Schema):
    damage = fields.String(validate=validate.OneOf([each.value for each in Damage]))
    entry_id = fields.String(allow_none=True, metadata={"description": "Null if it left no trace."})
    detail = fields.String()


class AuditCheckSchema(Schema):
    intact = fields.Boolean()
    checked_at = Moment()
    entries = fields.Integer()
    unchained = fields.Integer(metadata={"description": "Signed, but not yet in the chain."})
    head = fields.String(allow_none=True)
    damaged = fields.Integer(metadata={"description": "How many findings there are."})
    first = fields.Nested(AuditFindingSchema, allow_none=True)
    findings = fields.List(fields.Nested(AuditFindingSchema))


class AuditLastCheckSchema(Schema):
    check = fields.Nested(AuditCheckSchema, allow_none=True)
