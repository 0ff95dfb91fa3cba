"""Jobs as the API shows them."""

from marshmallow import fields, validate

from core.exports.formats import DELIMITERS, FORMATS
from core.jobs.tables import State
from schemas.base import Moment, Paging, Schema, Text

LONGEST_POLL_SECONDS = 60


class JobProgressSchema(Schema):
    done = fields.Integer()
    total = fields.Integer(allow_none=True)


class JobErrorSchema(Schema):
    code = fields.String()
    message = fields.String()
    reason = fields.String()
    errors = fields.Dict()


class JobAttemptSchema(Schema):
    attempt = fields.Integer()
    at = fields.String()
    code = fields.String()
    message = fields.String()


class JobSchema(Schema):
    id = fields.String()
    kind = fields.String()
    state = fields.Enum(State, by_value=True)
    progress = fields.Nested(JobProgressSchema)
    attempts = fields.Integer()
    result = fields.Dict(allow_none=True)
    error = fields.Nested(JobErrorSchema, allow_none=True)
    history = fields.List(fields.Nested(JobAttemptSchema))
    cancel_requested = fields.Boolean()
    user = fields.String()
    request_id = fields.String()
    created_at = Moment()
    run_at = Moment()
    started_at = Moment(allow_none=True)
    finished_at = Moment(allow_none=True)


class JobListSchema(Schema):
    jobs = fields.List(fields.Nested(JobSchema))
    total = fields.Integer()


class JobQuerySchema(Paging):
    state = fields.Enum(State, by_value=True)
    kind = Text(64)


class JobPollSchema(Schema):
    wait = fields.Float(
        load_default=0,
        validate=validate.Range(0, LONGEST_POLL_SECONDS),
        metadata={"description": "Seconds to wait for the job to end."},
    )


class DownloadQuerySchema(Schema):
    token = Text(200, metadata={"description": "From `result.download_url`, in place of a key."})


class LayoutSchema(Schema):
    """The part of an export request that says what the file looks like."""

    format = fields.String(load_default="csv", validate=validate.OneOf(FORMATS))
    delimiter = fields.String(
        load_default=",",
        validate=validate.OneOf(DELIMITERS, error="Must be a comma, a semicolon or a tab."),
    )
