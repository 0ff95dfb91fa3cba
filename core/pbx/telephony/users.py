"""Adds, edits and deletes SIP users and ACL users, who share one set of names."""

from dataclasses import replace
from typing import Any

from sqlalchemy import Row, select

from core.audit.log import Category
from core.errors import NotFound
from core.pbx.telephony import (
    dependents,
    editing,
    extensions,
    peers,
    references,
    routes,
    rows,
    stored,
)
from core.pbx.telephony.editing import Changes, Duplicate, Subject
from core.pbx.telephony.snapshot import AclUser, SipUser
from core.pbx.telephony.tables import AclUserRow, SipUserRow, UserRow
from core.store.unit import Unit

User = SipUser | AclUser

_TABLES: dict[type[User], type[UserRow]] = {SipUser: SipUserRow, AclUser: AclUserRow}
_NOUNS: dict[type[User], str] = {SipUser: "SIP user", AclUser: "ACL user"}


def sip_users(unit: Unit) -> list[Row[*tuple[Any, ...]]]:
    """The users without their passwords, which a list need not decrypt."""
    user = SipUserRow
    has_password = (user.password != "").label("has_password")
    query = select(user.username, user.extension, user.caller_id, user.enabled, has_password)
    return list(unit.session.execute(query.order_by(user.id)))


def acl_users(unit: Unit) -> list[AclUser]:
    return list(rows.items(unit, AclUser, AclUserRow))


def create(unit: Unit, user: User) -> None:
    stored.lock(unit)
    user = editing.checked(user)
    _write(unit, _TABLES[type(user)](), user)
    _subject(user).created(unit)


def update(unit: Unit, kind: type[User], username: str, changes: Changes) -> None:
    """Routes follow a new name, and a new number unless another user has either number."""
    stored.lock(unit)
    row = _row(unit, kind, username)
    old: User = rows.item(unit, kind, row)
    new = editing.edited(old, _with_addresses(old, changes))
    leaves_number = old.extension not in ("", new.extension)
    if leaves_number:
        extensions.kept(unit, old.extension)
    _write(unit, row, new)
    _subject(new).updated(unit, old, new, **editing.renamed(username, new.username))
    if new.username != username:
        dependents.follow_user(unit, username, new.username)
    if leaves_number and new.extension:
        on_either = [
            *references.users_on(unit, old.extension),
            *references.users_on(unit, new.extension),
        ]
        if on_either == [row]:
            dependents.follow_extension(unit, old.extension, new.extension)


def delete(unit: Unit, kind: type[User], username: str) -> None:
    """The extension stays, with its inbound routes: the console deletes it next."""
    stored.lock(unit)
    row = _row(unit, kind, username)
    if heir := _heir(unit, row):
        dependents.follow_user(unit, username, heir.username)
        if isinstance(row, AclUserRow) and isinstance(heir, AclUserRow):
            _inherit_addresses(unit, row, heir)
    else:
        dependents.drop_user(unit, username)
    _subject(rows.item(unit, kind, row)).deleted(unit)
    unit.session.delete(row)


def _subject(user: User) -> Subject:
    return Subject(Category.USER, _NOUNS[type(user)], user.username)


def _row(unit: Unit, kind: type[User], username: str) -> UserRow:
    row = references.user(unit, username)
    if not isinstance(row, _TABLES[kind]) or row.username != username:
        raise NotFound(f"There is no {_NOUNS[kind]} {username}.")
    return row


def _write(unit: Unit, row: UserRow, user: User) -> None:
    if (other := references.user(unit, user.username)) and other is not row:
        raise Duplicate(f"There is already a user {other.username}.")
    rows.write(unit, row, user)
    if isinstance(user, AclUser):
        peers.refuse_shared_addresses(unit)


def _with_addresses(old: User, changes: Changes) -> Changes:
    """`ip` is the first of `ips`, and all that the console knows. A changed `ips` wins."""
    changes = dict(changes)
    first = changes.pop("ip", None)
    if isinstance(old, AclUser) and first is not None and changes.get("ips", old.ips) == old.ips:
        changes["ips"] = (first, *old.ips[1:])
    return changes


def _heir(unit: Unit, row: UserRow) -> UserRow | None:
    """The same user under a new name, if this deletion ends a rename in the console.

    It renames by adding a second user to an extension that is off and deleting the first.
    """
    if not row.extension or extensions.kept(unit, row.extension).enabled:
        return None
    table = type(row)
    newer = rows.find(unit, table, table.extension == row.extension, table.id > row.id)
    return newer[-1] if newer and not routes.of_user(unit, newer[-1].username) else None


def _inherit_addresses(unit: Unit, row: AclUserRow, heir: AclUserRow) -> None:
    """The console copied only the first address, and not the port."""
    old = rows.item(unit, AclUser, heir)
    if old.ips == (row.ips[0],):
        new = replace(old, ips=tuple(row.ips), port=row.port)
        rows.write(unit, heir, new)
        _subject(new).updated(unit, old, new, renamed_from=row.username)
