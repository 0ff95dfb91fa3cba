"""Opens and ends logins, and turns away a browser that lost its own."""

import hashlib
from datetime import timedelta
from typing import Any

from sqlalchemy import bindparam, delete, select, update

from core.audit import log as audit
from core.audit.log import Action, Category
from core.caller import Caller, Role
from core.errors import Conflict, Forbidden, Unauthorized
from core.jobs.kinds import JobKind, Queue
from core.jobs.running import JobRun
from core.pbx.logins.settings import IDLE_SECONDS, LONGEST_SECONDS
from core.pbx.logins.tables import IS_OPEN, Login, Standing
from core.store.prepared import Prepared
from core.store.unit import Unit

EXPIRE = JobKind("login_expiry", Queue.BACKGROUND, routine=True)

_REMEMBERED = timedelta(days=90)
_OF_BROWSER = Prepared(
    select(Login.standing, Login.logged_in_at, Login.used_at).where(
        Login.browser == bindparam("browser")
    )
)
_CAUSES = {
    Standing.FORCED_OUT: "Somebody else forced a login.",
    Standing.IDLE: "The login ended because it was not used.",
    Standing.EXPIRED: "The login has expired.",
}


class LoginOpen(Conflict):
    code = "active_session"


class LoginEnded(Unauthorized):
    code = "session_ended"


def log_in(unit: Unit, *, force: bool) -> None:
    caller, details, action = unit.caller, "", Action.LOGIN
    if previous := _open_login(unit):
        if not force:
            raise LoginOpen(
                f"A login from {previous.ip} is open.",
                active_session=True,
                ip=previous.ip,
                logged_in_at=previous.logged_in_at.isoformat(timespec="seconds"),
            )
        if caller.role is Role.VIEWER and previous.role is Role.ADMIN:
            raise Forbidden("A key that may only read cannot force out an admin.")
        previous.standing = Standing.FORCED_OUT
        unit.flush()
        details, action = f"Force login, previous session from {previous.ip}", Action.LOGIN_FORCE
    unit.session.merge(
        Login(
            browser=_browser(caller),
            standing=Standing.OPEN,
            user=caller.user,
            role=caller.role,
            ip=caller.ip,
            user_agent=caller.user_agent,
            logged_in_at=unit.now,
            used_at=unit.now,
        )
    )
    audit.record(unit, Category.AUTH, action, details or f"Admin login from {caller.ip}")


def log_out(unit: Unit) -> bool:
    """The console sends no key here, so address and User-Agent have to do."""
    login = _open_login(unit)
    if login is None or (login.ip, login.user_agent) != (unit.caller.ip, unit.caller.user_agent):
        return False
    unit.session.delete(login)
    _record(unit, login, Action.LOGOUT, "Manual logout")
    return True


def admit(unit: Unit, *, is_use: bool) -> bool:
    """Raise if the caller's browser lost its login. True if `note_use` should follow."""
    login = _OF_BROWSER.first(unit.connection, browser=_browser(unit.caller))
    if login is None:
        return False
    if (standing := _standing(unit, login)) is not Standing.OPEN:
        raise LoginEnded(f"{_CAUSES[standing]} Log in again.", reason=standing)
    precision = timedelta(seconds=unit.settings[IDLE_SECONDS] / 100)
    return is_use and unit.now - login.used_at > precision


def note_use(unit: Unit) -> None:
    own = update(Login).where(IS_OPEN, Login.browser == _browser(unit.caller))
    unit.connection.execute(own.values(used_at=unit.now))


def expire(run: JobRun) -> None:
    with run.finishing() as unit:
        _open_login(unit)
        unit.connection.execute(delete(Login).where(Login.used_at < unit.now - _REMEMBERED))


def _browser(caller: Caller) -> str:
    marks = f"{caller.credential}\n{caller.ip}\n{caller.user_agent}"
    return hashlib.sha256(marks.encode()).hexdigest()


def _standing(unit: Unit, login: Any) -> Standing:
    if login.standing is not Standing.OPEN:
        return Standing(login.standing)
    idle_at = login.used_at + timedelta(seconds=unit.settings[IDLE_SECONDS])
    old_at = login.logged_in_at + timedelta(seconds=unit.settings[LONGEST_SECONDS])
    if unit.now < min(idle_at, old_at):
        return Standing.OPEN
    return Standing.IDLE if idle_at < old_at else Standing.EXPIRED


def _open_login(unit: Unit) -> Login | None:
    """Ends the open login if its time is up."""
    unit.lock("login")
    login = unit.session.scalar(select(Login).where(IS_OPEN))
    if login is None or (standing := _standing(unit, login)) is Standing.OPEN:
        return login
    login.standing = standing
    unit.flush()
    if standing is Standing.IDLE:
        details = f"Auto-logout after {unit.settings[IDLE_SECONDS]}s inactivity"
        _record(unit, login, Action.LOGOUT_AUTO, details)
    else:
        details = f"Session expired after {unit.settings[LONGEST_SECONDS]}s"
        _record(unit, login, Action.SESSION_EXPIRED, details)
    return None


def _record(unit: Unit, login: Login, action: Action, details: str) -> None:
    with unit.acting_as(Caller(login.user, login.ip, login.user_agent, unit.caller.request_id)):
        audit.record(unit, Category.AUTH, action, details)
