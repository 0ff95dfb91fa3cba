"""Checks what must hold before a service can be opened: its settings and its data folder."""

import os
import secrets
import shlex
import shutil
from pathlib import Path

from sqlalchemy import URL

from core import settings as common
from core.discovery import ServiceName
from core.doctor.accounts import user_name
from core.doctor.findings import Finding, failed, ok, warning
from core.service import Service
from core.setting import BadSetting, Setting, Settings, declared

_LEAST_FREE_MEGABYTES = 100


def settings(name: ServiceName, chosen: Settings) -> Finding:
    causes = []
    for setting in declared(name):
        try:
            chosen[setting]
        except BadSetting as problem:
            causes.append(problem.detail.rstrip(".") + ".")
    if causes:
        return failed(" ".join(causes), "Correct or unset each of these variables.")
    return ok("Every variable is valid.")


def data_folder(name: ServiceName, chosen: Settings) -> Finding:
    if chosen[common.SECRET_KEY] and chosen[_database(name)]:
        return ok("Not needed: the secret and the store are set by variables.")
    folder = chosen[common.DATA_DIR].absolute() / name
    try:
        return _judge(name, folder, needs_secret=not chosen[common.SECRET_KEY])
    except FileNotFoundError as error:
        return failed(
            f"{error.filename} does not exist.",
            f"Give --data-dir or {common.DATA_DIR.name} as the service has it. Before a first "
            f"start, run `sipwrapper migrate --service {name}`.",
        )
    except OSError as error:
        return failed(
            f"{user_name(os.geteuid())} cannot use {error.filename}: {error.strerror}.",
            "Run this as the service's user, and let that user own the data folder.",
        )


def _judge(name: ServiceName, folder: Path, *, needs_secret: bool) -> Finding:
    facts, quoted = folder.stat(), shlex.quote(str(folder))
    owner = user_name(facts.st_uid)
    if needs_secret:
        (folder / "secret.key").read_bytes()
    for path in (folder, *_lasting_files(folder)):
        if path.stat().st_uid != facts.st_uid:
            detail = f"{path} belongs to {user_name(path.stat().st_uid)}, its folder to {owner}."
            return failed(detail, f"chown -R {owner} {quoted}")
        if path.name != "secret.key" and not os.access(path, os.R_OK | os.W_OK):
            remedy = f"Run this as {owner}. If you do: chmod -R u+rwX {quoted}"
            return failed(f"{user_name(os.geteuid())} cannot write {path}.", remedy)
    if facts.st_mode & 0o077:
        detail = f"Other users can enter {folder}, which holds the {name}'s secrets."
        return warning(detail, f"chmod 700 {quoted}")
    if (free := shutil.disk_usage(folder).free // 2**20) < _LEAST_FREE_MEGABYTES:
        return warning(f"Only {free} MB are free for {folder}.", "Make room on that disk.")
    if facts.st_uid != os.geteuid():
        detail = f"{folder} belongs to {owner}, whose rights may differ from yours."
        return warning(detail, f"Run this as {owner}.")
    return ok(f"{folder}, private to {owner}.")


def _lasting_files(folder: Path) -> list[Path]:
    return [path for path in folder.iterdir() if path.suffix in (".key", ".sqlite3", ".json")]


def opened(name: ServiceName, chosen: Settings, *, has_folder: bool) -> Service:
    """Without its folder, a service gets a secret and a store that are never used.

    Opening it as it is would create them, and the other checks need neither.
    """
    unused = {
        common.SECRET_KEY.name: secrets.token_urlsafe(48),
        _database(name).name: f"sqlite:///{os.devnull}",
    }
    return Service(name, chosen.environment | ({} if has_folder else unused))


def _database(name: ServiceName) -> Setting[URL | None]:
    return common.PBX_DATABASE_URL if name is ServiceName.PBX else common.HUB_DATABASE_URL
