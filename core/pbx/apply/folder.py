"""The switch's configuration folder: a file for each generation, and a link to the current one."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from core.pbx.apply import rendering
from core.pbx.apply.errors import FolderUnusable, ForeignFolder
from core.pbx.apply.settings import FREESWITCH_DIR
from core.service import Service

_GENERATIONS = "generations"
# The files hold passwords. The switch's user reads them through the folder's group.
_FOLDER_MODE, _FILE_MODE = 0o750, 0o640


@dataclass(frozen=True)
class Folder:
    path: Path

    @classmethod
    def of(cls, service: Service) -> "Folder":
        return cls(service.settings[FREESWITCH_DIR] or service.data_dir / "freeswitch")

    @property
    def link(self) -> Path:
        return self.path / "freeswitch.xml"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Excludes every other apply on this host, even one whose job has lost its lease."""
        with self._explaining():
            self.path.mkdir(_FOLDER_MODE, parents=True, exist_ok=True)
            handle = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX)
            self._refuse_foreign()
            yield
        finally:
            os.close(handle)

    def read(self) -> str | None:
        """What a switch would load now."""
        with self._explaining():
            return self.link.read_bytes().decode(errors="replace") if self.link.exists() else None

    def holds(self, number: int, text: str) -> bool:
        return self._target() == Path(_GENERATIONS, f"{number}.xml") and self.read() == text

    def publish(self, number: int, text: str) -> None:
        """At every moment, a power cut included, the link leads to one whole document."""
        file = self.path / _GENERATIONS / f"{number}.xml"
        draft, new_link = file.with_name("draft"), self.path / ".freeswitch.xml.new"
        with self._explaining():
            before = self._target()
            file.parent.mkdir(_FOLDER_MODE, exist_ok=True)
            draft.unlink(missing_ok=True)
            with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT, _FILE_MODE), "wb") as output:
                os.fchmod(output.fileno(), _FILE_MODE)
                output.write(text.encode())
                output.flush()
                os.fsync(output.fileno())
            draft.replace(file)
            _sync(file.parent)
            new_link.unlink(missing_ok=True)
            new_link.symlink_to(file.relative_to(self.path))
            new_link.replace(self.link)
            _sync(self.path)
            # A switch may just have followed the old link, so that file stays for one more turn.
            for old in file.parent.glob("*.xml"):
                if old.stem.isdigit() and old not in (file, before and self.path / before):
                    old.unlink()

    def _target(self) -> Path | None:
        return self.link.readlink() if self.link.is_symlink() else None

    def _refuse_foreign(self) -> None:
        with self._explaining():
            target = self._target()
        if target is not None and target.parent == Path(_GENERATIONS):
            return
        text = self.read()
        # An editor that saves by renaming leaves a plain file, which is still a generation.
        if (target is None and text is None) or rendering.generation_in(text or "") is not None:
            return
        raise ForeignFolder(
            f"{FREESWITCH_DIR.name}: {self.link} was not written by SIP Wrapper, and was left "
            "alone. Choose an empty folder, or move that configuration away."
        )

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"cannot use {error.filename or self.path}: {error.strerror}"
            raise FolderUnusable(f"{FREESWITCH_DIR.name}: {cause}.") from None


def _sync(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
