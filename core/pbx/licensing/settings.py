"""Settings of licensing on a pbx."""

from core import leases
from core.setting import Setting, flag, http_url, number, whole

HUB_URL: Setting[str | None] = Setting(
    "SIPWRAPPER_HUB_URL",
    http_url,
    None,
    "The hub. `sipwrapper up` starts its own if this is unset.",
)
HUB_PUBLIC_KEY: Setting[str | None] = Setting(
    "SIPWRAPPER_HUB_PUBLIC_KEY",
    leases.public_key,
    None,
    "The key that the hub's leases are checked with; `sipwrapper licenses public-key` prints it.",
)
HUB_TIMEOUT_SECONDS = Setting(
    "SIPWRAPPER_HUB_TIMEOUT_SECONDS", number(0.05, 120), 5.0, "Deadline of one call to the hub."
)
REVALIDATE_SECONDS = Setting(
    "SIPWRAPPER_REVALIDATE_SECONDS",
    whole(1, 86_400),
    86_400,
    "How often held licenses are checked with the hub.",
)
TRIAL = Setting("SIPWRAPPER_TRIAL", flag, True, "Whether the first start makes the 14-day trial.")
