"""Calls through a real switch, each compared with what `explain` says."""

import uuid
from dataclasses import replace

import pytest

from adapters.freeswitch import EventStream, Switch
from core.pbx.render.explain import Call, explain
from core.pbx.render.names import Variable
from core.pbx.telephony.snapshot import AclUser, Gateway, InboundRoute, ListedAddress
from tests.support.real_switch import EXTERNAL_PORT, PHONE_IP, RealSwitch, needs_real_switch
from tests.support.sample_office import ODD_PASSWORD, OFFICE
from tests.support.waiting import until

pytestmark = [needs_real_switch, pytest.mark.one_store]

PASSWORDS = {user.username: user.password for user in OFFICE.users}
STRANGER = "127.0.0.99"
ALICE = {"user": "alice", "password": "alice-secret"}
BOB = {"user": "bob", "password": "bob-secret"}
TRUNK = {"source": "127.0.0.31", "port": EXTERNAL_PORT}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with RealSwitch(tmp_path_factory.mktemp("switch")) as switch:
        switch.peers = {
            "alice": switch.peer("127.0.0.11"),
            "bob": switch.peer("127.0.0.12"),
            "carol": switch.peer("127.0.0.13"),
            "agent": switch.peer("127.0.0.20"),
            "main": switch.peer("127.0.0.30", password=ODD_PASSWORD),
            "trunk": switch.peer("127.0.0.31"),
            "second": switch.peer("127.0.0.31", 5062),
            "cheap": switch.peer("127.0.0.32", password="cheap-secret"),
            "elsewhere": switch.peer("127.0.0.98"),
        }
        switch.write(OFFICE)
        switch.boot()
        for name in ("alice", "bob", "carol"):
            assert switch.register(name, PASSWORDS[name], at=switch.peers[name]) == 200
        until(lambda: len(registered(switch)) == 3)
        until(lambda: "<status>UP<" in switch.api("sofia xmlstatus gateway main"))
        yield switch


@pytest.fixture
def switch(running):
    for peer in running.peers.values():
        peer.calls.clear()
        peer.answer = 200
    yield running
    until(lambda: "rows" not in running.api("show channels as json"))


@pytest.fixture
def load(switch):
    def load(configuration):
        switch.write(configuration)
        with Switch(switch.address, 60) as commands:
            commands.reload_acl()
        return configuration

    yield load
    load(OFFICE)


def registered(switch):
    with Switch(switch.address, 60) as commands:
        return commands.registrations("internal")


def reached(switch):
    return {name: peer.numbers for name, peer in switch.peers.items() if peer.calls}


def explained(call, configuration=OFFICE):
    """In the shape of `reached`. A phone is called by its name, an IP user by its extension."""
    return {
        each.user or each.gateway: [each.number or each.user.replace("agent", each.extension)]
        for each in explain(configuration, call).targets
    }


@pytest.mark.parametrize(
    ("user", "number", "status", "expected"),
    [
        ("alice", "102", 200, {"bob": ["bob"]}),
        ("alice", "200", 200, {"agent": ["200"]}),
        ("alice", "030123456", 200, {"main": ["+4930123456"]}),
        ("alice", "+442071234567", 200, {"main": ["+442071234567"]}),
        ("alice", "112", 200, {"main": ["112"]}),
        ("bob", "004930123456", 200, {"trunk": ["+4930123456"]}),
        ("bob", "00442071234567", 200, {"cheap": ["000442071234567"]}),
        ("bob", "+498001234567", 200, {"cheap": ["+498001234567"]}),
        ("bob", "9123", 200, {"cheap": ["77123"]}),
        ("bob", "91234", 200, {"trunk": ["91234"]}),
        ("bob", "110", 200, {"cheap": ["110"]}),
        ("bob", "*31", 200, {"trunk": ["*31"]}),
        ("carol", "030123456", 200, {"trunk": ["+4930123456"]}),
        ("alice", "104", 480, {}),
        ("alice", "105", 480, {}),
        ("alice", "bob", 484, {}),
        ("dave", "030123456", 403, {}),
        ("erin", "030123456", 403, {}),
    ],
)
def test_a_users_call_goes_where_explain_says(switch, user, number, status, expected):
    assert switch.call(number, user=user, password=PASSWORDS[user]) == status
    assert reached(switch) == expected == explained(Call(number, user=user))


