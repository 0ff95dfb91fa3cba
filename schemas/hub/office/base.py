"""The fields, the paging and the error body that the back-office API is built from."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate

from core.hub import money
from core.hub.tenants.owned import Listing
from schemas.base import LARGEST_PAGE, Moment, Schema, Text, Whole

# Room for all 17 digits of a small float, while a product still fits `money.EXACT`.
_MOST_DECIMALS = 36


class Time(Moment):
    def __init__(self, **options: Any) -> None:
        super().__init__(timespec="seconds", **options)


class Name(Text):
    """An id or a name that may not be empty."""

    def __init__(self, most: int = 255, **options: Any) -> None:
        super().__init__(most, least=1, strip=True, **options)


class Amount(Whole):
    """In the currency's minor unit."""

    def __init__(self, least: int = 1, **options: Any) -> None:
        super().__init__(least, money.LARGEST_AMOUNT, **options)


class Exact(fields.Decimal):
    """Read from a number, or from text for more digits than a float has. Written as a number."""

    def __init__(self, *, positive: bool = False, most: int = money.LARGEST_AMOUNT, **options: Any):
        super().__init__(**options)
        self.positive, self.most = positive, most

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Decimal:
        number = super()._deserialize(value, attr, data, **kwargs)
        if number < 0 or (self.positive and number == 0):
            rule = "be positive" if self.positive else "not be negative"
            raise ValidationError(f"{attr} must {rule}")
        if number > self.most or abs(int(number.as_tuple().exponent)) > _MOST_DECIMALS:
            raise ValidationError(
                f"{attr} must be at most {self.most}, with at most {_MOST_DECIMALS} decimals"
            )
        return number.copy_abs()

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        return None if value is None else float(value)


class Parsed(Text):
    """Text that a function checks and tidies, or refuses with a ValueError."""

    def __init__(self, parse: Callable[[str], str], **options: Any) -> None:
        super().__init__(strip=True, **options)
        self.parse = parse

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        try:
            return self.parse(super()._deserialize(value, attr, data, **kwargs))
        except ValueError as error:
            raise ValidationError(str(error)) from None


def currency(**options: Any) -> Parsed:
    return Parsed(money.currency_code, **options)


def sort_by(*columns: str, default: str = "-created_at") -> fields.String:
    choices = [sign + name for name in ("created_at", *columns) for sign in ("", "-")]
    return fields.String(load_default=default, validate=validate.OneOf(choices))


class ListingSchema(Schema):
    """Loads `listing`, whose filters are a subclass's fields, and beside it those named `apart`."""

    apart: tuple[str, ...] = ()

    skip = Whole(load_default=0)
    limit = Whole(1, LARGEST_PAGE, load_default=100)
    sort = sort_by()

    @post_load
    def _gather(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        others = {name: data.pop(name) for name in self.apart if name in data}
        listing = Listing(data.pop("skip"), data.pop("limit"), data.pop("sort"), data)
        return {"listing": listing, **others}


def page_of(item: type[Schema], *also_as: str) -> type[Schema]:
    """The items are `results`, and again under any name that a route is documented with."""
    lists = {
        name: fields.List(fields.Nested(item), attribute="results", dump_only=True)
        for name in ("results", *also_as)
    }
    counts = {name: fields.Integer() for name in ("total", "skip", "limit")}
    name = item.__name__.removesuffix("Schema") + "PageSchema"
    return type(name, (Schema,), {**lists, **counts})


class OwnedSchema(Schema):
    id = fields.String()
    tenant_id = fields.String()
    created_at = Time()


class OfficeCauseSchema(Schema):
    code = fields.String(required=True)
    message = fields.String(required=True)
    details = fields.Dict(required=True)


class OfficeErrorSchema(Schema):
    error = fields.Nested(OfficeCauseSchema, required=True)
