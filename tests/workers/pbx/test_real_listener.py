"""The listener and the live status, with a real switch and real calls."""

from dataclasses import replace

import pytest

from core.pbx.firewall import blacklisting
from core.pbx.telephony.snapshot import (
    AutoBlacklist,
    InboundRoute,
    RouteDefaults,
)
from tests.support.applying import ALICE, BOB, NORTH, settle
from tests.support.real_switch import EXTERNAL_PORT, RealSwitch, needs_real_switch
from tests.support.switch_events import listening, read, send
from tests.support.waiting import until

pytestmark = needs_real_switch

AS_ALICE = {"user": "alice", "password": ALICE.password}


@pytest.fixture
def switch(tmp_path):
    with RealSwitch(tmp_path) as real:
        yield real


@pytest.fixture
def provider(switch):
    return switch.peer(NORTH.host, password=NORTH.password)


@pytest.fixture
def pbx(start, switch, provider):
    pbx = start("pbx", **switch.environment, SIPWRAPPER_STATUS_TIMEOUT_SECONDS=60)
    switch.boot()
    with listening(pbx), listening(pbx):
        until(lambda: read(pbx, "/esl/events")["status"]["connected"])
        applied = settle(
            pbx,
            users=(replace(ALICE, extension="101"), replace(BOB, extension="102")),
            gateways=(NORTH,),
            inbound_routes=(InboundRoute("north", "101"), InboundRoute("north", "102")),
            defaults=RouteDefaults(gateway="north"),
            auto_blacklist=AutoBlacklist(enabled=True, threshold=3),
        )
        assert applied.state == "succeeded", applied.error
        yield pbx


def summary(call):
    return tuple(call[name] for name in ("direction", "caller_id", "destination", "gateway"))


def shows(pbx, state, *expected):
    def live():
        return [(*summary(each), each["state"]) for each in read(pbx, "/active-calls")["calls"]]

    until(lambda: live() == [(*expected, state)], every=0.1)


def calls(pbx):
    return read(pbx, "/logs/calls", to="2999-01-01")[::-1]


def test_phones_and_calls_show_live_and_each_call_is_logged_once(pbx, switch, provider):
    alice, bob = switch.peer("127.0.0.11", answer=180), switch.peer("127.0.0.12", answer=180)
    assert switch.register("alice", ALICE.password, at=alice) == 200
    assert switch.register("bob", BOB.password, at=bob) == 200
    until(lambda: len(read(pbx, "/registrations")) == 2)
    phones = [
        (each["user"], each["ip"], each["user_agent"]) for each in read(pbx, "/registrations")
    ]
    assert phones == [("alice", alice.ip, "sipp"), ("bob", bob.ip, "sipp")]
    until(lambda: [each["state"] for each in read(pbx, "/gateways/status")] == ["REGED"])
    assert read(pbx, "/health")["switch"]["problem"] is None

    outbound = switch.dial("030123456", **AS_ALICE)
    shows(pbx, "active", "outbound", "101", "+4930123456", "north")
    until(lambda: read(pbx, "/active-calls")["calls"][0]["seconds"] >= 2, every=0.2)
    assert outbound.hang_up()

    from_provider = {"port": EXTERNAL_PORT, "source": provider.ip, "uri": provider.registered_uri()}
    inbound = switch.dial("030555000", **from_provider)
    until(lambda: alice.calls and bob.calls)
    shows(pbx, "ringing", "inbound", "+4940555000", "101", "north")
    bob.pick_up()
    shows(pbx, "active", "inbound", "+4940555000", "102", "north")
    assert inbound.hang_up()
    until(lambda: len(calls(pbx)) == 2)

    bob.answer = 486
    assert switch.call("102", **AS_ALICE) == 486
    until(lambda: len(calls(pbx)) >= 3 and not read(pbx, "/active-calls")["calls"])
    assert [(*summary(each), each["result"]) for each in calls(pbx)] == [
        ("outbound", "101", "+4930123456", "north", "answered"),
        ("inbound", "+4940555000", "102", "north", "answered"),
        ("outbound", "101", "102", "", "busy"),
    ]
    assert calls(pbx)[0]["duration"] >= 1
    assert [each["days_90"] for each in read(pbx, "/logs/call-stats")] == [1, 1]
    assert read(pbx, "/logs/security") == []
    texts = [line["text"] for line in read(pbx, "/esl/events")["events"]]
    assert texts.count("alice registered from 127.0.0.11") == 1


def test_wrong_passwords_lead_to_a_ban_that_ends_and_spares_the_provider(pbx, switch):
    guesser = "127.0.0.66"

    def logged(ip):
        pbx.drain()
        return [entry["event"] for entry in read(pbx, "/logs/security", ip=ip)][::-1]

    for source in (guesser, NORTH.host):
        for _ in range(2):
            assert switch.register("alice", "a-guess", source=source) == 403
        assert switch.call("030123456", user="alice", password="a-guess", source=source) == 403
    until(lambda: "blocked" in logged(guesser) and "spared" in logged(NORTH.host))
    assert logged(guesser) == [*["auth_failure"] * 3, "brute_force", "blocked"]
    assert 'user "alice"' in read(pbx, "/logs/security", ip=guesser)[-1]["details"]
    assert switch.register("alice", ALICE.password, source=guesser) == 403
    assert switch.register("alice", ALICE.password) == 200
    until(lambda: read(pbx, "/security")["blacklist"][0]["blocked_count"] == 1)

    pbx.travel(hours=2)
    assert pbx.run(blacklisting.EXPIRE).result == {"lifted": [guesser]}
    assert switch.register("alice", ALICE.password, source=guesser) == 200

    send(pbx, "POST", "/security/blacklist", ip=guesser)
    assert send(pbx, "POST", "/security/fs-firewall/ban", ip=guesser)["verified"] is True
    assert switch.call("030555000", port=EXTERNAL_PORT, source=guesser) == 403


def test_it_hears_a_strangers_call_after_the_switch_was_killed(pbx, switch):
    switch.shut_down()
    until(lambda: not read(pbx, "/esl/events")["status"]["connected"])
    assert read(pbx, "/registrations") == []
    assert read(pbx, "/health")["switch"]["connected"] is False
    switch.boot()
    until(lambda: read(pbx, "/esl/events")["status"]["connected"])
    assert switch.call("030555000", port=EXTERNAL_PORT, source="127.0.0.99") == 603
    [entry] = until(lambda: read(pbx, "/logs/security"))
    assert (entry["ip"], entry["event"]) == ("127.0.0.99", "auth_failure")
    assert calls(pbx) == []