@pytest.mark.parametrize(
    ("source", "number", "expected"),
    [
        ("127.0.0.31", "+4930555102", {"bob": ["bob"]}),
        ("127.0.0.31", "030555102", {"bob": ["bob"]}),
        ("127.0.2.7", "4930555102", {"bob": ["bob"]}),
        ("127.0.0.31", "+4940777", {"agent": ["200"]}),
        ("127.0.0.31", "004930555900", {"cheap": ["+4930555900"]}),
        ("127.0.0.31", "+4930555104", {"alice": ["alice"]}),
        ("127.0.0.31", "+19005550100", {"alice": ["alice"]}),
        ("127.0.0.32", "+4930555112", {"carol": ["carol"]}),
        ("127.0.0.30", "+4930555200", {"agent": ["200"]}),
        ("127.0.0.33", "+4930555112", {}),
        (STRANGER, "+4930555102", {}),
    ],
)
def test_an_outside_call_goes_where_explain_says(switch, source, number, expected):
    assert (switch.call(number, source=source, port=EXTERNAL_PORT) == 200) == bool(expected)
    assert reached(switch) == expected == explained(Call(number, source_ip=source))


@pytest.mark.parametrize(
    ("source", "status"),
    [
        ("127.0.0.20", 200),
        ("127.0.0.21", 200),
        ("127.0.1.5", 200),
        ("127.0.1.66", 407),
        ("127.0.6.1", 407),
        (STRANGER, 407),
    ],
)
def test_an_ip_user_calls_from_its_addresses_unless_blacklisted(switch, source, status):
    assert switch.call("030123456", source=source) == status
    expected = {"trunk": ["+4930123456"]} if status == 200 else {}
    assert reached(switch) == expected == explained(Call("030123456", source_ip=source))


def test_routes_without_a_number_ring_together(switch):
    alice, bob = switch.peers["alice"], switch.peers["bob"]
    alice.answer = bob.answer = 180
    uri = switch.peers["main"].registered_uri()
    call = switch.dial("4711", uri=uri, source="127.0.0.30", port=EXTERNAL_PORT)
    until(lambda: alice.calls and bob.calls)
    bob.pick_up()
    assert call.hang_up()
    assert reached(switch) == explained(Call("4711", gateway="main"))
    assert "+4940555000" in bob.calls[0].header("From")


def test_a_provider_may_call_its_registered_address_from_anywhere(switch):
    uri = switch.peers["main"].registered_uri()
    assert switch.call("+4930555200", uri=uri, source="127.0.0.77", port=EXTERNAL_PORT) == 200
    assert reached(switch) == explained(Call("+4930555200", "", "main", "127.0.0.77")) != {}


def test_only_a_gateway_with_credentials_that_asks_for_it_registers(switch):
    main = switch.peers["main"]
    main.registered_uri()
    assert set(main.logins) == {"login@example.test"}
    assert not switch.peers["trunk"].registrations + switch.peers["cheap"].registrations
    with Switch(switch.address, 60) as commands:
        assert {each.name for each in commands.gateways()} == {"main", "trunk", "second", "cheap"}


def test_a_provider_sees_the_configured_identity_and_no_custom_header(switch):
    claims = ["X-Account: other", "P-Asserted-Identity: <sip:666@127.0.0.1>"]
    assert switch.call("030123456", **ALICE, headers=claims) == 200
    (invite,) = switch.peers["main"].calls
    assert "<sip:+4930555000@voice.example.test>" in invite.header("From")
    assert "<sip:+4930555101@" in invite.header("P-Asserted-Identity")
    assert "X-Account" not in invite.text
    assert explain(OFFICE, Call("030123456", "alice")).caller_id == "+4930555101"


def test_a_name_as_caller_id_arrives_whole(switch):
    assert switch.call("030123456", **BOB) == switch.call("101", **BOB) == 200
    name = '"Müller, O\'Bob & Co"'
    assert switch.peers["trunk"].calls[0].header("From").startswith(f"{name} <sip:+4930555000@")
    assert switch.peers["alice"].calls[0].header("From").startswith(f"{name} <sip:102@")


@pytest.mark.parametrize(
    ("user", "password", "how"),
    [
        ("alice", "wrong", {}),
        ("nobody", "alice-secret", {}),
        ("agent", "anything", {}),
        ("dave", "dave-secret", {}),
        ("alice", "alice-secret", {"source": "127.0.6.9"}),
        ("!x", "alice-secret", {}),
    ],
)
def test_a_bad_login_can_neither_register_nor_call(switch, user, password, how):
    assert switch.register(user, password, **how) == 403
    assert switch.call("030123456", user=user, password=password, **how) == 403
    assert reached(switch) == {}


