from dataclasses import replace

import pytest

from core.pbx.render.explain import Call, explain
from core.pbx.telephony.snapshot import InboundRoute, PatternRoute, RouteDefaults, SwitchSettings
from tests.support.sample_office import OFFICE

pytestmark = pytest.mark.one_store


def outcome(call, **changes):
    told = explain(replace(OFFICE, **changes), call)
    assert told.reasons
    targets = [each.user or f"{each.gateway}/{each.number}" for each in told.targets]
    return " ".join([told.refusal or told.route, *targets])


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (Call("102", "alice"), "extension bob"),
        (Call("104", "alice"), "extension_off"),
        (Call("+442071234567", "alice"), "user_route main/+442071234567"),
        (Call("+442071234567", "bob"), "pattern_route cheap/000442071234567"),
        (Call("030123456", "carol"), "default_gateway trunk/+4930123456"),
        (Call("112", "alice"), "user_route main/112"),
        (Call("112", "bob"), "pattern_route cheap/112"),
        (Call("030123456\n", "bob"), "bad_number"),
        (Call("030123456,1", "bob"), "bad_number"),
        (Call("101", "dave"), "caller_off"),
        (Call("101", "bob", source_ip="127.0.6.1"), "blocked"),
        (Call("101", "agent", source_ip="127.0.0.99"), "blocked"),
        (Call("030123456", "alice", source_ip="127.0.0.20"), "default_gateway trunk/+4930123456"),
        (Call("101", source_ip="127.0.1.5"), "extension alice"),
        (Call("101", source_ip="127.0.1.66"), "blocked"),
        (Call("", gateway="main"), "inbound_route alice bob"),
        (Call("4930555200", gateway="main"), "inbound_route agent"),
        (Call("030555112", gateway="main"), "inbound_route carol"),
        (Call("030555900", gateway="trunk"), "inbound_route cheap/+4930555900"),
        (Call("030555104", gateway="trunk"), "default_extension alice"),
        (Call("040777", source_ip="127.0.0.31"), "inbound_route agent"),
        (Call("040777", gateway="second", source_ip="192.0.2.1"), "unknown_source"),
        (Call("1", gateway="retired"), "caller_off"),
    ],
)
def test_the_office(call, expected):
    assert outcome(call) == expected


@pytest.mark.parametrize(
    ("country", "dialled", "sent"),
    [
        *(("49", form, "+4930123456") for form in ("+4930123456", "004930123456", "030123456")),
        *(("49", same, same) for same in ("110", "116117", "11833", "491234", "*21#")),
        ("61", "000", "000"),
        ("61", "00114930123456", "+4930123456"),
        ("39", "0612345678", "0612345678"),
        ("1", "12125550100", "+12125550100"),
        ("1", "0114930123456", "+4930123456"),
        ("", "030123456", "030123456"),
    ],
)
def test_numbers_are_normalised_by_the_countrys_prefixes(country, dialled, sent):
    settings = SwitchSettings(default_country_code=country)
    assert outcome(Call(dialled, "alice"), settings=settings) == f"user_route main/{sent}"


@pytest.mark.parametrize("dialled", ["+4930123456", "004930123456", "030123456"])
@pytest.mark.parametrize("route", [("030", "0", "49"), ("+4930", "+", ""), (".*", "0", "49")])
def test_a_pattern_treats_every_form_of_a_number_alike(dialled, route):
    routes = (PatternRoute(route[0], "cheap", *route[1:]),)
    assert outcome(Call(dialled, "bob"), pattern_routes=routes) == "pattern_route cheap/4930123456"


def test_without_a_gateway_an_outside_call_is_refused_and_extension_112_rings():
    bare = {"defaults": RouteDefaults(), "pattern_routes": ()}
    assert outcome(Call("030123456", "bob"), **bare) == "no_route"
    assert outcome(Call("112", "bob"), **bare) == "extension carol"
    assert outcome(Call("1", gateway="trunk"), **bare) == "no_route"


def test_a_call_is_never_forwarded_back_or_to_a_number_of_the_callers_choice():
    routes = (InboundRoute("", "", "030555", "trunk"), InboundRoute("main", to_gateway="trunk"))
    assert outcome(Call("030555", gateway="trunk"), inbound_routes=routes) == "no_route"
    assert outcome(Call("0900123456", gateway="main"), inbound_routes=routes).endswith("alice")
