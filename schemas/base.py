"""The fields and the small schemas that every API is built from."""

from datetime import UTC, date, datetime, time
from typing import Any

import marshmallow
from marshmallow import EXCLUDE, fields, validate

LARGEST_PAGE = 1000
LARGEST_WHOLE = 2**31 - 1


class Schema(marshmallow.Schema):
    """Refuses a field that it does not know, so that a misspelt one is not silently dropped."""


class Echoed(Schema):
    """For bodies that a client echoes from an answer, with fields that it cannot change."""

    class Meta:
        unknown = EXCLUDE


class Text(fields.String):
    """Text that either store can hold, of `least` to `most` characters."""

    def __init__(self, most: int = 255, *, least: int = 0, strip: bool = False, **options: Any):
        super().__init__(**options)
        self.strip = strip
        length = f"Must have {least} to {most} characters." if least else None
        self.validators.insert(0, validate.Length(least or None, most, error=length))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data, **kwargs)
        if cause := unstorable(text):
            raise marshmallow.ValidationError(cause)
        return text.strip() if self.strip else text


def unstorable(text: str) -> str | None:
    if "\0" in text:
        return "Must not contain a NUL character."
    try:
        text.encode()
    except UnicodeEncodeError:
        return "Must be valid Unicode."
    return None


class Whole(fields.Integer):
    """A whole number within bounds. Digits as text count; a fraction does not."""

    def __init__(self, least: int = 0, most: int = LARGEST_WHOLE, **options: Any) -> None:
        super().__init__(**options)
        self.validators.insert(0, validate.Range(least, most))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> int:
        if isinstance(value, float) and not value.is_integer():
            raise self.make_error("invalid")
        return super()._deserialize(value, attr, data, **kwargs)


class Moment(fields.DateTime):
    """Written in UTC with a `Z`. Read with any offset, without one as UTC, or as a whole day.

    A day means its first moment, or with `end_of_day` its last.
    """

    def __init__(self, *, end_of_day: bool = False, timespec: str = "milliseconds", **options: Any):
        super().__init__(**options)
        self.end_of_day, self.timespec = end_of_day, timespec

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> str | None:
        if value is None or isinstance(value, str):
            return value
        return str(value.astimezone(UTC).isoformat(timespec=self.timespec)[:-6] + "Z")

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> datetime:
        try:
            moment = self._parsed(value.strip()).astimezone(UTC)
        except (AttributeError, ValueError, OverflowError):
            raise marshmallow.ValidationError(
                "Must be an ISO date or time, such as 2026-03-29 or 2026-03-29T10:00:00+02:00."
            ) from None
        if not 1900 <= moment.year <= 9000:
            raise marshmallow.ValidationError("Must lie between the years 1900 and 9000.")
        return moment

    def _parsed(self, text: str) -> datetime:
        if len(text) <= len("2026-03-29"):
            edge = time.max if self.end_of_day else time.min
            return datetime.combine(date.fromisoformat(text), edge, UTC)
        # In a query string an unescaped plus sign arrives as a space.
        moment = datetime.fromisoformat(text[:11] + text[11:].replace(" ", "+"))
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


class Paging(Schema):
    limit = Whole(1, LARGEST_PAGE, load_default=50)
    offset = Whole(load_default=0)


class OkSchema(Schema):
    """Return a dict from the view; an empty one gives the defaults."""

    success = fields.Boolean(dump_default=True, metadata={"example": True})
    message = fields.String(dump_default="ok")


class RefusalSchema(Schema):
    success = fields.Boolean(required=True, metadata={"example": False})
    message = fields.String(required=True, metadata={"description": "The same as `code`."})
    code = fields.String(required=True)
    detail = fields.String(required=True, metadata={"description": "The cause, for people."})
    reason = fields.String()
    errors = fields.Dict(keys=fields.String(), values=fields.List(fields.String()))

    class Meta:
        unknown = marshmallow.INCLUDE
