"""Checks that the pbx can write the switch's folder, and that the switch's user can read it."""

import os
import shlex
from contextlib import suppress
from pathlib import Path

import psutil

from core.doctor.accounts import Account, group_name, user_name
from core.doctor.findings import Finding, failed, ok, warning
from core.pbx.apply import rendering
from core.pbx.apply.folder import Folder
from core.pbx.apply.settings import ESL_URL, FREESWITCH_DIR
from core.service import Service

_USUAL_USER = "freeswitch"


def check(service: Service, switch_user: str | None) -> Finding:
    folder, me = Folder.of(service), user_name(os.geteuid())
    take_over = (
        f"Run this as the pbx's user. If you do: chown -R {me} {shlex.quote(str(folder.path))}"
    )
    try:
        text = folder.link.read_text(errors="replace")
    except FileNotFoundError:
        remedy = f"Set {FREESWITCH_DIR.name} as the pbx has it, and run `sipwrapper migrate`."
        return failed(f"{folder.link} does not exist.", remedy)
    except OSError as error:
        return failed(f"{me} cannot read {folder.link}: {error.strerror}.", take_over)
    if rendering.generation_in(text) is None:
        remedy = f"Set {FREESWITCH_DIR.name} to an empty folder, and run `sipwrapper migrate`."
        return failed(f"{folder.link} was not written by SIP Wrapper.", remedy)
    file = folder.link.resolve()
    for path in (folder.path, file.parent):
        if not os.access(path, os.W_OK | os.X_OK):
            return failed(f"{me} cannot write {path}, so every apply fails.", take_over)
    if switch_user and not Account.named(switch_user):
        return failed(f"There is no user {switch_user} on this host.", "Correct --switch-user.")
    if switch_user:
        reader = Account.named(switch_user)
    else:
        is_attached = service.settings[ESL_URL] is not None
        reader = _running_from(folder.path) or (Account.named(_USUAL_USER) if is_attached else None)
    if reader and (obstacle := reader.obstacle(folder.link)):
        return _locked_out(reader, obstacle, folder.path)
    if not Account(uid=-1, gid=-1).obstacle(folder.link):
        detail = f"Every user of this host can read the passwords in {file}."
        return warning(detail, f"chmod -R o= {shlex.quote(str(folder.path))}")
    if reader is None:
        return ok(f"{me} can write {folder.path}. Give --switch-user to check who reads it.")
    return ok(f"{me} can write {folder.path}, and {user_name(reader.uid)} can read it.")


def _locked_out(reader: Account, obstacle: Path, folder: Path) -> Finding:
    quoted, group = shlex.quote(str(folder)), group_name(reader.gid)
    if obstacle.resolve().is_relative_to(folder.resolve()):
        # The set-group-ID bit gives the group to the files of later generations too.
        remedy = (
            f"chgrp -R {group} {quoted} && chmod -R g+rX {quoted} && "
            f"find {quoted} -type d -exec chmod g+s {{}} +"
        )
    else:
        remedy = (
            f"chmod o+x {shlex.quote(str(obstacle))}, or set {FREESWITCH_DIR.name} to a folder "
            "outside it."
        )
    return failed(f"FreeSWITCH's user, {user_name(reader.uid)}, cannot read {obstacle}.", remedy)


def _running_from(folder: Path) -> Account | None:
    """The user and groups that a switch started on this folder really has."""
    for process in psutil.process_iter(["name"]):
        with suppress(psutil.Error, OSError, ValueError, IndexError):
            if process.info["name"] != "freeswitch":
                continue
            words = process.cmdline()
            if Path(words[words.index("-conf") + 1]).resolve() == folder.resolve():
                status = Path(f"/proc/{process.pid}/status").read_text()
                groups = status.split("\nGroups:")[1].partition("\n")[0].split()
                uid, gid = process.uids().effective, process.gids().effective
                return Account(uid, gid, frozenset(map(int, groups)))
    return None
