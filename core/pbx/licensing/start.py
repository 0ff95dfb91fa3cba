"""Gives a new installation its server id and its trial."""

from core import startup
from core.audit import log as audit
from core.audit.log import Action, Category
from core.pbx.licensing import hub_link, installation
from core.pbx.licensing.settings import HUB_URL, TRIAL
from core.pbx.licensing.tables import Installation
from core.service import Service


def prepare(service: Service) -> list[str]:
    with service.unit() as unit:
        unit.lock("installation")
        if unit.session.get(Installation, 1) is None:
            # On a store that has been in use, the row was deleted; that earns no second trial.
            is_new = not startup.was_prepared(unit)
            with_trial = is_new and service.settings[TRIAL]
            row = installation.create(unit, with_trial=with_trial, has_held_license=not is_new)
            if with_trial:
                details = f"Started trial license: {row.trial_key}"
                audit.record(unit, Category.LICENSE, Action.CREATE, details)
    missing = hub_link.of(service).missing if service.settings[HUB_URL] else []
    return [f"Licenses cannot be activated until {name} is set." for name in missing]
