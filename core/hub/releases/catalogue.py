"""Publishes and withdraws releases, and says which one a client should have."""

from dataclasses import asdict, dataclass
from datetime import date

from packaging.version import InvalidVersion, Version
from sqlalchemy import select, true

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Conflict, Invalid, NotFound
from core.hub.releases.tables import Release
from core.store.unit import Unit

LATEST = select(Release.version).where(Release.is_latest == true()).limit(1)


class ReleaseExists(Conflict):
    code = "release_exists"


class ReleaseNotFound(NotFound):
    code = "release_not_found"


@dataclass(frozen=True)
class Draft:
    version: str
    download_url: str
    release_notes: str = ""
    is_mandatory: bool = False
    release_date: date | None = None


@dataclass(frozen=True)
class Update:
    update_available: bool
    latest_version: str
    download_url: str | None = None
    release_notes: str | None = None
    is_mandatory: bool = False


def parsed(version: str, field: str) -> Version:
    try:
        return Version(version)
    except InvalidVersion:
        raise Invalid.field(field, "Must be a version, such as 1.10.0 or 2.0.0-rc.1.") from None


def is_newer(version: str | None, than: str) -> bool:
    """False if either is missing or no version, since a verification must not fail over that."""
    try:
        return version is not None and Version(version) > Version(than)
    except InvalidVersion:
        return False


def all_releases(unit: Unit) -> list[Release]:
    """Highest version first."""
    releases = unit.session.scalars(select(Release))
    return sorted(releases, key=lambda release: Version(release.version), reverse=True)


def latest(unit: Unit) -> Release:
    if release := unit.session.scalar(select(Release).where(Release.is_latest)):
        return release
    raise ReleaseNotFound("No version has been released.")


def update_for(unit: Unit, current_version: str) -> Update:
    """Only a pre-release is offered pre-releases. Any newer mandatory one makes it mandatory."""
    current = parsed(current_version, "current_version")
    offered = [
        release
        for release in all_releases(unit)
        if current.is_prerelease or not Version(release.version).is_prerelease
    ]
    if not offered:
        return Update(False, current_version)
    newer, best = [it for it in offered if Version(it.version) > current], offered[0]
    is_mandatory = any(release.is_mandatory for release in newer)
    return Update(bool(newer), best.version, best.download_url, best.release_notes, is_mandatory)


def publish(unit: Unit, draft: Draft) -> Release:
    version = parsed(draft.version, "version")
    unit.lock("releases")
    if same := [it for it in all_releases(unit) if Version(it.version) == version]:
        raise ReleaseExists(f"Version {same[0].version} is released already.")
    release = Release(**asdict(draft) | {"release_date": draft.release_date or unit.now.date()})
    unit.insert(release)
    _mark_latest(unit)
    details = f"Published release: {release.version}"
    audit.record(unit, Category.SYSTEM, Action.CREATE, details, release_id=release.id)
    return release


def withdraw(unit: Unit, release_id: int) -> None:
    unit.lock("releases")
    if not (release := unit.session.get(Release, release_id)):
        raise ReleaseNotFound("There is no such release.")
    unit.session.delete(release)
    _mark_latest(unit)
    details = f"Withdrew release: {release.version}"
    audit.record(unit, Category.SYSTEM, Action.DELETE, details, release_id=release.id)


def _mark_latest(unit: Unit) -> None:
    releases = all_releases(unit)
    best = next((it for it in releases if not Version(it.version).is_prerelease), None)
    for release in releases:
        release.is_latest = release is best
