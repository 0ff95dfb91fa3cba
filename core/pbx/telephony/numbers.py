"""How a country dials: its prefixes, its emergency numbers, and a number's normal form."""

import re
from dataclasses import dataclass
from functools import cache

import phonenumbers

# Shorter numbers are service numbers even if they start like a long one, as Australia's 000 does.
SUBSCRIBER = "[1-9][0-9]{4,14}"
UNCHANGED = "[0-9*#]{1,32}"


@dataclass(frozen=True)
class Country:
    code: str
    international_prefix: str
    national_prefix: str
    emergency: tuple[str, ...]

    @property
    def forms(self) -> list[tuple[str, str]]:
        """Pairs of an expression with one capture, and what goes before the captured digits.

        The first that matches gives the normal form. Anything else is not a number.
        """
        forms = [(rf"(?:\+|{self.international_prefix})({SUBSCRIBER})", "+")]
        if self.national_prefix:
            forms.append((f"{self.national_prefix}({SUBSCRIBER})", f"+{self.code}"))
        return [*forms, (f"({UNCHANGED})", "")]

    def normalise(self, number: str) -> str | None:
        for expression, prefix in self.forms:
            if found := re.fullmatch(expression, number):
                return prefix + found[1]
        return None

    def did_digits(self, did: str) -> str:
        """What tells dialled numbers apart: providers send them with and without the plus."""
        return (self.normalise(did) or did).removeprefix("+")


@cache
def country(code: str) -> Country:
    """The country with this calling code. Without one, national numbers stay as they are."""
    region = phonenumbers.region_code_for_country_code(int(code or 0))
    facts = phonenumbers.PhoneMetadata.metadata_for_region(region)
    if facts is None:
        return Country(code, "00", "", ("112",))
    prefixes = (facts.international_prefix, facts.preferred_international_prefix, "00")
    short = (f"{number:0{width}}" for width in (2, 3) for number in range(10**width))
    return Country(
        code,
        next(prefix for prefix in prefixes if prefix and prefix.isdigit()),
        facts.national_prefix or "",
        tuple(number for number in short if phonenumbers.is_emergency_number(number, region)),
    )


def phone_number(text: str) -> str | None:
    """The digits of a number as people write it, `+49 (0)30 / 12-34`; None for other text."""
    if text.startswith(("+", "00")):
        text = text.replace("(0)", "")
    digits = re.sub(r"[ ()/.-]", "", text)
    return digits if re.fullmatch(r"\+?[0-9]{1,32}", digits) else None
