"""`sipwrapper doctor`."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path

import click

from cli.options import data_dir_option, environment, service_option
from cli.output import json_option, print_json
from core.discovery import ServiceName
from core.doctor import engine, premises
from core.doctor.findings import Finding, State, guarded, skipped
from core.pbx.doctor import hub, switch, switch_folder
from core.service import Service
from core.setting import Settings
from tasks import registry

# A check's name, the earlier checks that it cannot do without, and the check.
Check = tuple[str, tuple[str, ...], Callable[[Service], Finding]]

_COLOURS = {State.OK: "green", State.WARNING: "yellow", State.FAILED: "red", State.SKIPPED: None}


@click.command()
@data_dir_option
@service_option
@click.option(
    "--switch-user",
    help="The system user of FreeSWITCH.  [default: that of the running switch, or freeswitch]",
)
@json_option
def command(data_dir: Path | None, service: str, switch_user: str | None, as_json: bool) -> None:
    """Check the installation and say how to mend it. Exits with 1 if a check fails.

    Run it as the service's user and with its variables. It changes nothing.
    """
    name, found = ServiceName(service), {}
    # What the store and the broker would log is in the findings.
    logging.disable()
    try:
        for check, finding in _examine(name, Settings(environment(data_dir)), switch_user):
            found[check] = finding
            if not as_json:
                _print(check, finding)
    finally:
        logging.disable(logging.NOTSET)
    is_sound = all(finding.state is not State.FAILED for finding in found.values())
    if as_json:
        checks = [{"check": check, **asdict(finding)} for check, finding in found.items()]
        print_json({"service": name, "ok": is_sound, "checks": checks})
    raise SystemExit(0 if is_sound else 1)


def _checks(name: ServiceName, switch_user: str | None) -> list[Check]:
    checks: list[Check] = [
        ("store", ("data_folder",), engine.store),
        ("broker", (), engine.broker),
        ("workers", ("store",), _workers),
        ("clock", ("store",), engine.clock),
    ]
    if name is ServiceName.PBX:
        checks += [
            ("hub", (), hub.check),
            ("switch_folder", (), partial(switch_folder.check, switch_user=switch_user)),
            ("switch", (), switch.check),
            ("configuration", ("store", "switch"), switch.configuration),
            ("listener", ("store",), switch.listener),
        ]
    return checks


def _workers(service: Service) -> Finding:
    """A worker serves only the queues that the service has jobs for."""
    return engine.workers(service, {it.kind.queue for it in registry.actors(service).values()})


def _examine(
    name: ServiceName, chosen: Settings, switch_user: str | None
) -> Iterator[tuple[str, Finding]]:
    yield "settings", (settings := premises.settings(name, chosen))
    if not settings.is_usable:
        return
    found = {"data_folder": guarded(partial(premises.data_folder, name, chosen))}
    yield from found.items()
    service = premises.opened(name, chosen, has_folder=found["data_folder"].is_usable)
    try:
        for check, needs, look in _checks(name, switch_user):
            lacking = [need for need in needs if not found[need].is_usable]
            found[check] = skipped(lacking[0]) if lacking else guarded(partial(look, service))
            yield check, found[check]
    finally:
        service.close()


def _print(check: str, finding: Finding) -> None:
    state = click.style(f"{finding.state:8}", fg=_COLOURS[finding.state])
    detail = "".join(letter if letter.isprintable() else " " for letter in finding.detail)
    click.echo(f"{state} {check:14} {detail}")
    if finding.remedy:
        click.echo(f"{'':8} {'to mend:':14} {finding.remedy}")
