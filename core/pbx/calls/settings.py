"""Settings of the call log."""

from datetime import UTC, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from core.setting import Setting, whole


def _zone(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("must be a time zone of this host, such as Europe/Berlin") from None


CALL_RETENTION_DAYS = Setting(
    "SIPWRAPPER_CALL_RETENTION_DAYS",
    whole(0, 36500),
    365,
    "How long call records are kept; 0: for ever.",
)
CALL_TIME_ZONE: Setting[tzinfo] = Setting(
    "SIPWRAPPER_CALL_TIME_ZONE",
    _zone,
    UTC,
    "Where the days and months of the call log and its statistics begin.",
)
