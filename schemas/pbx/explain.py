"""The question and the answer of `POST /config/explain`."""

from typing import Any

from marshmallow import ValidationError, fields, post_load, validates_schema

from core.pbx.render.explain import Call
from core.pbx.telephony import numbers, rules
from schemas.base import Schema, Text


def _said(description: str) -> dict[str, str]:
    return {"description": description}


class ExplainSchema(Schema):
    number = Text(64, strip=True, load_default="", metadata=_said("What is dialled."))
    user = Text(64, strip=True, load_default="", metadata=_said("The user who calls."))
    gateway = Text(64, strip=True, load_default="", metadata=_said("The gateway that calls."))
    source_ip = Text(64, strip=True, load_default="", metadata=_said("Where the call comes from."))

    @validates_schema
    def _has_one_caller(self, call: dict[str, str], **_: Any) -> None:
        if call["source_ip"] and not rules.is_address(call["source_ip"]):
            raise ValidationError("Must be an IP address.", "source_ip")
        if call["user"] and call["gateway"]:
            raise ValidationError("Must be left out when a user is given.", "gateway")
        if not (call["user"] or call["gateway"] or call["source_ip"]):
            raise ValidationError("Give a user, a gateway or a source_ip.", "user")
        if call["user"] and not call["number"]:
            raise ValidationError("Must be given for a user's call.", "number")

    @post_load
    def _call(self, call: dict[str, str], **_: Any) -> Call:
        return Call(**call | {"number": numbers.phone_number(call["number"]) or call["number"]})


class CallTargetSchema(Schema):
    user = fields.String()
    extension = fields.String()
    gateway = fields.String()
    number = fields.String(metadata=_said("What the gateway is sent."))


class ExplanationSchema(Schema):
    direction = fields.String(metadata=_said("inbound, outbound, internal, or empty."))
    number = fields.String(metadata=_said("The dialled number, normalised."))
    route = fields.String(
        metadata=_said(
            "extension, user_route, pattern_route, default_gateway, inbound_route or "
            "default_extension; empty for a refused call."
        )
    )
    targets = fields.List(fields.Nested(CallTargetSchema), metadata=_said("All ring together."))
    caller_id = fields.String(metadata=_said("The number shown for a user's call."))
    refusal = fields.String(
        metadata=_said(
            "blocked, caller_off, unknown_source, bad_number, extension_off or no_route; "
            "empty for a call that goes through."
        )
    )
    reasons = fields.List(fields.String())
