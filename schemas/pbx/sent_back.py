"""The bodies that the console sends back whole, with fields that a schema need not know."""

from difflib import get_close_matches
from typing import Any

from marshmallow import ValidationError, pre_load

from schemas.base import Echoed

_LIKENESS = 0.85
_MOST_COMPARED = 50


class SentBack(Echoed):
    """Ignores an unknown field, unless that would answer "ok" to an edit that is not made."""

    @pre_load
    def _refuse_mistakes(self, body: Any, **_: Any) -> Any:
        if not isinstance(body, dict):
            return body
        unknown = [name for name in body if name not in self.fields]
        absent = [name for name in self.load_fields if name not in body]
        errors = {}
        for name in unknown[:_MOST_COMPARED]:
            if meant := get_close_matches(name[:100].lower(), absent, 1, _LIKENESS):
                errors[name] = [f"Unknown field. Did you mean {meant[0]}?"]
            elif len(unknown) == len(body):
                errors[name] = ["Unknown field."]
        if errors:
            raise ValidationError(errors)
        return body
