from dataclasses import replace

import pytest

from core.pbx.telephony.consistency import problems
from core.pbx.telephony.snapshot import (
    AclUser,
    Extension,
    Gateway,
    InboundRoute,
    ListedAddress,
    PatternRoute,
    RouteDefaults,
    SipUser,
    SwitchSettings,
    UserRoute,
)
from tests.support.sample_office import OFFICE

pytestmark = pytest.mark.one_store


def with_more(part, item):
    return replace(OFFICE, **{part: (*getattr(OFFICE, part), item)})


@pytest.mark.parametrize(
    ("part", "item", "field", "cause"),
    [
        ("extensions", Extension("101"), ".extension", "extensions[0]"),
        ("users", SipUser("ALICE", "secret"), ".username", "users[0]"),
        ("users", SipUser("zoe"), ".password", "must be set"),
        ("users", SipUser("zoe", "temp1234"), ".password", "placeholder"),
        ("acl_users", AclUser("Bob", ("192.0.2.1",)), ".username", "users[1]"),
        ("acl_users", AclUser("zoe", ("127.0.0.20/32",)), ".ips", "acl_users[0]"),
        ("acl_users", AclUser("zoe", ("nonsense",)), ".ips", "not an IP address"),
        ("gateways", Gateway("Main", "a.test"), ".name", "gateways[0]"),
        ("gateways", Gateway("g", "a" * 60, password="p" * 200), ".password", "240 bytes"),
        ("inbound_routes", InboundRoute("gone", "101"), ".gateway", "no gateway gone"),
        ("inbound_routes", InboundRoute("main", "999"), ".extension", "no extension 999"),
        ("inbound_routes", InboundRoute("main", "200", "+4930555200"), "", "inbound_routes[2]"),
        ("inbound_routes", InboundRoute("main", to_gateway="trunk"), ".did", "choose the number"),
        ("inbound_routes", InboundRoute("main", "", "1", "main"), ".to_gateway", "circles"),
        ("user_routes", UserRoute("alice", "trunk"), ".username", "user_routes[0]"),
        ("user_routes", UserRoute("zoe", "trunk"), ".username", "no user zoe"),
        ("pattern_routes", PatternRoute("0", "a b"), ".gateway", "may contain only"),
        ("blacklist", ListedAddress("127.0.6.7/24"), ".ip", "blacklist[0]"),
    ],
)
def test_a_problem_is_named_once_by_its_place(part, item, field, cause):
    (problem,) = problems(with_more(part, item))
    assert problem.place == f"{part}[{len(getattr(OFFICE, part))}]{field}"
    assert cause in problem.cause


def test_every_problem_is_reported_together():
    broken = replace(
        OFFICE,
        defaults=RouteDefaults("gone", "999"),
        settings=SwitchSettings(fs_external_port=5060, default_country_code="²"),
    )
    assert {problem.place for problem in problems(broken)} == {
        "defaults.gateway",
        "defaults.extension",
        "settings.fs_external_port",
        "settings.default_country_code",
    }


def test_a_tls_gateway_needs_the_port_after_the_external_one():
    secure = with_more("gateways", Gateway("safe", "a.test", transport="tls"))
    assert problems(secure) == []
    (problem,) = problems(replace(secure, settings=SwitchSettings(fs_internal_port=5081)))
    assert "TLS" in problem.cause


def test_the_consoles_half_finished_sequences_are_consistent():
    assert problems(with_more("acl_users", AclUser("renamed", ("127.0.0.20",), "104"))) == []
    assert problems(with_more("users", SipUser("renamed", "temp1234", "104", enabled=False))) == []
    assert problems(with_more("acl_users", AclUser("seen", ("192.0.2.1",), "777"))) == []
