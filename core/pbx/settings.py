"""Settings of the pbx as a whole."""

from pathlib import Path

from core import setting
from core.setting import Setting


def _built_console(text: str) -> Path:
    folder = setting.path(text)
    if not (folder / "index.html").is_file():
        raise ValueError(f"{folder} has no index.html; name the folder that the build wrote")
    if (folder / "package.json").exists():
        raise ValueError(f"{folder} holds the source; name the folder that the build wrote")
    return folder


CONSOLE_DIR: Setting[Path | None] = Setting(
    "SIPWRAPPER_CONSOLE_DIR", _built_console, None, "A built console, served from the same origin."
)
