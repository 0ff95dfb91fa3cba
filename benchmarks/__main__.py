"""Runs the rows and prints a Markdown table."""

import io
import json
import os
import platform
import sqlite3
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stdout
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

import click

from benchmarks import postgres
from benchmarks.bench import Bench
from benchmarks.figures import Figure
from tests.support.processes import Processes

ROWS = sorted(file.stem for file in (Path(__file__).parent / "rows").glob("[a-z]*.py"))
STORES = ("sqlite", "postgresql")


@click.command(epilog=f"Rows: {', '.join(ROWS)}.")
@click.argument("names", metavar="[ROW]...", nargs=-1)
@click.option("--store", "stores", type=click.Choice(STORES), multiple=True, default=STORES)
@click.option("--postgres-url", help="A server to use, as a superuser.  [default: start one]")
@click.option("--scale", type=click.FloatRange(0, min_open=True), default=1.0, help="Of each size.")
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object for each figure.")
def main(
    names: tuple[str, ...],
    stores: tuple[str, ...],
    postgres_url: str | None,
    scale: float,
    as_json: bool,
) -> None:
    """Measure the rows whose names start with ROW, or all. Fails if one misses its target."""
    for name in names:
        if not any(row.startswith(name) for row in ROWS):
            raise click.UsageError(f"No row starts with {name}; choose from {', '.join(ROWS)}.")
    rows = [row for row in ROWS if row.startswith(names or "")]
    _note(f"Python {platform.python_version()}, {os.cpu_count()} cores, scale {scale:g}")
    if not as_json:
        click.echo("| Work | Store | Ours | Baseline | Result | Target | |\n" + "|---" * 7 + "|")
    all_hold = True
    for store in stores:
        with ExitStack() as stack:
            url = None
            if store == "postgresql":
                url = postgres_url or stack.enter_context(postgres.temporary_server())
            _note(postgres.describe(url) if url else f"SQLite {sqlite3.sqlite_version}")
            bench = Bench(url, scale)
            stack.enter_context(bench.stack)
            for row in rows:
                for figure in _measure(bench, row):
                    all_hold &= figure is not None and figure.holds
                    if figure:
                        click.echo((_json if as_json else _line)(store, figure))
    sys.exit(0 if all_hold else 1)


def _measure(bench: Bench, row: str) -> Iterator[Figure | None]:
    """None stands for a row that broke, which does not keep the others from running."""
    began, logs, broke = time.monotonic(), io.StringIO(), False
    bench.processes = Processes(bench.folder)
    try:
        module = import_module(f"benchmarks.rows.{row}")
        if bench.store not in getattr(module, "STORES", STORES):
            return
        yield from module.measure(bench)
    except Exception:
        traceback.print_exc()
        broke = True
    finally:
        with redirect_stdout(logs):
            bench.processes.close()
    if broke:
        _note(f"{logs.getvalue()}{row} broke")
        yield None
    _note(f"{row} took {time.monotonic() - began:.0f} s; load {os.getloadavg()[0]:.1f}")


def _note(text: str) -> None:
    click.echo(text, err=True)


def _line(store: str, figure: Figure) -> str:
    def amount(value: float) -> str:
        return f"{value:,.0f} {figure.unit}" if value >= 100 else f"{value:.3g} {figure.unit}"

    verdict = ("holds" if figure.holds else "MISSED") if figure.target else ""
    baseline = f"{amount(figure.baseline)} ({figure.against})"
    cells = (figure.work, store, amount(figure.ours), baseline, figure.outcome, figure.target)
    return f"| {' | '.join(cells)} | {verdict} |"


def _json(store: str, figure: Figure) -> str:
    derived = {"store": store, "ratio": figure.ratio, "holds": figure.holds}
    return json.dumps(asdict(figure) | derived)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
