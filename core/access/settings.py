"""Keys that the environment presets, and the limit on wrong ones."""

from core.setting import Setting, secret, whole


def _preset(name: str, meaning: str) -> Setting[str | None]:
    return Setting(name, secret(8), None, meaning)


ADMIN_KEY = _preset("SIPWRAPPER_ADMIN_KEY", "Presets the pbx key of the user `admin`.")
MASTER_CODE = _preset("ADMIN_MASTER_CODE", "Presets an admin credential of the hub.")
MASTER_SECRET = _preset("ADMIN_MASTER_SECRET", "Presets a second admin credential of the hub.")
HUB_API_KEY = _preset(
    "SIPWRAPPER_HUB_API_KEY", "The client key that a pbx sends; on a hub, presets it."
)
WRONG_KEYS_PER_MINUTE = Setting(
    "SIPWRAPPER_WRONG_KEYS_PER_MINUTE",
    whole(1),
    20,
    "Wrong keys from one address before they are answered 429.",
)
