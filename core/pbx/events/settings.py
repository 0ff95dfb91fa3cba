"""Settings of the event log."""

from core.setting import Setting, whole

EVENT_LOG_SIZE = Setting(
    "SIPWRAPPER_EVENT_LOG_SIZE", whole(1, 100_000), 1000, "Lines that the event log holds."
)
