"""Where a user's call goes: to an extension, or out by user, by pattern, then by default."""

import re
from collections.abc import Iterator

from core.pbx.render.active import Active
from core.pbx.render.names import Direction, Refusal, Variable
from core.pbx.render.steps import Condition, DialOut, Equals, Matches, Refuse, Ring, Step
from core.pbx.telephony import patterns
from core.pbx.telephony.snapshot import PatternRoute

DESTINATION = "destination_number"


def user_steps(active: Active) -> Iterator[Step]:
    yield Step(
        "The caller is not a user.",
        (Equals(Variable.USER, ""),),
        {},
        Refuse(Refusal.UNKNOWN_SOURCE),
    )
    emergency = active.country.emergency
    yield from (_extension(active, each) for each in active.extensions if each not in emergency)
    yield Step("", (), {Variable.DIRECTION: Direction.OUTBOUND})
    yield from normalising(active, DESTINATION)
    yield Step(
        "What was dialled is neither an extension nor a phone number.",
        (Equals(Variable.NUMBER, ""),),
        outcome=Refuse(Refusal.BAD_NUMBER),
    )
    yield from _routes(active)
    # An extension never hides an emergency number that a gateway would take.
    yield from (_extension(active, each) for each in emergency if each in active.extensions)
    yield Step(
        "The user has no route, no pattern fits, and no default gateway is on.",
        outcome=Refuse(Refusal.NO_ROUTE),
    )


def transfer_steps(active: Active) -> Iterator[Step]:
    """A transferred leg is not its sender's, so it must not use that leg's outbound route."""
    for number in active.extensions:
        step = _extension(active, number)
        yield Step(step.why, step.conditions, {Variable.CALLEE: number}, step.outcome)
    yield Step("Calls are transferred to extensions only.", outcome=Refuse(Refusal.NO_ROUTE))


def normalising(active: Active, source: str) -> Iterator[Step]:
    """Sets `NUMBER`, unless `source` holds something other than a number."""
    for expression, prefix in active.country.forms:
        conditions = (Equals(Variable.NUMBER, ""), Matches(source, expression))
        yield Step("", conditions, {Variable.NUMBER: f"{prefix}$1"})


def _extension(active: Active, number: str) -> Step:
    conditions = (Equals(DESTINATION, number),)
    sets: dict[str, str] = {
        Variable.DIRECTION: Direction.INTERNAL,
        Variable.NUMBER: number,
        Variable.CALLEE: number,
        Variable.ROUTE: "extension",
    }
    if users := tuple(user.username for user in active.extensions[number]):
        return Step(f"{number} is an extension.", conditions, sets, Ring(users))
    why = f"Extension {number} is off, or has no user who can be called."
    return Step(why, conditions, sets, Refuse(Refusal.EXTENSION_OFF))


def _routes(active: Active) -> Iterator[Step]:
    country = active.country
    yield Step("", (Matches(Variable.NUMBER, "(.+)"),), {Variable.SENT: "$1"})
    local_forms = {"(.+)": "", r"\+(.+)": country.international_prefix}
    if country.national_prefix:
        local_forms[rf"\+{country.code}(.+)"] = country.national_prefix
    for form, prefix in local_forms.items():
        yield Step("", (Matches(Variable.NUMBER, form),), {Variable.LOCAL_FORM: f"{prefix}$1"})

    yield _dial("The user has a route.", "user_route", "$1", Matches(Variable.USER_GATEWAY, "(.+)"))
    for route in active.configuration.pattern_routes:
        if route.enabled and route.gateway in active.gateways:
            yield from _pattern(active, route)
    if (gateway := active.configuration.defaults.gateway) in active.gateways:
        yield _dial("The user has no route and no pattern fits.", "default_gateway", gateway)


def _pattern(active: Active, route: PatternRoute) -> Iterator[Step]:
    why = f"The user has no route, and {route.pattern} is the first pattern that fits."
    expression = patterns.expression(route.pattern)
    rewrites = bool(route.strip or route.prepend)
    if rewrites and (
        emergency := [each for each in active.country.emergency if re.fullmatch(expression, each)]
    ):
        unchanged = f"{why} An emergency number goes out unchanged."
        fits = Matches(Variable.NUMBER, "|".join(emergency))
        yield _dial(unchanged, "pattern_route", route.gateway, fits)
    forms = (Variable.NUMBER, Variable.LOCAL_FORM, DESTINATION)
    # `strip` is written for one form of the number, so a form that starts with it goes first.
    for strip in dict.fromkeys((re.escape(route.strip), "")):
        for form in forms:
            conditions = [Matches(form, expression)]
            if rewrites:
                conditions.append(Matches(form, f"{strip}(.+)"))
            sent = f"{route.prepend}$1" if rewrites else ""
            yield _dial(why, "pattern_route", route.gateway, *conditions, sent=sent)


def _dial(why: str, route: str, gateway: str, *conditions: Condition, sent: str = "") -> Step:
    sets: dict[str, str] = {Variable.ROUTE: route, Variable.GATEWAY: gateway}
    if sent:
        sets[Variable.SENT] = sent
    return Step(why, conditions, sets, DialOut())
