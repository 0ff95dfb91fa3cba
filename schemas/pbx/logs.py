"""The event log, the call log and the security log."""

from marshmallow import fields, validate

from core.pbx.calls.tables import Outcome, Way
from core.pbx.events.tables import Level
from core.pbx.firewall.tables import Incident
from schemas.audit import AuditSpanSchema
from schemas.base import LARGEST_PAGE, Moment, Schema, Text, Whole
from schemas.jobs import LayoutSchema

MOST_CALLS = 10_000


class EventQuerySchema(Schema):
    count = Whole(1, LARGEST_PAGE, load_default=200)
    since = fields.Float(load_default=0, validate=validate.Range(0, 10**11))


class EventLineSchema(Schema):
    timestamp = fields.Float(metadata={"description": "Unique; the last one is the next `since`."})
    moment = Moment(data_key="datetime")
    type = fields.String()
    level = fields.Enum(Level, by_value=True)
    text = fields.String()


class EventBufferSchema(Schema):
    buffer_size = fields.Integer()
    max_size = fields.Integer()


class EventStatusSchema(Schema):
    connected = fields.Boolean()
    running = fields.Boolean()
    buffer_stats = fields.Nested(EventBufferSchema)


class EventPageSchema(Schema):
    events = fields.List(fields.Nested(EventLineSchema))
    status = fields.Nested(EventStatusSchema)


class CallFilterSchema(AuditSpanSchema):
    direction = fields.Enum(Way, by_value=True)
    result = fields.Enum(Outcome, by_value=True)
    gateway = Text(255)
    search = Text(200)


class CallQuerySchema(CallFilterSchema):
    limit = Whole(1, MOST_CALLS, load_default=MOST_CALLS)
    offset = Whole(load_default=0)


class CallExportSchema(CallFilterSchema, LayoutSchema):
    pass


class CallPartiesSchema(Schema):
    uuid = fields.String()
    direction = fields.Enum(Way, by_value=True)
    internal = fields.Boolean()
    caller_id = fields.String()
    destination = fields.String()
    gateway = fields.String()


class CallRecordSchema(CallPartiesSchema):
    number = fields.String()
    user = fields.String()
    start_time = Moment(timespec="seconds")
    duration = fields.Integer()
    result = fields.Enum(Outcome, by_value=True)
    hangup_cause = fields.String()


class CallCountsSchema(Schema):
    gateway = fields.String()
    direction = fields.Enum(Way, by_value=True)
    today = fields.Integer()
    month = fields.Integer()
    days_90 = fields.Integer()
    days_180 = fields.Integer()


class SecurityLogFilterSchema(AuditSpanSchema):
    event = fields.Enum(Incident, by_value=True)
    level = fields.Enum(Level, by_value=True)
    ip = Text(64)
    search = Text(200)


class SecurityLogQuerySchema(SecurityLogFilterSchema):
    limit = Whole(1, LARGEST_PAGE, load_default=500)
    offset = Whole(load_default=0)


class SecurityLogExportSchema(SecurityLogFilterSchema, LayoutSchema):
    pass


class SecurityLogEntrySchema(Schema):
    timestamp = Moment()
    level = fields.Enum(Level, by_value=True)
    event = fields.Enum(Incident, by_value=True)
    ip = fields.String()
    details = fields.String()
