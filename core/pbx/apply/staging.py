"""Decides which configuration is to be applied, and makes it the current generation."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import Any

from core.errors import Problem
from core.pbx.apply import generations, ledger, rendering
from core.pbx.apply.document import Document, parse
from core.pbx.apply.tables import State
from core.pbx.telephony import stored
from core.pbx.telephony.snapshot import Configuration
from core.service import Service
from core.store.unit import Unit

_LISTENING = ("fs_internal_port", "fs_external_port", "external_sip_ip", "external_rtp_ip")


@dataclass(frozen=True)
class Staged:
    number: int
    document: Document
    is_new: bool = False


def listening(configuration: Configuration) -> dict[str, Any]:
    """The settings that can keep a profile from starting."""
    return {name: getattr(configuration.settings, name) for name in _LISTENING}


def unattended(unit: Unit) -> Configuration:
    """The stored configuration, without ports and addresses that the switch has already refused.

    Otherwise every later change would take the profile down again, and fail with it.
    """
    configuration, active = stored.read(unit), generations.newest(unit, State.ACTIVE)
    if active is None or ledger.refused(unit) != listening(configuration):
        return configuration
    working = listening(generations.configuration_of(unit, active.id))
    return replace(configuration, settings=replace(configuration.settings, **working))


def current(unit: Unit) -> Staged | None:
    generation = generations.current(unit)
    if generation is None:
        return None
    return Staged(generation.id, parse(generations.text_of(unit, generation.id) or ""))


def stage(
    service: Service,
    writing: Callable[[], AbstractContextManager[Unit]],
    configuration: Configuration,
    reason: str,
) -> Staged:
    """Makes a new generation only if the current one differs. The caller holds the folder."""
    with service.reading() as unit:
        present = generations.current(unit)
        unchanged = present and present.digest == generations.digest(unit, configuration)
        text = present and unchanged and generations.text_of(unit, present.id)
    if present and text and text == rendering.text(service, configuration, present.id):
        return Staged(present.id, parse(text))
    with writing() as unit:
        number = generations.add(unit, configuration, reason).id
    try:
        document = parse(rendering.text(service, configuration, number))
    except Problem as problem:
        with writing() as unit:
            generations.fail(unit, number, problem)
        raise
    with writing() as unit:
        generations.make_current(unit, number, document.text)
    return Staged(number, document, is_new=True)
