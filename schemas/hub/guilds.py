"""The seat verification API."""

from typing import Any

from marshmallow import INCLUDE, ValidationError, fields, post_load, validate

from core import leases
from core.hub.licenses.claims import Claim
from core.hub.licenses.guilds import Draft
from core.hub.licenses.issuing import KEY_RULE
from core.hub.licenses.tables import SeatKind
from schemas.base import LARGEST_PAGE, Echoed, Moment, Schema, Text, Whole
from schemas.hub.admin_licences import MOST_SEATS

_GROUPS = ("product", "owner", "validity", "activation", "metadata", "verification")
_NOTES = ("product_name", "product_id", "owner_email", "notes", "reseller", "checksum")


def _check_key(key: str) -> None:
    if not leases.is_key(key):
        raise ValidationError(KEY_RULE)


class WordOr(fields.Field[Any]):
    """One word, such as `never`, or what another field takes."""

    def __init__(self, word: str, other: fields.Field[Any], json_type: str, **options: Any) -> None:
        choices = [{"type": json_type}, {"type": "string", "enum": [word]}]
        super().__init__(metadata={"anyOf": choices}, **options)
        self.word, self.other = word, other

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        return value if value == self.word else self.other._serialize(value, attr, obj)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        return value if value == self.word else self.other.deserialize(value)


class ProductSchema(Schema):
    product_name = Text(data_key="name")
    product_id = Text(data_key="id")


class OwnerSchema(Schema):
    owner_id = Text(least=1, strip=True, data_key="userId")
    owner_email = Text(
        data_key="email",
        validate=validate.Regexp(r"$|[^@\s]+@[^@\s]+$", error="Not an email address."),
    )


class NewOwnerSchema(OwnerSchema):
    owner_id = Text(least=1, strip=True, data_key="userId", required=True)


class ValiditySchema(Schema):
    issued_at = Moment(data_key="issuedAt")
    expires_at = WordOr("never", Moment(), "string", data_key="expiresAt")
    duration_days = WordOr("lifetime", Whole(1, 36_500), "integer", data_key="durationDays")


class GuildSeatsSchema(Schema):
    max_guilds = Whole(1, MOST_SEATS, data_key="maxGuilds")
    guilds = fields.List(
        Text(least=1), data_key="activeGuilds", validate=validate.Length(max=LARGEST_PAGE)
    )


class RemarksSchema(Schema):
    notes = Text(10_000)
    reseller = Text()


class LastVerificationSchema(Schema):
    last_verified = Moment(data_key="lastVerified", allow_none=True)
    checksum = Text()


class GuildLicenseSchema(Schema):
    id = fields.String(data_key="_id", metadata={"description": "Ignored in a request."})
    key = Text(data_key="licenseKey", strip=True, validate=_check_key)
    product = fields.Nested(ProductSchema)
    owner = fields.Nested(OwnerSchema)
    validity = fields.Nested(ValiditySchema)
    status = fields.String(validate=validate.OneOf(("active", "inactive")))
    activation = fields.Nested(GuildSeatsSchema)
    metadata = fields.Nested(RemarksSchema)
    verification = fields.Nested(LastVerificationSchema)

    @post_load
    def build(self, given: dict[str, Any], **_: Any) -> Draft:
        flat = {name: it for group in _GROUPS for name, it in given.get(group, {}).items()}
        notes = {name: flat.pop(name) for name in _NOTES if name in flat}
        is_active = given["status"] == "active" if "status" in given else None
        return Draft(key=given.get("key"), is_active=is_active, notes=notes, **flat)


class NewGuildLicenseSchema(GuildLicenseSchema):
    owner = fields.Nested(NewOwnerSchema, required=True)


class OneGuildLicenseSchema(Schema):
    success = fields.Boolean(dump_default=True)
    message = fields.String()
    license = fields.Nested(GuildLicenseSchema)


class GuildLicenseQuerySchema(Schema):
    limit = Whole(1, LARGEST_PAGE, load_default=LARGEST_PAGE)
    offset = Whole(load_default=0)


class GuildLicenseListSchema(Schema):
    success = fields.Boolean(dump_default=True)
    licenses = fields.List(fields.Nested(GuildLicenseSchema))
    total = fields.Integer()


class GuildSchema(Echoed):
    holder = Text(least=1, required=True, data_key="discordServerId")


class GuildClaimSchema(GuildSchema):
    license_key = Text(least=1, required=True, data_key="licenseKey")
    device_id = Text(data_key="deviceId")

    @post_load
    def build(self, given: dict[str, Any], **_: Any) -> Claim:
        return Claim(**given, kind=SeatKind.GUILD)


class GuildVerdictSchema(Schema):
    valid = fields.Boolean()
    reason = fields.String()
    license = fields.Nested(GuildLicenseSchema)


class GuildReleasedSchema(Schema):
    success = fields.Boolean(dump_default=True)
    message = fields.String()
    released = fields.Boolean()


class VerificationQuerySchema(Schema):
    key = Text(data_key="licenseKey")
    holder = Text(data_key="discordServerId")
    success = fields.Boolean()
    limit = Whole(1, LARGEST_PAGE, load_default=100)
    offset = Whole(load_default=0)


class VerificationSchema(Schema):
    license_key = fields.String(data_key="licenseKey")
    guild = fields.String(data_key="discordServerId", allow_none=True)
    device = fields.String(data_key="deviceId", allow_none=True)
    action = fields.String(metadata={"enum": ["activate", "verify", "heartbeat"]})
    success = fields.Boolean()
    reason = fields.String()
    at = Moment(data_key="timestamp")
    ip = fields.String(data_key="ipAddress")


class VerificationListSchema(Schema):
    success = fields.Boolean(dump_default=True)
    logs = fields.List(fields.Nested(VerificationSchema))
    total = fields.Integer()


class GuildErrorSchema(Schema):
    success = fields.Boolean(required=True)
    valid = fields.Boolean(required=True)
    code = fields.String(required=True)
    error = fields.String(required=True)
    details = fields.List(fields.Dict())

    class Meta:
        unknown = INCLUDE
