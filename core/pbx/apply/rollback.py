"""Returns the store and the switch to an earlier generation, both or neither."""

from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Problem
from core.jobs.queueing import enqueue
from core.jobs.running import JobRun
from core.jobs.tables import Job
from core.pbx.apply import applying, generations, jobs
from core.pbx.apply.errors import SwitchDown
from core.pbx.apply.tables import Generation
from core.pbx.telephony import stored
from core.store.unit import Unit


def begin(unit: Unit, number: int, *, force: bool = False) -> Job:
    """Restores the store now, and keeps what it held. The job sees to the switch."""
    wanted = generations.configuration_of(unit, number)
    stored.lock(unit)
    before = generations.keep(unit, stored.read(unit), "before rollback")
    stored.replace(unit, wanted)
    details = f"Rolled back to generation {number}"
    audit.record(unit, Category.CONFIG, Action.UPDATE, details, generation=number, before=before.id)
    arguments = {
        "to": number,
        "before": before.id,
        "restored": generations.digest(unit, stored.read(unit)),
        "force": force,
    }
    return enqueue(unit, jobs.ROLLBACK, arguments, unique=jobs.APPLY.name)


def finish(run: JobRun, to: int, before: int, restored: str, force: bool) -> None:
    try:
        applying.apply(run, demanded=True, force=force, reason=f"rollback to {to}")
    except SwitchDown:
        # It is in the folder, and reaches the switch when that returns.
        raise
    except Problem as problem:
        with run.unit() as unit:
            problem.extra["store_restored"] = _undo(unit, to, before, restored)
        raise


def _undo(unit: Unit, to: int, before: int, restored: str) -> bool:
    """Leaves the store alone if someone has changed it since, or the switch was not taken back."""
    stored.lock(unit)
    present = generations.current(unit)
    is_untouched = generations.digest(unit, stored.read(unit)) == restored
    if not is_untouched or (present and present.digest == restored):
        return False
    if unit.session.get(Generation, before) is None:
        return False
    stored.replace(unit, generations.configuration_of(unit, before))
    details = f"Undid the rollback to generation {to}, which could not be applied"
    audit.record(unit, Category.CONFIG, Action.UPDATE, details, generation=before)
    return True
