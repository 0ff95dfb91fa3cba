"""Who calls whom, from the variables that the dialplan left on the calling leg."""

from collections.abc import Callable
from dataclasses import dataclass

from core.pbx.calls.tables import Way
from core.pbx.render.names import Direction, Variable


@dataclass(frozen=True)
class Parties:
    """A local party is named by its extension. `rung` are those that the call was offered to."""

    direction: Way
    internal: bool
    caller_id: str
    number: str
    gateway: str
    user: str
    rung: tuple[str, ...]

    def destination(self, answered_by: str = "") -> str:
        if answered_by in self.rung:
            return answered_by
        return self.rung[0] if self.rung else self.number


def of(variable: Callable[[str], str], caller: str, dialled: str) -> Parties:
    direction, user = variable(Variable.DIRECTION), variable(Variable.USER)
    return Parties(
        direction=Way.INBOUND if direction == Direction.INBOUND else Way.OUTBOUND,
        internal=direction == Direction.INTERNAL,
        # A phone may write anything in its From header.
        caller_id=(variable(Variable.EXTENSION) or user) if user else caller,
        number=variable(Variable.NUMBER) or dialled,
        gateway=variable(Variable.GATEWAY),
        user=user,
        rung=tuple(filter(None, variable(Variable.CALLEE).split(","))),
    )
