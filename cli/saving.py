"""Writes a file that appears whole or not at all, readable by its owner alone."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import click

force_option = click.option("--force", is_flag=True, help="Replace the file if it exists.")


@contextmanager
def new_file(path: Path, *, force: bool) -> Iterator[BinaryIO]:
    if str(path) == "-":
        raise click.ClickException("Give a file's name; this does not write to standard output.")
    # The finished file would take the place of the link itself, even of /dev/stdout.
    if path.is_symlink():
        raise click.ClickException(f"{path} is a link. Give the name of the file itself.")
    if path.exists() and not (force and path.is_file()):
        advice = " Add --force to replace it." if path.is_file() else ""
        raise click.ClickException(f"{path} already exists.{advice}")
    draft = None
    try:
        handle, draft = tempfile.mkstemp(dir=path.parent, prefix=".sipwrapper-")
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(handle)
        Path(draft).replace(path)
    except OSError as error:
        raise click.ClickException(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        if draft:
            with suppress(FileNotFoundError):
                Path(draft).unlink()