def test_nobody_registers_under_another_name_or_on_the_providers_port(switch):
    assert switch.register("bob", "bob-secret", name="alice") == 403
    assert switch.register("bob", "bob-secret", port=EXTERNAL_PORT) == 405
    assert switch.register("alice", "wrong", source="127.0.0.20") == 403


def test_a_user_cannot_claim_anothers_route(switch):
    assert switch.call("030123456", **BOB, caller="alice") == 200
    assert reached(switch) == {"trunk": ["+4930123456"]}
    assert "555101" not in switch.peers["trunk"].calls[0].text


@pytest.mark.parametrize(
    "uri",
    [
        "sip:gw+main@127.0.0.1:5080",
        "sip:+4930555900@127.0.0.1:5080;gw=trunk",
        "sip:gw+main@127.0.0.1:5080;gw=main;key=000000000000000000000000",
    ],
)
def test_a_stranger_cannot_claim_a_gateway(switch, uri):
    call = switch.dial("+4930555900", uri=uri, source=STRANGER, port=EXTERNAL_PORT, caller="alice")
    assert call.status == 603
    assert reached(switch) == {}
    key = switch.peers["main"].registered_uri().partition("key=")[2][:24]
    assert key not in call.transcript


def test_one_gateway_cannot_claim_another(switch):
    assert switch.call("+4930555200", uri="sip:gw+main@127.0.0.1:5080", **TRUNK) == 200
    assert reached(switch) == {"alice": ["alice"]}


def test_a_user_cannot_pose_as_a_gateway(switch):
    uri = "sip:gw+cheap@127.0.0.1"
    assert switch.call("+4930555900", uri=uri, source=STRANGER) == 407
    assert switch.call("+4930555900", uri=uri, **BOB) == 603
    assert reached(switch) == {}


@pytest.mark.parametrize(
    ("parameters", "rings"),
    [
        ("transport=udp;rinstance=9f_c-1;pn-prid=a%3Ab", True),
        ("fs_nat=yes;fs_path=sip%3Abob%40127.0.0.12%3A5060", True),
        ("a=x,sofia/gateway/trunk/777,y", False),
        ("a=x|sofia/gateway/trunk/777|y", False),
        ("a=x:_:sofia/gateway/trunk/777:_:y", False),
        ("a=${global_setvar(steered=1)}", False),
    ],
)
def test_a_registered_address_is_only_ever_one_address(switch, parameters, rings):
    def register(rest):
        contact = f"127.0.0.12;id={uuid.uuid4().hex}"
        assert switch.register_contact("bob", "bob-secret", contact + rest) == 200
        until(lambda: contact in switch.api("sofia_contact internal/bob@sipwrapper.local"))

    register(f";{parameters}")
    try:
        assert switch.call("102", **ALICE) == (200 if rings else 480)
        assert reached(switch) == ({"bob": ["bob"]} if rings else {})
        assert switch.api("global_getvar steered").startswith("-ERR")
    finally:
        register("")


@pytest.mark.parametrize(("name", "number"), [("bob", "102"), ("agent", "200")])
def test_a_user_who_challenges_gets_no_gateways_digest(switch, monkeypatch, name, number):
    phone = switch.peers[name]
    monkeypatch.setattr(phone, "password", "cheap-secret")
    monkeypatch.setattr(phone, "realm", "cheap")
    assert switch.call(number, **ALICE) != 200
    assert set(phone.logins) == {"none"}


@pytest.mark.parametrize(
    "number",
    [
        "030123456,sofia%2Fgateway%2Fmain%2F030999999",
        "030123456%40127.0.0.98",
        "030123456%0A",
        "$%7Bstrftime(1)%7D",
    ],
)
def test_the_dialled_number_cannot_steer_a_call(switch, number):
    assert switch.call(number, **BOB) == 484
    assert reached(switch) == {}
    assert switch.call(number, **TRUNK) == 200
    assert reached(switch) == {"alice": ["alice"]}


