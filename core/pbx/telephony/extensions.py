"""Adds, edits and deletes extensions. A user's number counts as one even without a row."""

from sqlalchemy import select

from core.audit.log import Category
from core.errors import Conflict, NotFound
from core.pbx.telephony import dependents, editing, peers, references, rows, stored
from core.pbx.telephony.editing import Changes, Duplicate, Subject
from core.pbx.telephony.snapshot import Extension
from core.pbx.telephony.tables import ExtensionRow
from core.store.unit import Unit


class ExtensionInUse(Conflict):
    code = "extension_in_use"


def listed(unit: Unit) -> list[Extension]:
    found = {each.extension: each for each in rows.items(unit, Extension, ExtensionRow)}
    for table in references.USER_TABLES:
        for number in unit.session.scalars(select(table.extension).order_by(table.id)):
            if number and number not in found:
                found[number] = Extension(number)
    return list(found.values())


def create(unit: Unit, extension: Extension) -> None:
    """An extension without a user is taken over.

    The console leaves one behind when it is refused a user, cannot show it, and posts it again.
    """
    stored.lock(unit)
    extension = editing.checked(extension)
    number = extension.extension
    row = references.extension(unit, number)
    if row is None:
        rows.write(unit, ExtensionRow(), extension)
        _subject(number).created(unit)
    elif users := references.users_on(unit, number):
        raise Duplicate(f"The extension {number} already belongs to {users[0].username}.")
    else:
        update(unit, number, vars(extension))


def update(unit: Unit, number: str, changes: Changes) -> None:
    """Another number takes the users and the routes along."""
    stored.lock(unit)
    row = _row(unit, number)
    old = rows.item(unit, Extension, row)
    new = editing.edited(old, changes)
    if new == old:
        return
    is_renumbered = new.extension != number
    if is_renumbered and references.is_extension(unit, new.extension):
        raise Duplicate(f"There is already an extension {new.extension}.")
    rows.write(unit, row, new)
    if is_renumbered:
        for user in references.users_on(unit, number):
            user.extension = new.extension
        dependents.follow_extension(unit, number, new.extension)
    if new.enabled and not old.enabled:
        peers.refuse_shared_addresses(unit)
    _subject(new.extension).updated(unit, old, new, **editing.renamed(number, new.extension))


def delete(unit: Unit, number: str) -> None:
    stored.lock(unit)
    row = _row(unit, number)
    if users := references.users_on(unit, number):
        raise ExtensionInUse(f"The extension {number} stays, since {users[0].username} has it.")
    dependents.drop_extension(unit, number)
    unit.session.delete(row)
    _subject(number).deleted(unit)


def kept(unit: Unit, number: str) -> ExtensionRow:
    """The extension's row. One that only a user names gets it now, and so outlasts the user."""
    return unit.insert(_row(unit, number))


def _row(unit: Unit, number: str) -> ExtensionRow:
    if not references.is_extension(unit, number):
        raise NotFound(f"There is no extension {number}.")
    return references.extension(unit, number) or ExtensionRow(**vars(Extension(number)))


def _subject(number: str) -> Subject:
    return Subject(Category.USER, "extension", number)
