"""Subscribers and IP pools."""

from decimal import Decimal
from ipaddress import IPv4Network
from typing import Any

from marshmallow import fields, post_load, validate

from core.hub.services.provisioning import Order
from core.hub.subscribers.enrolment import SubscriberDraft
from core.hub.subscribers.tables import Access
from schemas.base import Schema, Text, Whole
from schemas.hub.office.base import (
    Exact,
    ListingSchema,
    Name,
    OwnedSchema,
    Parsed,
    Time,
    page_of,
    sort_by,
)


class Username(Name):
    """What FreeRADIUS's stock filter lets through and its queries do not escape."""

    def __init__(self, **options: Any) -> None:
        rule = validate.Regexp(
            r"[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)*(@[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)+)?\Z",
            error="Must have letters, digits, - _ and single dots, and may end in @realm.tld.",
        )
        super().__init__(64, validate=rule, **options)


class Password(Text):
    """FreeRADIUS unquotes and unescapes a value from SQL, and expands one in backticks."""

    def __init__(self, **options: Any) -> None:
        rule = validate.Regexp(
            r"""(?!["'`])[ -\[\]-~]*\Z""",
            error="Must be printable ASCII without a backslash, and not start with a quote.",
        )
        super().__init__(128, least=8, validate=rule, load_only=True, **options)


class Mbps(Whole):
    """The WISPr attributes hold bits a second in 32 bits."""

    def __init__(self, **options: Any) -> None:
        super().__init__(1, 4294, **options)


class BandwidthSchema(Schema):
    download_mbps = Mbps(allow_none=True)
    upload_mbps = Mbps(allow_none=True)


class _SubscriberTerms(Schema):
    password = Password()
    bandwidth_profile = fields.Nested(BandwidthSchema)
    price_per_gb = Exact()


class SubscriberEditSchema(_SubscriberTerms):
    @post_load
    def _flatten(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return data.pop("bandwidth_profile", {}) | data


class NewSubscriberSchema(_SubscriberTerms):
    """Loads the order of a service that has this subscriber."""

    username = Username(required=True)
    password = Password(required=True)
    customer_id = Name(required=True)
    subscription_id = Name()
    service_type = Name(64, load_default="internet")
    status = fields.String(load_default="active", validate=validate.OneOf(["active", "pending"]))
    allocate_ip = fields.Boolean(load_default=True)
    ip_pool_name = Name()
    price_per_gb = Exact(load_default=Decimal(0))

    @post_load
    def _order(self, data: dict[str, Any], **_: Any) -> Order:
        return Order(
            customer_id=data.pop("customer_id"),
            service_type=data.pop("service_type"),
            service_name=data["username"],
            subscription_id=data.pop("subscription_id", None),
            auto_activate=data.pop("status") == "active",
            subscriber=SubscriberDraft(**data.pop("bandwidth_profile", {}), **data),
        )


class SubscriberSchema(OwnedSchema):
    username = fields.String()
    customer_id = fields.String()
    service_id = fields.String()
    service_type = fields.String()
    subscription_id = fields.String()
    status = fields.Enum(Access, by_value=True)
    static_ipv4 = fields.String(allow_none=True)
    ip_pool_name = fields.String(attribute="pool.name", dump_default=None, allow_none=True)
    bandwidth_profile = fields.Function(BandwidthSchema().dump, metadata={"type": "object"})
    price_per_gb = Exact()
    radius_created = fields.Boolean()
    synced = fields.Boolean(metadata={"description": "RADIUS and NetBox have the latest change."})
    terminated_at = Time(allow_none=True)


class SubscriberQuerySchema(ListingSchema):
    customer_id = Name()
    username = Name()
    status = fields.Enum(Access, by_value=True)
    sort = sort_by("username")


class IpPoolDraftSchema(Schema):
    name = Name(required=True)
    cidr = Parsed(lambda text: str(IPv4Network(text)), allow_none=True)
    reserved = Whole(metadata={"description": "Addresses at the start that are not given out."})
    netbox_prefix_id = Whole(1, allow_none=True)
    netbox_range_id = Whole(1, allow_none=True)


class IpPoolSchema(IpPoolDraftSchema, OwnedSchema):
    size = fields.Integer(allow_none=True, metadata={"description": "Null for a pool in NetBox."})
    in_use = fields.Integer()


class IpPoolQuerySchema(ListingSchema):
    sort = sort_by("name")


SubscriberPageSchema = page_of(SubscriberSchema)
IpPoolPageSchema = page_of(IpPoolSchema)