@pytest.mark.parametrize(
    ("target", "expected"),
    [("sip:101@127.0.0.1", {"alice"}), ("sip:+19005550100@127.0.0.98", set())],
)
def test_a_phone_can_redirect_a_call_to_an_extension_only(switch, target, expected):
    bob = switch.peers["bob"]
    bob.answer, bob.redirect_to = 302, target
    assert (switch.call("102", source="127.0.0.20") == 200) == bool(expected)
    assert set(reached(switch)) == {"bob"} | expected


def test_a_blacklisted_provider_is_refused(switch, load):
    changed = load(replace(OFFICE, blacklist=(ListedAddress("127.0.0.31"),)))
    assert switch.call("+4930555102", **TRUNK) == 403
    assert explain(changed, Call("+4930555102", source_ip="127.0.0.31")).refusal == "blocked"


def test_the_whitelist_blocks_others_and_still_asks_for_the_password(switch, load):
    listed = (ListedAddress(PHONE_IP), ListedAddress("127.0.6.9"))
    changed = load(replace(OFFICE, whitelist=listed, whitelist_enabled=True))
    for source, status in ((PHONE_IP, 200), (STRANGER, 403), ("127.0.6.9", 403)):
        assert switch.call("101", **BOB, source=source) == status
        assert bool(explain(changed, Call("101", "bob", "", source)).targets) == (status == 200)
    assert switch.call("101") == 407
    assert switch.register("bob", "wrong") == 403
    assert switch.register("bob", "bob-secret", source=STRANGER) == 403
    assert switch.call("101", source="127.0.0.20") == switch.call("+4930555102", **TRUNK) == 200


def test_routes_beyond_the_first_batch_work(switch, load):
    numbers = [str(each) for each in range(5000, 5250)]
    many = tuple(AclUser(f"u{n}", (f"127.1.{n[:2]}.{int(n[2:])}",), n) for n in numbers)
    routes = tuple(InboundRoute("trunk", n, f"+4930{n}") for n in numbers)
    large = load(replace(OFFICE, acl_users=many, inbound_routes=routes))
    last = switch.peer("127.1.52.49")
    assert switch.call("5249", source="127.1.51.50") == switch.call("0305249", **TRUNK) == 200
    assert last.numbers == ["5249", "5249"]
    assert explained(Call("0305249", gateway="trunk"), large) == {"u5249": ["u5249"]}


def test_a_gateway_with_a_host_name_is_known_by_that_names_address(switch, load):
    load(replace(OFFICE, gateways=(*OFFICE.gateways, Gateway("named", "localhost"))))
    assert switch.call("+4930555112", source="127.0.0.1", port=EXTERNAL_PORT) == 200
    assert switch.call("+4930555112", source=STRANGER, port=EXTERNAL_PORT) == 603
    assert reached(switch) == {"carol": ["carol"]}


@pytest.mark.parametrize(
    ("number", "how", "expected"),
    [
        ("030123456", ALICE, ("outbound", "alice", "101", "main", "+4930123456", None, None)),
        ("102", ALICE, ("internal", "alice", "101", None, "102", "102", None)),
        ("030555102", TRUNK, ("inbound", None, None, "trunk", "+4930555102", "102", None)),
        ("1", TRUNK | {"source": STRANGER}, (None, None, None, None, "1", None, "unknown_source")),
    ],
)
def test_the_calling_leg_reports_how_it_was_routed(switch, number, how, expected):
    def calling_leg():
        event = events.read() or {}
        return event.get("Call-Direction") == "inbound" and "Caller-Context" in event and event

    with EventStream(switch.address, ["CHANNEL_HANGUP_COMPLETE"], timeout=60) as events:
        switch.call(number, **how)
        leg = until(calling_leg)
    reported = ("DIRECTION", "USER", "EXTENSION", "GATEWAY", "NUMBER", "CALLEE", "REFUSAL")
    assert tuple(leg.get(f"variable_{Variable[name]}") for name in reported) == expected


def test_the_switch_has_no_shell(switch):
    assert '"name":"system"' not in switch.api("show api as json")
    assert '"name":"system"' not in switch.api("show application as json")


def test_a_tls_gateway_is_not_skipped(tmp_path):
    with RealSwitch(tmp_path) as switch:
        switch.write(replace(OFFICE, gateways=(Gateway("safe", "127.0.0.30", transport="tls"),)))
        switch.boot()
        with Switch(switch.address, 60) as commands:
            assert until(lambda: commands.gateway("safe")).state == "NOREG"
