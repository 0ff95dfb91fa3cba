"""Job kinds that only tests have. `python -m tests.support.trial_jobs` is `sipwrapper` with them.

Each leaves one audit entry, `Effect: NAME`, which a test counts.
"""

import os
import signal
import time
from datetime import timedelta
from pathlib import Path

from cli.main import main
from core.audit import log as audit
from core.audit.log import Action, Category
from core.errors import Problem, Unavailable
from core.jobs.kinds import JobKind, Queue
from tasks.registry import job

WORK = JobKind("trial_work", Queue.INTERACTIVE, first_pause=timedelta(minutes=1))
SLOW = JobKind("trial_slow", Queue.EXPORTS)


@job(WORK)
@job(SLOW)
def work(run, name="", gate=None, fail=None, seconds=0):
    """With a `gate`, it writes its process id beside that file and waits for the file to exist."""
    if gate:
        Path(f"{gate}.{run.attempt}").write_text(str(os.getpid()))
        while not Path(gate).exists():
            time.sleep(0.02)
    time.sleep(seconds)
    if fail == "kill":
        os.kill(os.getpid(), signal.SIGKILL)
    if fail:
        raise {"for now": Unavailable, "for good": Problem, "by a bug": KeyError}[fail]("No luck.")
    with run.finishing() as unit:
        audit.record(unit, Category.SYSTEM, Action.UPDATE, f"Effect: {name}")
        run.result = {"attempt": run.attempt}


def effects(harness):
    told = (entry.details.partition("Effect: ") for entry in harness.audit(category="system"))
    return [name for _, found, name in told if found]


if __name__ == "__main__":
    main()
