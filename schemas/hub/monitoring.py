"""The hub's status, statistics and anomalies."""

from marshmallow import fields

from core.hub.monitoring.tables import AnomalyKind
from schemas.base import Moment, Paging, Schema, Text, Whole


class HubStatusSchema(Schema):
    status = fields.String()
    service = fields.String()
    version = fields.String()
    timestamp = Moment(timespec="seconds")


class SessionCountSchema(Schema):
    count = fields.Integer()


class LiveMetricsSchema(Schema):
    active_licenses = fields.Integer()
    total_activations = fields.Integer()
    active_sessions = fields.Integer()
    heartbeats_per_minute = fields.Integer()


class AlertSchema(Schema):
    type = fields.Constant("warning")
    message = fields.String()
    detected_at = Moment(timespec="seconds", data_key="timestamp")
    id = fields.Integer(data_key="anomaly_id")
    license_id = fields.Integer()


class LiveStatisticsSchema(Schema):
    timestamp = Moment(timespec="seconds")
    metrics = fields.Nested(LiveMetricsSchema)
    alerts = fields.List(fields.Nested(AlertSchema))


class AnomalyTallySchema(Schema):
    total_anomalies = fields.Integer()
    unresolved = fields.Integer()
    by_type = fields.Dict(keys=fields.String(), values=fields.Integer())


class AnomalyQuerySchema(Paging):
    resolved = fields.Boolean()
    kind = fields.Enum(AnomalyKind, by_value=True, data_key="type")
    license_id = Whole(1)


class AnomalySchema(Schema):
    id = fields.Integer()
    license_id = fields.Integer()
    kind = fields.Enum(AnomalyKind, by_value=True, data_key="type")
    holder = fields.String(data_key="hardware_hash")
    message = fields.String()
    detected_at = Moment(timespec="seconds")
    resolved_at = Moment(timespec="seconds", allow_none=True)
    resolved_by = fields.String(allow_none=True)
    note = fields.String()


class AnomalyListSchema(Schema):
    anomalies = fields.List(fields.Nested(AnomalySchema))
    total = fields.Integer()


class ResolutionSchema(Schema):
    note = Text(2000)
