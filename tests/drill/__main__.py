"""`make drill`."""

import io
import secrets
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

import click

from core.jobs.settings import LEASE_SECONDS
from tests.drill import course

STORES = ("sqlite", "postgresql")
RECOVERY_SECONDS = 30


@click.command()
@click.option("--store", "stores", type=click.Choice(STORES), multiple=True, default=STORES)
@click.option("--jobs", type=click.IntRange(100), default=2000, show_default=True)
@click.option("--seed", type=int, default=lambda: secrets.randbelow(10_000), help="[default: any]")
def main(stores, jobs, seed):
    """Run the fault drill. Fails if a promise is broken or a recovery takes over 30 s."""
    passed = True
    for store in stores:
        folder = Path(tempfile.mkdtemp(prefix="drill-"))
        click.echo(f"{store}: {jobs} jobs, seed {seed}, logs in {folder}")
        timing = {"rounds": 2, "fault_seconds": 6, "lease_seconds": LEASE_SECONDS.default}
        with redirect_stdout(io.StringIO()):
            report = course.run(folder, store, jobs=jobs, seed=seed, **timing)
        for (kind, outcome), count in sorted(report.outcomes.items()):
            click.echo(f"  {count:5} {kind}: {outcome}")
        click.echo(f"  {report.rescued:5} jobs were rescued from a silent worker")
        for fault, seconds in report.recoveries:
            click.echo(f"  {seconds:5.1f} s to recover from: {fault.replace('_', ' ')}")
        slow = [f"slow recovery: {it}" for it, took in report.recoveries if took > RECOVERY_SECONDS]
        for violation in report.violations + slow:
            click.echo(f"  BROKEN: {violation}")
            passed = False
    click.echo("The drill passed." if passed else "The drill FAILED.")
    sys.exit(0 if passed else 1)


main(prog_name="python -m tests.drill")
