"""`sipwrapper audit`."""

import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
from marshmallow import ValidationError

from cli.attending import attend
from cli.options import operator, with_service
from cli.output import json_option, print_json
from cli.progress import progress_bar
from cli.saving import force_option, new_file
from core.audit import export, resealing, search, verification
from core.audit.tables import Action, Category
from core.exports import files
from core.exports.formats import FORMATS, Layout
from core.service import Service
from core.store.engines import StoreUnavailable
from schemas.audit import AuditExportSchema


@click.group()
def command() -> None:
    """Export the audit log, and check that nobody has changed it."""


@command.command("export")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--format", type=click.Choice(FORMATS), help="[default: by FILE's ending, or csv]")
@click.option("--delimiter", help="Of CSV: a comma, a semicolon or `tab`.")
@click.option("--category", type=click.Choice([it.value for it in Category]))
@click.option("--action", type=click.Choice([it.value for it in Action]), metavar="ACTION")
@click.option("--from", metavar="TIME", help="An ISO date or time; UTC unless it has an offset.")
@click.option("--to", metavar="TIME", help="Inclusive; a date counts to its end.")
@click.option("--ip", help="Part of the address.")
@click.option("--user", help="Part of the user's name.")
@click.option("--success/--failed", default=None, help="Only what worked, or what did not.")
@click.option("--search", help="Part of the details, address, host name, user or action.")
@click.option("--sort", type=click.Choice(list(search.SORTS)), help="[default: timestamp]")
@click.option("--order", type=click.Choice(["asc", "desc"]), help="[default: desc]")
@force_option
@json_option
@with_service()
def export_log(service: Service, file: Path, force: bool, as_json: bool, **given: Any) -> None:
    """Write the entries that match to FILE. It needs no running worker."""
    given["format"] = given["format"] or ("json" if file.suffix.lower() == ".json" else "csv")
    given["delimiter"] = "\t" if given["delimiter"] == "tab" else given["delimiter"]
    try:
        wish = AuditExportSchema().load({name: it for name, it in given.items() if it is not None})
    except ValidationError as error:
        name, causes = next(iter(error.messages_dict.items()))
        raise click.BadParameter(" ".join(causes), param_hint=f"--{name}") from None
    layout = Layout(wish.pop("format"), wish.pop("delimiter"))
    with new_file(file, force=force) as output:
        with service.unit(operator()) as unit:
            job = export.request(unit, layout, search.Filter(**wish))
        job = attend(service, job, "Exporting")
        output.writelines(files.content(service, job))
    result = job.result or {}
    if as_json:
        facts = {name: result[name] for name in ("rows", "bytes", "sha256")}
        print_json({"file": str(file), "job_id": job.id, **facts})
    else:
        click.echo(f"Wrote {_entries(result['rows'])} to {file}.")


def _head(_context: click.Context, _option: click.Parameter, text: str) -> str:
    if text and not re.fullmatch(r"0:|[0-9]{1,18}:[0-9a-f]{64}", text):
        raise click.BadParameter("must be POSITION:HASH, as this command or a worker's log gave it")
    return text


@command.command("verify")
@click.option(
    "--head", default="", callback=_head, help="An earlier head that must still be there."
)
@json_option
@with_service()
def verify(service: Service, head: str, as_json: bool) -> None:
    """Name the edited, removed and inserted entries, oldest first. Fails if there is one."""
    with service.reading() as unit, progress_bar("Checking") as show:
        result = verification.check(unit, show, head)
    # A copy that can only be read is still worth checking.
    with suppress(StoreUnavailable), service.unit() as unit:
        verification.remember(unit, result)
    if as_json:
        print_json(result)
    elif result["intact"]:
        click.echo(f"The audit log is intact: {_entries(result['entries'])}.")
        click.echo(f"Head: {result['head']}")
        if unchained := result["unchained"]:
            click.echo(f"It does not cover {_entries(unchained)} that a worker has yet to chain.")
    else:
        click.echo("The audit log was tampered with.")
        for finding in result["findings"]:
            click.echo(finding["detail"])
        if more := result["damaged"] - len(result["findings"]):
            click.echo(f"And {more} more.")
    sys.exit(0 if result["intact"] else 1)


@command.command("reseal")
@click.confirmation_option(prompt="The damage will no longer show. Have you taken a backup?")
@with_service()
def reseal(service: Service) -> None:
    """Accept a damaged log as it is now, and start a new chain that records this."""
    if findings := resealing.reseal(service, operator()):
        click.echo(f"Started a new chain. Findings accepted: {findings}.")
    else:
        click.echo("The audit log is intact; there is nothing to do.")


def _entries(count: int) -> str:
    return "1 entry" if count == 1 else f"{count:,} entries"
