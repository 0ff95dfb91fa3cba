"""Where FreeRADIUS's database and NetBox are. A hub may have neither."""

from core.setting import Setting, http_url, secret, whole
from core.settings import database_url


def _postgres_url(text: str) -> str:
    if not text.startswith("postgres"):
        raise ValueError("must start with postgresql:// or postgres://")
    return database_url(text).set(drivername="postgresql").render_as_string(hide_password=False)


RADIUS_URL: Setting[str | None] = Setting(
    "SIPWRAPPER_RADIUS_DATABASE_URL",
    _postgres_url,
    None,
    "The PostgreSQL database that FreeRADIUS reads; no rows are written if unset.",
)
RADIUS_SECONDS = Setting(
    "SIPWRAPPER_RADIUS_SECONDS",
    whole(1, 86_400),
    3600,
    "How often `radacct` is turned into usage, and RADIUS's rows are compared with ours.",
)
NETBOX_URL: Setting[str | None] = Setting(
    "SIPWRAPPER_NETBOX_URL", http_url, None, "The NetBox of pools that name a prefix or a range."
)
NETBOX_TOKEN = Setting("SIPWRAPPER_NETBOX_TOKEN", secret(1), "", "Its API token, v1 or v2.")
TIMEOUT_SECONDS = Setting(
    "SIPWRAPPER_NETWORK_TIMEOUT_SECONDS",
    whole(1, 600),
    30,
    "Deadline of one call to NetBox or to the RADIUS database.",
)
