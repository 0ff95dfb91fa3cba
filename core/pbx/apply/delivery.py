"""Brings one generation to the folder and the switch, or else the previous one back."""

from contextlib import suppress
from dataclasses import dataclass, field

from adapters.freeswitch import Switch, SwitchError, SwitchUnreachable
from core.jobs.running import JobRun
from core.pbx.apply import generations, ledger, rendering, staging, steps
from core.pbx.apply.attachment import attached
from core.pbx.apply.document import Document, Kind, parse
from core.pbx.apply.driving import Drive, Reached
from core.pbx.apply.errors import ApplyFailed, BadDocument, ProfileDown, SwitchDown
from core.pbx.apply.folder import Folder
from core.pbx.apply.ledger import Ledger
from core.pbx.apply.staging import Staged
from core.pbx.apply.tables import State

# A reload of a large configuration takes seconds.
_COMMAND_SECONDS = 15.0
FILE_CHANGED = "The file in the folder was missing or changed."


@dataclass(frozen=True)
class Delivered:
    """`reached` is None if no switch is attached. `at_start` lists what only a start loads."""

    number: int
    reached: Reached | None = None
    commands: list[str] = field(default_factory=list)
    at_start: list[str] = field(default_factory=list)
    repaired: list[str] = field(default_factory=list)


def deliver(run: JobRun, folder: Folder, staged: Staged, *, force: bool) -> Delivered:
    """The caller holds the folder."""
    try:
        switch = attached(run.service, _COMMAND_SECONDS)
        if switch is None:
            rewritten = _publish(folder, staged) and not staged.is_new
            return Delivered(staged.number, repaired=[FILE_CHANGED] * rewritten)
        with switch:
            if not switch.is_ready():
                raise SwitchUnreachable("The switch is starting or stopping.")
            return _Delivery(run, folder, switch, staged, force).go()
    except SwitchError as error:
        # A switch that starts later then starts with it.
        if _is_current(run, staged):
            _publish(folder, staged)
        problem = SwitchDown(
            f"{str(error).rstrip('.')}. The apply is finished when the switch answers again.",
            generation=staged.number,
        )
        raise problem from None


def _is_current(run: JobRun, staged: Staged) -> bool:
    with run.service.reading() as unit:
        generation = generations.current(unit)
    return generation is not None and generation.id == staged.number


def _publish(folder: Folder, staged: Staged) -> bool:
    if folder.holds(staged.number, staged.document.text):
        return False
    folder.publish(staged.number, staged.document.text)
    return True


@dataclass
class _Delivery:
    run: JobRun
    folder: Folder
    switch: Switch
    staged: Staged
    force: bool

    def go(self) -> Delivered:
        number, target = self.staged.number, self.staged.document
        former, edited = self._on_disk()
        held = self._ledger(former if edited else None)
        stopped = {name for name in target.profiles if self.switch.profile(name) is None}
        with self.run.service.reading() as unit:
            was_active = generations.get(unit, number).state is State.ACTIVE
        rewritten = _publish(self.folder, self.staged)
        drive = Drive(self.run, self.switch, held, target, number, self.force, former)
        try:
            reached = drive.go(reload=rewritten)
        except ApplyFailed as problem:
            self._go_back(problem, held, stopped)
            raise
        with self.run.unit() as unit:
            if not reached.postponed:
                generations.activate(unit, number)
            elif not was_active:
                waiting = generations.get(unit, number)
                waiting.state, waiting.error = State.WAITING, None
        at_start = sorted(name for _, name in steps.stale(held.parts, target, Kind.CORE))
        repaired = [FILE_CHANGED] * rewritten + reached.findings if was_active else []
        return Delivered(number, reached, self.switch.changes, at_start, repaired)

    def _on_disk(self) -> tuple[Document | None, bool]:
        """The document in the folder, and whether it differs from the generation that it names."""
        text = self.folder.read() or ""
        if text == self.staged.document.text:
            return self.staged.document, False
        with self.run.service.reading() as unit:
            edited = text != generations.text_of(unit, rendering.generation_in(text) or 0)
        with suppress(BadDocument):
            return parse(text), edited
        return None, edited

    def _ledger(self, edited: Document | None) -> Ledger:
        core_uuid, loaded = self.switch.core_uuid(), rendering.loaded_generation(self.switch)
        with self.run.service.reading() as unit:
            known = ledger.stored(unit)
            held = ledger.of_run(unit, core_uuid, loaded)
        is_new_run = known is None or known.core_uuid != core_uuid
        if is_new_run:
            self._welcome(held, loaded)
        if edited is not None:
            # Someone may have made the switch load it. A moved port shows by itself.
            kinds = (Kind.LISTS, Kind.ACCOUNT, Kind.GATEWAY, Kind.PROFILE)
            with self.run.unit() as unit:
                held.forget(unit, steps.stale(held.parts, edited, *kinds))
        return held

    def _welcome(self, held: Ledger, loaded: int | None) -> None:
        """The generation that a switch has started from is the one to go back to."""
        profiles = [name for kind, name in held.parts if kind is Kind.SOCKETS]
        works = bool(profiles) and all(map(self.switch.profile, profiles))
        with self.run.unit() as unit:
            held.save(unit)
            if works and loaded is not None and loaded != self.staged.number:
                generations.started_from(unit, loaded)

    def _go_back(self, problem: ApplyFailed, held: Ledger, stopped: set[str]) -> None:
        """Adds to the problem what became of the switch."""
        number, target = self.staged.number, self.staged.document
        problem.extra |= {"generation": number, "rolled_back": False}
        with self.run.service.reading() as unit:
            active = generations.newest(unit, State.ACTIVE)
            text = active and active.id != number and generations.text_of(unit, active.id)
        if not (active and text):
            return
        previous = Staged(active.id, parse(text))
        if isinstance(problem, ProfileDown) and problem.profile in stopped:
            part = (Kind.SOCKETS, problem.profile)
            if previous.document.parts[part] == target.parts[part]:
                # It was down before for the same reason, so going back would only undo the rest.
                return
        with self.run.unit() as unit:
            generations.fail(unit, number, problem)
            if isinstance(problem, ProfileDown):
                refused = staging.listening(generations.configuration_of(unit, number))
                ledger.set_refused(unit, refused)
        _publish(self.folder, previous)
        drive = Drive(
            self.run, self.switch, held, previous.document, previous.number, self.force, target
        )
        try:
            postponed = drive.go(reload=True).postponed
        except (ApplyFailed, SwitchError) as second:
            problem.detail += f" Going back to generation {previous.number} failed too: {second}"
            return
        problem.extra["rolled_back"] = True
        problem.detail += f" The switch is back on generation {previous.number}"
        problem.detail += ", but for a restart that waits for calls to end." if postponed else "."
