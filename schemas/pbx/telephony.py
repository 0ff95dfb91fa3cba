"""Extensions, users, gateways and routes, in the console's shapes.

These check types only. What a value may hold is in `core.pbx.telephony.fields`.
"""

from typing import Any

from marshmallow import fields, post_load, pre_load

from core.pbx.telephony import rules
from schemas.base import OkSchema, Schema, Text, Whole
from schemas.pbx.sent_back import SentBack


class ItemSchema(Schema):
    """An object from a list may be sent back as it is: its read-only fields are ignored."""

    @pre_load
    def _without_read_only(self, body: Any, **_: Any) -> Any:
        if not isinstance(body, dict):
            return body
        read_only = self.dump_fields.keys() - self.load_fields.keys()
        return {name: value for name, value in body.items() if name not in read_only}


class Edit(Schema):
    """The body of a PUT, in which no field is required."""

    def __init__(self, **options: Any) -> None:
        options["partial"] = True
        super().__init__(**options)


class Port(Whole):
    """The console sends null for a field that was emptied, which gives the usual port."""

    def __init__(self, usual: int) -> None:
        super().__init__(1, 65535, allow_none=True)
        self.usual = usual

    def deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        return self.usual if value is None else super().deserialize(value, *args, **kwargs)


class Addresses(fields.List[str]):
    def __init__(self) -> None:
        super().__init__(Text())

    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> Any:
        return tuple(super()._deserialize(value, *args, **kwargs))


class ExtensionSchema(ItemSchema):
    extension = Text(required=True, metadata={"example": "1001"})
    description = Text()
    enabled = fields.Boolean()


class SipUserSchema(ItemSchema):
    username = Text(required=True, metadata={"example": "alice"})
    password = Text(load_only=True, metadata={"description": "Empty on an edit: keep it."})
    extension = Text()
    caller_id = Text()
    enabled = fields.Boolean()
    has_password = fields.Boolean(dump_only=True)


class AclUserSchema(ItemSchema):
    username = Text(required=True, metadata={"example": "door"})
    ip = Text(metadata={"description": "The first of `ips`.", "example": "192.0.2.30"})
    ips = Addresses()
    port = Port(5060)
    extension = Text()
    caller_id = Text()
    enabled = fields.Boolean()

    def get_attribute(self, obj: Any, attr: str, default: Any) -> Any:
        return obj.ips[0] if attr == "ip" else getattr(obj, attr)


class NewAclUserSchema(AclUserSchema):
    @post_load
    def _with_all_addresses(self, user: dict[str, Any], **_: Any) -> dict[str, Any]:
        if first := user.pop("ip", ""):
            user["ips"] = (first, *user.get("ips", ()))
        return user


class GatewaySchema(ItemSchema):
    name = Text(required=True, metadata={"example": "provider"})
    description = Text()
    type = Text(metadata={"enum": list(rules.GATEWAY_TYPES)})
    host = Text(required=True, metadata={"example": "sip.example.com"})
    port = Port(5060)
    username = Text()
    password = Text(metadata={"description": "Always empty in a list. Empty on an edit: keep it."})
    has_password = fields.Boolean(dump_only=True)
    register = fields.Boolean()
    transport = Text(metadata={"enum": list(rules.TRANSPORTS)})
    auth_username = Text()
    from_user = Text()
    from_domain = Text()
    inbound_ips = Addresses()
    enabled = fields.Boolean()

    def get_attribute(self, obj: Any, attr: str, default: Any) -> Any:
        if attr == "has_password":
            return bool(obj.password)
        return "" if attr == "password" else getattr(obj, attr)


class InboundRouteNameSchema(Schema):
    """Beside the gateway in the path, as much as it takes to single out one route."""

    extension = Text()
    did = Text()
    to_gateway = Text()


class InboundRouteSchema(InboundRouteNameSchema):
    gateway = Text()
    description = Text()
    enabled = fields.Boolean()


class UserRouteSchema(Schema):
    username = Text(required=True)
    gateway = Text(required=True)
    description = Text()
    enabled = fields.Boolean()


class PatternRouteSchema(Schema):
    pattern = Text(required=True, metadata={"example": "+49"})
    gateway = Text(required=True)
    strip = Text(metadata={"description": "A prefix to remove from the number."})
    prepend = Text()
    description = Text()
    enabled = fields.Boolean()
    position = Whole(load_only=True, metadata={"description": "Its place in the list, from 0."})


class ExtensionEditSchema(Edit, ExtensionSchema):
    pass


class SipUserEditSchema(Edit, SipUserSchema):
    pass


class AclUserEditSchema(Edit, AclUserSchema):
    pass


class GatewayEditSchema(SentBack, Edit, GatewaySchema):
    pass


class UserRouteEditSchema(Edit, UserRouteSchema):
    pass


class PatternRouteEditSchema(Edit, PatternRouteSchema):
    pass


class RouteDefaultsSchema(SentBack):
    gateway = Text()
    extension = Text()
    caller_id = Text()


class RoutesSchema(Schema):
    defaults = fields.Nested(RouteDefaultsSchema)
    inbound = fields.Nested(InboundRouteSchema, many=True)
    outbound = fields.Nested(PatternRouteSchema, many=True)
    user_routes = fields.Nested(UserRouteSchema, many=True)


class AddedRouteSchema(OkSchema):
    enabled = fields.Boolean(required=True)
    code = fields.String(metadata={"description": "`license_limit` if that kept the route off."})
    detail = fields.String()
