"""Settings of the live status."""

from core.setting import Setting, number

STATUS_TIMEOUT_SECONDS = Setting(
    "SIPWRAPPER_STATUS_TIMEOUT_SECONDS",
    number(0.01, 120),
    1.5,
    "How long a status route waits for each answer of the switch.",
)
