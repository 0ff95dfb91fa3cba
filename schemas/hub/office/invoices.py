"""Invoices and payments."""

from typing import Any

from marshmallow import fields, post_load, validate

from core.hub import money
from core.hub.invoices.invoicing import InvoiceDraft
from core.hub.invoices.tables import Standing
from schemas.base import Schema, Text, Whole
from schemas.hub.office.base import (
    Amount,
    ListingSchema,
    Name,
    OwnedSchema,
    Time,
    currency,
    page_of,
    sort_by,
)


class InvoiceLineSchema(Schema):
    description = Name(1000, required=True)
    amount = Amount(-money.LARGEST_AMOUNT, required=True)


class InvoiceDraftSchema(Schema):
    customer_id = Name(required=True)
    subscription_id = Name(allow_none=True)
    reference = Name(allow_none=True, metadata={"description": "Its id in another system."})
    currency = currency()
    lines = fields.List(fields.Nested(InvoiceLineSchema), validate=validate.Length(max=500))
    include_usage = fields.Boolean(metadata={"description": "Bill the pending usage too."})
    usage_until = Time(end_of_day=True)
    due_in_days = Whole(0, 3650)
    due_at = Time(end_of_day=True)

    @post_load
    def _draft(self, data: dict[str, Any], **_: Any) -> InvoiceDraft:
        return InvoiceDraft(**data)


class InvoiceSchema(OwnedSchema):
    number = fields.String()
    reference = fields.String(allow_none=True)
    customer_id = fields.String()
    subscription_id = fields.String(allow_none=True)
    currency = fields.String()
    lines = fields.List(fields.Dict())
    total_amount = fields.Integer()
    amount_paid = fields.Integer()
    outstanding_amount = fields.Integer()
    status = fields.Enum(Standing, by_value=True)
    due_at = Time()
    paid_at = Time(allow_none=True)


class InvoiceQuerySchema(ListingSchema):
    apart = ("overdue",)

    customer_id = Name()
    subscription_id = Name()
    status = fields.Enum(Standing, by_value=True)
    overdue = fields.Boolean()
    sort = sort_by("due_at", "number", "total_amount")


class PaymentDraftSchema(Schema):
    invoice_id = Name(required=True)
    amount = Amount(required=True)
    currency = currency()
    method = Text(64, strip=True)
    reference = Name(allow_none=True, metadata={"description": "A repeated one counts once."})


class PaymentSchema(PaymentDraftSchema, OwnedSchema):
    customer_id = fields.String()


class PaymentQuerySchema(ListingSchema):
    customer_id = Name()
    invoice_id = Name()
    sort = sort_by("amount")


InvoicePageSchema = page_of(InvoiceSchema)
PaymentPageSchema = page_of(PaymentSchema)
