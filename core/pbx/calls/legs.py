"""Finds calls in the events of their legs. Only the calling leg makes a record."""

from dataclasses import dataclass
from datetime import datetime

from core.pbx.calls import parties
from core.pbx.calls.parties import Parties
from core.pbx.calls.tables import Outcome
from core.pbx.events.fields import Fields
from core.pbx.render.names import Variable

_NOBODY_CAME = frozenset(
    {"ORIGINATOR_CANCEL", "NORMAL_CLEARING", "NO_ANSWER", "NO_USER_RESPONSE", "ALLOTTED_TIMEOUT"}
    | {"USER_NOT_REGISTERED", "SUBSCRIBER_ABSENT"}
)


@dataclass(frozen=True)
class Answer:
    call_uuid: str
    extension: str


@dataclass(frozen=True)
class EndedCall:
    uuid: str
    parties: Parties
    start_time: datetime
    duration: int
    result: Outcome
    hangup_cause: str


def answer(event: Fields) -> Answer | None:
    """Read at the answer, because by its hang-up a bridged leg has lost the call's id."""
    if event.kind != "CHANNEL_ANSWER" or event.is_calling_leg:
        return None
    call_uuid, extension = event.variable("call_uuid"), event.variable(Variable.EXTENSION)
    return Answer(call_uuid, extension) if call_uuid and extension else None


def ended_call(event: Fields, now: datetime) -> EndedCall | None:
    if event.kind != "CHANNEL_HANGUP_COMPLETE" or not event.is_calling_leg:
        return None
    # A user's call can fail before it is routed, as when no codec fits. A stranger's has neither.
    is_ours = event.variable(Variable.DIRECTION) or event.variable(Variable.USER)
    if not (is_ours and event.text("Unique-ID")):
        return None
    caller, dialled = map(event.text, ("Caller-Caller-ID-Number", "Caller-Destination-Number"))
    return EndedCall(
        uuid=event.text("Unique-ID"),
        parties=parties.of(event.variable, caller, dialled),
        start_time=event.moment("start_epoch") or now,
        duration=event.seconds("billsec"),
        result=_outcome(event),
        hangup_cause=event.text("Hangup-Cause"),
    )


def _outcome(event: Fields) -> Outcome:
    cause = event.text("Hangup-Cause")
    if event.moment("answer_epoch"):
        return Outcome.ANSWERED
    if event.variable(Variable.REFUSAL):
        return Outcome.FAILED
    # A phone that rejects a call is busy, but a provider that does has refused to carry it.
    if cause == "USER_BUSY" or (cause == "CALL_REJECTED" and event.variable(Variable.CALLEE)):
        return Outcome.BUSY
    return Outcome.MISSED if cause in _NOBODY_CAME else Outcome.FAILED
