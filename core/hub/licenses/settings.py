"""Settings of the license server."""

from core.setting import Setting, whole

CLIENT_REQUESTS_PER_MINUTE = Setting(
    "SIPWRAPPER_CLIENT_REQUESTS_PER_MINUTE",
    whole(0),
    100,
    "Requests from one address to the hub's client routes; 0 is no limit.",
)
ADMIN_REQUESTS_PER_MINUTE = Setting(
    "SIPWRAPPER_ADMIN_REQUESTS_PER_MINUTE",
    whole(0),
    1000,
    "Requests with one credential to the hub's admin routes; 0 is no limit.",
)
HEARTBEATS_PER_MINUTE = Setting(
    "SIPWRAPPER_HEARTBEATS_PER_MINUTE", whole(0), 1, "Heartbeats of one seat; 0 is no limit."
)
STALE_SEAT_DAYS = Setting(
    "SIPWRAPPER_STALE_SEAT_DAYS",
    whole(0, 36_500),
    30,
    "Days without a verification after which a guild's seat is freed; 0 is never.",
)
VERIFICATION_RETENTION_DAYS = Setting(
    "SIPWRAPPER_VERIFICATION_RETENTION_DAYS",
    whole(0, 36_500),
    90,
    "Days that the verification log is kept; 0 is for ever.",
)
SEAT_ALERT_PERCENT = Setting(
    "SIPWRAPPER_SEAT_ALERT_PERCENT",
    whole(1, 100),
    80,
    "Share of a license's seats in use at which a webhook is sent.",
)
