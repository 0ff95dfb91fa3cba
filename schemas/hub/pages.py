"""The forms and filters of the hub's pages that no API has."""

from datetime import date

from marshmallow import fields, validate

from core.hub.licenses.tables import Status
from core.hub.monitoring.tables import AnomalyKind
from core.leases import Tier
from schemas.base import Paging, Schema, Text, Whole
from schemas.hub.admin_licences import MOST_SEATS
from schemas.hub.license_panel import LicenseIdsSchema
from schemas.hub.office.base import Exact, Name

_MOST_MONTHS = 1200
_DAYS = validate.Range(date(1900, 1, 1), date(9000, 12, 31))


class SearchQuerySchema(Paging):
    q = Text(200, strip=True, load_default="")


class LicenseQuerySchema(Paging):
    status = fields.Enum(Status, by_value=True)
    customer_id = Whole(1)


class _TermsSchema(Schema):
    tier = fields.Enum(Tier, by_value=True)
    max_connections = Whole(1, MOST_SEATS)
    max_seats = Whole(1, MOST_SEATS)
    client_name = Text(strip=True)
    version = Text(64, strip=True)


class NewLicenseSchema(_TermsSchema):
    months = Whole(1, _MOST_MONTHS)
    lifetime = fields.Boolean()


class LicenseEditSchema(_TermsSchema):
    last_day = fields.Date(allow_none=True, validate=_DAYS)


class RenewalSchema(Schema):
    months = Whole(1, _MOST_MONTHS, required=True)


class BulkActionSchema(LicenseIdsSchema):
    deed = fields.String(required=True, validate=validate.OneOf(("suspend", "resume", "delete")))


class AllocationFormSchema(Schema):
    type = Text(64, required=True)
    count = Whole(1, 1000, load_default=1)


class AnomalyFilterSchema(Paging):
    state = fields.String(validate=validate.OneOf(("open", "resolved", "all")), load_default="open")
    kind = fields.Enum(AnomalyKind, by_value=True)


class ResolutionSchema(Schema):
    note = Text(1000, strip=True)


class StatementQuerySchema(Schema):
    services = Whole(load_default=0)
    invoices = Whole(load_default=0)
    dunning = Whole(load_default=0)


class ServiceStepSchema(Schema):
    step = fields.String(required=True, validate=validate.OneOf(["activate", "suspend", "resume"]))


class PaymentFormSchema(Schema):
    invoice_id = Name(required=True)
    amount = Exact(positive=True, required=True)
    reference = Name()
