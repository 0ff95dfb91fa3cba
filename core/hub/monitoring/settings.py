"""When the use of a license counts as a session, or as an anomaly."""

from core.setting import Setting, whole

SESSION_MINUTES = Setting(
    "SIPWRAPPER_ACTIVE_SESSION_MINUTES",
    whole(1, 525_600),
    15,
    "A seat that was seen within this time counts as an active session.",
)
ANOMALY_ACTIVATIONS = Setting(
    "SIPWRAPPER_ANOMALY_ACTIVATIONS",
    whole(1),
    5,
    "New or refused activations in an hour, beyond a license's seats, that are an anomaly.",
)
ANOMALY_HEARTBEATS = Setting(
    "SIPWRAPPER_ANOMALY_HEARTBEATS",
    whole(1),
    120,
    "Heartbeats and verifications of one holder in an hour that are an anomaly.",
)
ANOMALY_MOVES = Setting(
    "SIPWRAPPER_ANOMALY_MOVES",
    whole(1),
    3,
    "Moves of a license between holders in a day, beyond its seats, that are an anomaly.",
)
