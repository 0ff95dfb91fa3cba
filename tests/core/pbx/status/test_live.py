import os
import time

import psutil
import pytest

from core.pbx.apply import driving
from tests.support.applying import ALICE, DOMAIN, NORTH, SOUTH, settle
from tests.support.stand_in_switch import StandInSwitch
from tests.support.switch_events import read

pytestmark = pytest.mark.one_store

NOTHING = [[], [], {"calls": [], "count": 0}]


@pytest.fixture
def switch(tmp_path):
    with StandInSwitch(tmp_path / "conf") as stand_in:
        yield stand_in


@pytest.fixture
def live(start, switch, monkeypatch):
    monkeypatch.setattr(driving, "REGISTRATION_SECONDS", 0)
    pbx = start(
        "pbx",
        SIPWRAPPER_ESL_URL=switch.url,
        SIPWRAPPER_FREESWITCH_DIR=switch.folder,
        SIPWRAPPER_STATUS_TIMEOUT_SECONDS=60,
    )
    switch.boot()
    settle(pbx, users=(ALICE,), gateways=(NORTH, SOUTH))
    switch.register("alice", DOMAIN, agent="Tom & Jerry")
    return pbx


def lists(pbx):
    return [read(pbx, path) for path in ("/gateways/status", "/registrations", "/active-calls")]


def problem(pbx):
    health = read(pbx, "/health")
    assert health["status"] == "ok"
    return health["switch"]["problem"]


def set_variables(switch, uuid, **ours):
    switch.channel_variables |= {(uuid, f"sipwrapper_{name}"): it for name, it in ours.items()}


def test_gateways_and_phones_have_the_names_and_states_that_the_console_knows(live, switch):
    switch.gateway_states["south"] = "FAIL_WAIT"
    gateways, [phone], _ = lists(live)
    assert [(each["name"], each["state"], each["switch_state"]) for each in gateways] == [
        ("north", "REGED", "REGED"),
        ("south", "FAIL", "FAIL_WAIT"),
    ]
    assert (phone["user"], phone["ip"], phone["port"]) == ("alice", "192.0.2.10", 5071)
    assert phone["user_agent"] == "Tom & Jerry"
    assert read(live, "/health")["switch"] == {
        "attached": True,
        "connected": True,
        "version": "1.11.3-dev",
        "problem": None,
    }


def test_a_long_call_counts_minutes_past_the_hour(live, switch):
    now = live.service.now().replace(microsecond=0)
    live.service.now = lambda: now
    row = switch.add_call("bob", "030123456", created_epoch=str(int(now.timestamp()) - 4509))
    ours = {"user": "alice", "extension": "101", "gateway": "north", "number": "+4930123456"}
    set_variables(switch, row["uuid"], direction="outbound", **ours)
    assert read(live, "/active-calls")["calls"] == [
        {
            "uuid": row["uuid"],
            "direction": "outbound",
            "internal": False,
            "caller_id": "101",
            "destination": "+4930123456",
            "gateway": "north",
            "state": "active",
            "duration": "75:09",
            "seconds": 4509,
        }
    ]


def test_a_call_that_rings_two_phones_is_one_call(live, switch):
    outside = {"name": "sofia/external/+4940555000@north", "callstate": "RINGING", "b_uuid": ""}
    row = switch.add_call("+4940555000", "gw0123", **outside)
    set_variables(switch, row["uuid"], direction="inbound", gateway="north", callee="101,102")
    for user in ("alice", "bob"):
        switch.add_call("+4940555000", user, direction="outbound", b_uuid="", callstate="RINGING")
    [call] = read(live, "/active-calls")["calls"]
    assert (call["direction"], call["state"], call["destination"]) == ("inbound", "ringing", "101")
    row |= {"callstate": "ACTIVE", "b_uuid": "bobs-leg"}
    set_variables(switch, "bobs-leg", extension="102")
    assert read(live, "/active-calls")["calls"][0]["destination"] == "102"


def test_without_a_switch_the_lists_are_empty_and_health_says_why(pbx):
    assert lists(pbx) == NOTHING
    assert "SIPWRAPPER_ESL_URL" in problem(pbx)
    assert set(pbx.anonymous.get("/api/v1/health").json) == {"status", "version"}


def test_health_names_a_dead_profile_a_wrong_password_and_a_stopped_switch(live, switch):
    switch.stop_profile("external")
    assert "external" in problem(live)
    switch.password = "another"
    assert lists(live) == NOTHING
    assert "refused the Event Socket password" in problem(live)
    switch.shut_down()
    assert lists(live) == NOTHING
    assert str(switch.port) in problem(live)


@pytest.mark.parametrize("silent_from", ["greeting", "command"])
def test_a_hanging_switch_is_given_up_on(live, switch, silent_from):
    live.configure(SIPWRAPPER_STATUS_TIMEOUT_SECONDS=0.05)
    switch.script("", switch.HANG, times=4)
    if silent_from == "greeting":
        switch.greeting = b""
    assert lists(live) == NOTHING
    assert str(switch.port) in problem(live)


def test_rubbish_from_the_switch_gives_empty_lists(live, switch):
    switch.script("", "-ERR no reply\n", times=4)
    assert lists(live) == NOTHING
    assert "-ERR no reply" in problem(live)


def test_system_info_has_every_part_that_the_console_needs(pbx):
    info = read(pbx, "/system/info")
    assert set(info["cpu"]) - {"temperature"} == {"model", "cores", "threads", "usage", "frequency"}
    assert info["cpu"]["threads"] >= info["cpu"]["cores"] >= 1
    memory = info["memory"]
    assert memory["used"] + memory["free"] == memory["total"] == psutil.virtual_memory().total
    assert info["disks"][0]["mount"] == "/"
    assert set(info["disks"][0]) == {"mount", "total", "used", "free", "usage", "fs_type"}
    assert set(info["network"][0]) == {"interface", "rx_bytes", "tx_bytes", "rx_rate", "tx_rate"}
    assert (info["os"]["kernel"], info["os"]["arch"]) == (os.uname().release, os.uname().machine)
    assert 0 <= info["os"]["uptime"] < time.time()
    assert {type(each) for each in info["board"].values()} == {str}
