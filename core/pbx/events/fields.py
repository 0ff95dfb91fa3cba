"""Reads an event's fields, most of which a stranger can fill with anything."""

from datetime import UTC, datetime
from ipaddress import ip_address

from adapters.freeswitch import Event

_LONGEST = 128
_LARGEST_SECONDS = 2**31 - 1


class Fields:
    """A field that is missing or makes no sense reads as empty."""

    def __init__(self, event: Event) -> None:
        self._event = event
        self.kind = self.text("Event-Subclass") or self.text("Event-Name")

    @property
    def is_calling_leg(self) -> bool:
        """The switch calls that leg inbound, whichever way the call goes."""
        return self.text("Call-Direction") == "inbound"

    def text(self, name: str) -> str:
        """One short line that either store can hold."""
        value = self._event.get(name, "")[:_LONGEST]
        if value.isprintable():
            return value
        return "".join(each if each.isprintable() else "\ufffd" for each in value)

    def variable(self, name: str) -> str:
        return self.text(f"variable_{name}")

    def seconds(self, variable: str) -> int:
        digits = self.variable(variable)
        return min(int(digits), _LARGEST_SECONDS) if digits.isdecimal() else 0

    def moment(self, variable: str) -> datetime | None:
        digits = self.variable(variable)
        if not digits.isdecimal() or len(digits) > 10 or not int(digits):
            return None
        return datetime.fromtimestamp(int(digits), UTC)

    def address(self, name: str) -> str:
        """In the form in which the address lists hold it."""
        try:
            address = ip_address(self.text(name).strip("[]").partition("%")[0])
        except ValueError:
            return ""
        return str(getattr(address, "ipv4_mapped", None) or address)
