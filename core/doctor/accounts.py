"""System users, and whether the permissions of a path let one of them read it."""

import grp
import os
import pwd
import stat
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Account:
    uid: int
    gid: int
    groups: frozenset[int] = frozenset()

    @classmethod
    def named(cls, name: str) -> "Account | None":
        try:
            entry = pwd.getpwnam(name)
        except KeyError:
            return None
        return cls(entry.pw_uid, entry.pw_gid, frozenset(os.getgrouplist(name, entry.pw_gid)))

    def obstacle(self, file: Path) -> Path | None:
        """The first folder on the way to `file`, or the file, that keeps this user out."""
        real = file.resolve()
        folders = dict.fromkeys((*reversed(file.parents), *reversed(real.parents)))
        needs = [*((folder, stat.S_IXOTH) for folder in folders), (real, stat.S_IROTH)]
        return next((path for path, right in needs if not self._may(path, right)), None)

    def _may(self, path: Path, right: int) -> bool:
        facts = path.stat()
        if self.uid == 0 or has_access_list(path):
            return True
        if facts.st_uid == self.uid:
            return bool(facts.st_mode & right << 6)
        is_member = facts.st_gid == self.gid or facts.st_gid in self.groups
        return bool(facts.st_mode & (right << 3 if is_member else right))


def has_access_list(path: Path) -> bool:
    """Such a path's mode does not tell who may use it, so it gets the benefit of the doubt."""
    with suppress(OSError, AttributeError):
        return "system.posix_acl_access" in os.listxattr(path)
    return False


def user_name(uid: int) -> str:
    with suppress(KeyError):
        return pwd.getpwuid(uid).pw_name
    return str(uid)


def group_name(gid: int) -> str:
    with suppress(KeyError):
        return grp.getgrgid(gid).gr_name
    return str(gid)
