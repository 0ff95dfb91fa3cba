"""Keeps generations: numbered, complete and encrypted copies of the configuration."""

from sqlalchemy import delete, select, update

from core.errors import Problem
from core.pbx.apply.errors import GenerationNotFound
from core.pbx.apply.sealing import seal, unseal
from core.pbx.apply.settings import GENERATIONS_KEPT
from core.pbx.apply.tables import Generation, State
from core.pbx.telephony.snapshot import Configuration
from core.store.unit import Page, Unit

_UNCONFIRMED = (State.WRITTEN, State.WAITING)
_IN_USE = (*_UNCONFIRMED, State.ACTIVE)
_NEWEST_FIRST = select(Generation).order_by(Generation.id.desc())


def find(unit: Unit, limit: int, offset: int) -> Page[Generation]:
    return unit.page(_NEWEST_FIRST, limit, offset)


def get(unit: Unit, number: int) -> Generation:
    generation = unit.session.get(Generation, number)
    if generation is None:
        raise GenerationNotFound(f"There is no generation {number}. Only the latest are kept.")
    return generation


def newest(unit: Unit, *states: State) -> Generation | None:
    return unit.session.scalar(_NEWEST_FIRST.where(Generation.state.in_(states)).limit(1))


def current(unit: Unit) -> Generation | None:
    """The generation that belongs in the folder."""
    return newest(unit, *_UNCONFIRMED) or newest(unit, State.ACTIVE)


def latest_attempt(unit: Unit) -> Generation | None:
    return newest(unit, *_IN_USE, State.FAILED)


def digest(unit: Unit, configuration: Configuration) -> str:
    return unit.service.vault.sign("generation", configuration.to_json())


def configuration_of(unit: Unit, number: int) -> Configuration:
    return Configuration.from_json(unseal(unit.service.vault, get(unit, number).configuration))


def text_of(unit: Unit, number: int) -> str | None:
    """The rendered document, or None if there is no such generation or it has none."""
    sealed = unit.session.scalar(select(Generation.document).where(Generation.id == number))
    return sealed and unseal(unit.service.vault, sealed)


def add(unit: Unit, configuration: Configuration, reason: str) -> Generation:
    """Save a configuration that a rollback can return to."""
    generation = Generation(
        state=State.SAVED,
        reason=reason,
        user=unit.caller.user,
        created_at=unit.now,
        digest=digest(unit, configuration),
        configuration=seal(unit.service.vault, configuration.to_json()),
    )
    unit.insert(generation)
    _prune(unit)
    return generation


def keep(unit: Unit, configuration: Configuration, reason: str) -> Generation:
    """Like `add`, unless the current generation holds that configuration already."""
    generation = current(unit)
    if generation is not None and generation.digest == digest(unit, configuration):
        return generation
    return add(unit, configuration, reason)


def make_current(unit: Unit, number: int, text: str) -> None:
    _supersede(unit, *_UNCONFIRMED)
    generation = get(unit, number)
    generation.state, generation.document = State.WRITTEN, seal(unit.service.vault, text)


def activate(unit: Unit, number: int) -> None:
    """Note that the switch was seen to run a generation."""
    generation = get(unit, number)
    if generation.state is not State.ACTIVE:
        _supersede(unit, State.ACTIVE)
        generation.state, generation.applied_at = State.ACTIVE, unit.now
    generation.error = None


def started_from(unit: Unit, number: int) -> None:
    """A generation that a switch came up with works, unless it is known not to."""
    generation = unit.session.get(Generation, number)
    if generation is not None and generation.state is State.SUPERSEDED:
        activate(unit, number)


def fail(unit: Unit, number: int, problem: Problem) -> None:
    """Give a generation up, which makes the active one current again."""
    blame(unit, number, problem).state = State.FAILED


def blame(unit: Unit, number: int, problem: Problem) -> Generation:
    generation = get(unit, number)
    generation.error = {"code": problem.code, "message": problem.detail}
    return generation


def _supersede(unit: Unit, *states: State) -> None:
    earlier = update(Generation).where(Generation.state.in_(states))
    unit.session.execute(earlier.values(state=State.SUPERSEDED))


def _prune(unit: Unit) -> None:
    kept = select(Generation.id).order_by(Generation.id.desc())
    kept = kept.limit(unit.settings[GENERATIONS_KEPT])
    unit.connection.execute(
        delete(Generation).where(Generation.id.not_in(kept), Generation.state.not_in(_IN_USE))
    )
