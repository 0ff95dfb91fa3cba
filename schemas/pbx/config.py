"""Requests and answers of apply, plan, status and rollback."""

from typing import Any

from marshmallow import fields

from core.pbx.apply.tables import State
from schemas.base import Moment, OkSchema, Schema, Whole


def _means(description: str) -> dict[str, Any]:
    return {"metadata": {"description": description}}


_SWITCH = _means("`connected`, `unreachable`, or `none` if no switch is attached.")


class ApplySchema(Schema):
    force = fields.Boolean(
        load_default=False, **_means("Restart a profile even if that drops calls.")
    )


class RollbackSchema(ApplySchema):
    generation = Whole(1, required=True)


class PlanQuerySchema(Schema):
    generation = Whole(1, load_default=None, **_means("Plan a rollback to this generation."))


class StartedGatewaySchema(Schema):
    name = fields.String()
    state = fields.String(**_means("As the switch names it, such as `REGED` or `FAIL_WAIT`."))
    registered = fields.Boolean()


class AppliedSchema(OkSchema):
    generation = fields.Integer()
    reloaded = fields.Boolean(**_means("False if no switch is attached."))
    commands = fields.List(fields.String())
    waiting_for_calls = fields.Integer(**_means("Calls that a profile restart still waits for."))
    gateways = fields.List(fields.Nested(StartedGatewaySchema))
    warnings = fields.List(fields.String())


class ConfigChangeSchema(Schema):
    section = fields.String()
    action = fields.String(**_means("`add`, `remove`, `change` or `reorder`."))
    name = fields.String()
    before = fields.Dict(allow_none=True)
    after = fields.Dict(allow_none=True)


class ConfigPlanSchema(Schema):
    generation = fields.Integer(allow_none=True, **_means("What the changes are measured from."))
    switch = fields.String(**_SWITCH)
    changes = fields.List(fields.Nested(ConfigChangeSchema))
    commands = fields.List(fields.String())
    restarts = fields.List(fields.String(), **_means("The profiles that have to restart."))
    drops_calls = fields.Boolean(**_means("Whether a forced apply drops calls in progress."))
    calls_at_risk = fields.Integer(allow_none=True, **_means("How many it would drop now."))


class ApplyErrorSchema(Schema):
    code = fields.String()
    message = fields.String()


class ConfigStatusSchema(Schema):
    in_sync = fields.Boolean(**_means("Whether the switch runs the stored configuration."))
    state = fields.String(
        **_means(
            "`in_sync`, `pending`, `waiting_for_calls`, `drifted`, `failed`, `unreachable` "
            "or `no_switch`."
        )
    )
    auto_apply = fields.Boolean()
    switch = fields.String(**_SWITCH)
    generation = fields.Integer(allow_none=True, **_means("The one that belongs in the folder."))
    loaded_generation = fields.Integer(allow_none=True, **_means("The one that the switch names."))
    applied_at = Moment(allow_none=True)
    pending_changes = fields.Integer()
    waiting_for_calls = fields.Integer()
    findings = fields.List(fields.String())
    error = fields.Nested(ApplyErrorSchema, allow_none=True)


class GenerationSchema(Schema):
    id = fields.Integer()
    state = fields.Enum(State, by_value=True)
    reason = fields.String()
    user = fields.String()
    created_at = Moment()
    applied_at = Moment(allow_none=True)
    error = fields.Nested(ApplyErrorSchema, allow_none=True)


class GenerationPageSchema(Schema):
    generations = fields.List(fields.Nested(GenerationSchema))
    total = fields.Integer()
