"""Prints records as a table for people, or as JSON for scripts."""

import json
import sys
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value, indent=2, default=lambda it: it.isoformat()))


def print_records(records: Sequence[Mapping[str, Any]], *, as_json: bool, empty: str) -> None:
    if as_json:
        print_json(records)
    elif not records:
        click.echo(empty)
    else:
        table = Table(box=None, pad_edge=False)
        for name in records[0]:
            table.add_column(name.replace("_", " "), overflow="fold")
        for record in records:
            table.add_row(*map(_cell, record.values()))
        Console(width=None if sys.stdout.isatty() else 1000).print(table)


def _cell(value: Any) -> Text:
    """Users' text is neither markup nor a command to the terminal."""
    if isinstance(value, datetime):
        value = f"{value:%Y-%m-%d %H:%M:%S}Z"
    text = "-" if value is None else str(value)
    return Text("".join(letter if letter.isprintable() else " " for letter in text))
