"""Settings of webhooks."""

from core.setting import Networks, Setting, networks, number, whole

ALLOWED_NETWORKS: Setting[Networks] = Setting(
    "SIPWRAPPER_WEBHOOK_ALLOWED_NETWORKS",
    networks,
    (),
    "Private, loopback or link-local networks that a webhook may still point to.",
)
TIMEOUT_SECONDS = Setting(
    "SIPWRAPPER_WEBHOOK_TIMEOUT_SECONDS", number(0.05, 120), 15.0, "Deadline of one delivery."
)
RETENTION_DAYS = Setting(
    "SIPWRAPPER_WEBHOOK_RETENTION_DAYS",
    whole(1, 3650),
    30,
    "How long an ended delivery is kept and can be replayed.",
)
