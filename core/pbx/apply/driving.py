"""Takes a switch to the document in its folder, and believes only what it reads back."""

import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

from adapters.freeswitch import CommandFailed, Switch, TooYoungToRestart
from core.jobs.running import JobRun
from core.pbx.apply import readback, rendering, steps
from core.pbx.apply.document import Document, Kind, Part
from core.pbx.apply.errors import ApplyFailed, ProfileDown
from core.pbx.apply.folder import Folder
from core.pbx.apply.ledger import Ledger
from core.pbx.apply.steps import Steps

# A profile is back about two seconds after a restart, and cannot be restarted for ten.
PROFILE_SECONDS = 10.0
RESTART_SECONDS = 20.0
REGISTRATION_SECONDS = 3.0
_POLL_SECONDS = 0.05
_UNDER_WAY = ("UNREGED", "TRYING", "REGISTER", "UNREGISTER")


@dataclass
class Reached:
    """`postponed` profiles still need a restart, which `calls` stood in the way of."""

    findings: list[str] = field(default_factory=list)
    postponed: set[str] = field(default_factory=set)
    calls: int = 0
    gateways: dict[str, str] = field(default_factory=dict)


def calls_on(switch: Switch, profiles: Collection[str]) -> int:
    """How many calls a restart of the profiles would drop."""
    legs = switch.legs() if profiles else {}
    if not any(legs.get(name) for name in profiles):
        return 0
    # The list of calls comes from the switch's database, which a new call reaches a little late.
    listed = sum(c.profile in profiles or c.other_profile in profiles for c in switch.calls())
    return max(listed, 1)


@dataclass
class Drive:
    run: JobRun
    switch: Switch
    ledger: Ledger
    target: Document
    number: int
    force: bool
    former: Document | None = None

    def go(self, *, reload: bool) -> Reached:
        """`reload` says that the file has changed, whichever generation the switch names."""
        try:
            return self._go(reload)
        except CommandFailed as error:
            raise ApplyFailed(str(error)) from None

    def _go(self, reload: bool) -> Reached:
        drift = readback.drift(self.switch, self.target, self.number)
        reached = Reached(drift.findings)
        needed = steps.between(self.ledger.parts, self.target, drift)
        if self._postpone(needed.restart, reached):
            needed = steps.between(
                self.ledger.parts, self.target, drift, frozenset(reached.postponed)
            )
        if not (reload or needed.reload_xml):
            return reached
        self._reload()
        self._forget(part for part in needed.parts if part[0] is not Kind.SOCKETS)
        self._send(needed)
        if not self._restart(needed, reached):
            # A call began at the last moment, so plan again around its profile.
            return self._go(reload=False)
        self._verify(needed, reached)
        reached.gateways = self._registrations(needed)
        with self.run.unit() as unit:
            self.ledger.note(unit, needed.parts, self.target.parts)
        return reached

    def _postpone(self, profiles: Collection[str], reached: Reached) -> bool:
        calls = 0 if self.force else calls_on(self.switch, profiles)
        if not calls:
            return False
        # They wait together, since one may want the port that another gives up.
        reached.postponed, reached.calls = set(profiles), calls
        return True

    def _reload(self) -> None:
        self.run.check()
        self.switch.reload_xml()
        if rendering.loaded_generation(self.switch) != self.number:
            raise ApplyFailed(
                f"The switch said +OK, but has not loaded generation {self.number}. Check that "
                f"it was started with -conf {Folder.of(self.run.service).path} and may read it."
            )

    def _send(self, needed: Steps) -> None:
        if needed.reload_acl:
            self.switch.reload_acl()
        for profile, account in needed.flush:
            user, _, domain = account.rpartition("@")
            self.switch.flush_registration(profile, user, domain)
        for profile, name in needed.kill:
            self.switch.kill_gateway(profile, name)
        for profile, name in needed.start_gateways:
            self.switch.start_gateway(profile, name)
        for profile in needed.rescan:
            self.switch.rescan(profile)

    def _restart(self, needed: Steps, reached: Reached) -> bool:
        """False if a call got in the way."""
        for name in needed.restart:
            if not self._restart_one(name, reached):
                return False
        if needed.start:
            self._forget((Kind.SOCKETS, name) for name in needed.start)
        for name in needed.start:
            self.switch.start(name)
        for name in (*needed.restart, *needed.start):
            self._await_profile(name, once_more=len(needed.restart) > 1)
        return True

    def _restart_one(self, name: str, reached: Reached) -> bool:
        part, deadline = (Kind.SOCKETS, name), time.monotonic() + RESTART_SECONDS
        before = dict(self.ledger.parts)
        while not self._postpone([name], reached):
            self._forget([part])
            try:
                self.switch.restart(name)
                return True
            except TooYoungToRestart:
                with self.run.unit() as unit:
                    self.ledger.note(unit, [part], before)
                if time.monotonic() >= deadline:
                    raise
                time.sleep(10 * _POLL_SECONDS)
        return False

    def _await_profile(self, name: str, *, once_more: bool) -> None:
        if _soon(lambda: self.switch.profile(name) is not None, PROFILE_SECONDS):
            return
        if not once_more:
            raise ProfileDown(name, self.target.profiles[name].port)
        # Its new port may have been that of another profile, which has moved by now.
        self.switch.start(name)
        self._await_profile(name, once_more=False)

    def _verify(self, needed: Steps, reached: Reached) -> None:
        drift = readback.drift(self.switch, self.target, self.number, self.former)
        for part in needed.put_off:
            drift.parts.pop(part, None)
        if faults := drift.findings + readback.accounts(self.switch, self.target, needed.parts):
            raise ApplyFailed(f"The switch took every command, but: {' '.join(faults[:5])}")

    def _registrations(self, needed: Steps) -> dict[str, str]:
        """The states that the started gateways settle in. A refusal is the provider's affair."""
        started = {
            name
            for name, gateway in self.target.gateways.items()
            if gateway.registers
            and needed.parts & {(Kind.GATEWAY, name), (Kind.SOCKETS, gateway.profile)}
        }
        states = self._settled(started)
        # Now and then a replaced gateway's old sign-off overtakes its new registration.
        if stuck := [(p, name) for p, name in needed.kill if states.get(name) in _UNDER_WAY]:
            for profile, name in stuck:
                self.switch.kill_gateway(profile, name)
                self.switch.start_gateway(profile, name)
            states = self._settled(started)
        return states

    def _settled(self, names: Iterable[str]) -> dict[str, str]:
        states: dict[str, str] = {}

        def look() -> bool:
            for name in names:
                status = self.switch.gateway(name)
                if status is None:
                    raise ApplyFailed(f"The gateway {name} is not loaded.")
                states[name] = status.state
            return not any(state in _UNDER_WAY for state in states.values())

        _soon(look, REGISTRATION_SECONDS)
        return states

    def _forget(self, parts: Iterable[Part]) -> None:
        with self.run.unit() as unit:
            self.ledger.forget(unit, parts)


def _soon(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() >= deadline:
            return False
        time.sleep(_POLL_SECONDS)
    return True
