"""How long a login lasts."""

from core.setting import Setting, whole

IDLE_SECONDS = Setting(
    "SIPWRAPPER_LOGIN_IDLE_SECONDS", whole(1), 1800, "A login ends after this long without use."
)
LONGEST_SECONDS = Setting(
    "SIPWRAPPER_LOGIN_LONGEST_SECONDS", whole(1), 43200, "A login ends at this age."
)
