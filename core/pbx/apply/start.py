"""Writes the first generation, so that a switch can start before any apply."""

from core.pbx.apply import generations, staging
from core.pbx.apply.errors import FolderUnusable, ForeignFolder
from core.pbx.apply.folder import Folder
from core.pbx.telephony import stored
from core.service import Service
from core.setting import BadSetting


def prepare(service: Service) -> list[str]:
    """Also follows changed settings, such as the Event Socket's, but applies no pending change."""
    folder = Folder.of(service)
    try:
        with folder.locked():
            with service.reading() as unit:
                present = generations.current(unit)
                configuration = (
                    generations.configuration_of(unit, present.id) if present else stored.read(unit)
                )
            staged = staging.stage(service, service.unit, configuration, "start")
            if staged.is_new or folder.read() is None:
                folder.publish(staged.number, staged.document.text)
    except (FolderUnusable, ForeignFolder) as problem:
        raise BadSetting(problem.detail) from None
    return []
