"""Routing steps as the switch's dialplan."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from core.pbx.render import markup, names
from core.pbx.render.active import Active
from core.pbx.render.directory import NO_CONTACT, contact_look_up
from core.pbx.render.inbound import inbound_steps
from core.pbx.render.names import Refusal, Variable
from core.pbx.render.outbound import DESTINATION, transfer_steps, user_steps
from core.pbx.render.steps import (
    ComesFrom,
    ComesFromHost,
    Condition,
    DialOut,
    Equals,
    Matches,
    Refuse,
    Ring,
    Step,
)
from core.pbx.telephony.snapshot import SipUser

_HANGUP_CAUSES = {
    Refusal.UNKNOWN_SOURCE: "CALL_REJECTED",
    Refusal.BAD_NUMBER: "INVALID_NUMBER_FORMAT",
    Refusal.NO_ROUTE: "NO_ROUTE_DESTINATION",
    Refusal.EXTENSION_OFF: "SUBSCRIBER_ABSENT",
}
_EVERY_CALL = (
    ("set", "hangup_after_bridge=true"),
    ("set", "sip_copy_custom_headers=false"),
    ("set", NO_CONTACT),
    ("export", f"force_transfer_context={names.TRANSFER_CONTEXT}"),
    ("export", f"sip_redirect_context={names.TRANSFER_CONTEXT}"),
)


def section(active: Active, generation: int | str) -> markup.Lines:
    closed = [Step("", outcome=Refuse(Refusal.UNKNOWN_SOURCE))]
    marker = markup.element("extension", {"name": generation})
    return markup.element(
        "section",
        {"name": "dialplan"},
        markup.element("context", {"name": names.GENERATION_CONTEXT}, marker),
        _context(names.CLOSED_CONTEXT, closed, active),
        _context(names.USERS_CONTEXT, user_steps(active), active),
        _context(names.INBOUND_CONTEXT, inbound_steps(active), active),
        _context(names.TRANSFER_CONTEXT, transfer_steps(active), active),
    )


def _context(name: str, steps: Iterable[Step], active: Active) -> markup.Lines:
    actions = (markup.element("action", {"application": a, "data": d}) for a, d in _EVERY_CALL)
    every_call = markup.element(
        "extension",
        {"name": "every_call", "continue": "true"},
        markup.element("condition", {}, *actions),
    )
    extensions = (line for run in _runs(steps) for line in _extension(run, active))
    return markup.element("context", {"name": name}, every_call, extensions)


def _runs(steps: Iterable[Step]) -> Iterator[list[Step]]:
    """Deciding steps that differ only in their last condition can share an <extension>."""
    for shared, run in groupby(steps, lambda step: step.conditions[:-1] if step.outcome else None):
        yield from markup.batches(run, 1 if shared is None else markup.BATCH)


def _extension(run: list[Step], active: Active) -> markup.Lines:
    # Steps are not numbered, so that adding one changes few lines.
    attributes = {"name": "decide"} if run[0].outcome else {"name": "prepare", "continue": "true"}
    shared = (markup.element("condition", _condition(each)) for each in run[0].conditions[:-1])
    alternatives = (
        markup.element(
            "condition",
            (_condition(step.conditions[-1]) if step.conditions else {}) | {"break": "on-true"},
            *_actions(step, active),
        )
        for step in run
    )
    return markup.element("extension", attributes, *shared, *alternatives)


def _condition(condition: Condition) -> dict[str, str]:
    match condition:
        case Equals(variable, text):
            field, expression = _field(variable), re.escape(text)
        case Matches(variable, expression):
            field, expression = _field(variable), f"(?:{expression})"
        case ComesFrom(access_list):
            field, expression = f"${{acl(${{network_addr}} {access_list})}}", "true"
        case ComesFromHost(host):
            field, expression = f"${{network_addr}}/${{host_lookup({host})}}", r"([^/]+)/\1"
    return {"field": field, "expression": rf"^{expression}\z"}


def _field(variable: str) -> str:
    return variable if variable == DESTINATION else f"${{{variable}}}"


def _actions(step: Step, active: Active) -> Iterator[markup.Lines]:
    sets = dict(step.sets)
    if isinstance(step.outcome, Refuse):
        sets[Variable.REFUSAL] = step.outcome.refusal
    for name, value in sets.items():
        # Inline, so that the conditions of later steps see it.
        attributes = {"application": "set", "data": f"{name}={value}", "inline": "true"}
        yield markup.element("action", attributes)
    for application, data in _applications(step, active):
        yield markup.element("action", {"application": application, "data": data})


def _applications(step: Step, active: Active) -> Iterator[tuple[str, str]]:
    match step.outcome:
        case Ring(users, forwards):
            domain = active.settings.fs_domain
            for user in users:
                if isinstance(active.users[user], SipUser):
                    yield "set", contact_look_up(user, domain)
            legs = [f"user/{user}@{domain}" for user in users]
            legs += (f"sofia/gateway/{gateway}/{number}" for gateway, number in forwards)
            yield "bridge", ",".join(legs)
        case DialOut():
            yield "set", f"effective_caller_id_number={_field(Variable.CALLER_NUMBER)}"
            yield "set", f"effective_caller_id_name={_field(Variable.CALLER_NAME)}"
            yield "bridge", f"sofia/gateway/{_field(Variable.GATEWAY)}/{_field(Variable.SENT)}"
        case Refuse(refusal):
            yield "hangup", _HANGUP_CAUSES[refusal]
