"""Settings of access to the back office."""

from core.hub import money
from core.setting import Setting, whole

CURRENCY = Setting(
    "SIPWRAPPER_CURRENCY",
    money.currency_code,
    "USD",
    "The currency of the tenant `default`, and of a new tenant that names none.",
)
ACCESS_TOKEN_SECONDS = Setting(
    "SIPWRAPPER_ACCESS_TOKEN_SECONDS", whole(60, 86_400), 3600, "Life of an access token."
)
REFRESH_TOKEN_DAYS = Setting(
    "SIPWRAPPER_REFRESH_TOKEN_DAYS", whole(1, 365), 30, "Life of an unused refresh token."
)
LOGINS_PER_MINUTE = Setting(
    "SIPWRAPPER_OFFICE_LOGINS_PER_MINUTE",
    whole(0),
    20,
    "Back-office passwords that one address may try; 0 is no limit.",
)
TENANT_REQUESTS_PER_MINUTE = Setting(
    "SIPWRAPPER_OFFICE_TENANT_REQUESTS_PER_MINUTE",
    whole(0),
    100,
    "Back-office requests of a tenant with its users' API keys; 0 is no limit.",
)
USER_REQUESTS_PER_MINUTE = Setting(
    "SIPWRAPPER_OFFICE_USER_REQUESTS_PER_MINUTE",
    whole(0),
    1000,
    "Back-office requests of a user with a token or a staff key; 0 is no limit.",
)
BULK_REQUESTS_PER_MINUTE = Setting(
    "SIPWRAPPER_OFFICE_BULK_REQUESTS_PER_MINUTE",
    whole(0),
    10,
    "Bulk requests of a tenant; 0 is no limit.",
)
