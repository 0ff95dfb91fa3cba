"""Applies to a real FreeSWITCH."""

from dataclasses import replace

import pytest

from adapters.freeswitch import Switch
from core.pbx.telephony.snapshot import AclUser, ListedAddress, RouteDefaults, SipUser
from tests.support.applying import (
    ALICE,
    BOB,
    DOMAIN,
    NORTH,
    SOUTH,
    applied,
    change,
    check,
    settle,
    status,
)
from tests.support.real_switch import SWITCH_IP, RealSwitch, needs_real_switch
from tests.support.waiting import until

pytestmark = needs_real_switch
AS_ALICE = {"user": ALICE.username, "password": ALICE.password}
NUMBER = "030123456"


@pytest.fixture
def real(tmp_path):
    with RealSwitch(tmp_path / "switch") as switch:
        yield switch


@pytest.fixture
def provider(real):
    return real.peer(NORTH.host, password=NORTH.password)


@pytest.fixture
def pbx(start, real, provider):
    """The switch starts from the folder as the first start of the pbx left it."""
    harness = start("pbx", **real.environment, SIPWRAPPER_JOB_WAIT_SECONDS=120)
    real.boot()
    change(harness, users=(ALICE,), gateways=(NORTH,), defaults=RouteDefaults(gateway="north"))
    assert applied(harness)["reloaded"]
    until(lambda: state_of(real, "north") == "REGED")
    return harness


def state_of(real, gateway):
    with Switch(real.address, 30) as switch:
        found = switch.gateway(gateway)
    return found and found.state


def calls(real):
    with Switch(real.address, 30) as switch:
        return [call.uuid for call in switch.calls()]


def test_user_added_through_the_api_exists_and_is_gone_after_a_rollback(pbx, real):
    before = status(pbx)["generation"]
    user = {"username": "carol", "password": "carol-phone-secret", "extension": "1003"}
    assert pbx.client.post("/api/v1/users", json=user).status_code < 300
    assert applied(pbx)["reloaded"]
    assert real.api(f"user_exists id carol {DOMAIN}") == "true"
    assert real.register("carol", user["password"]) == 200
    assert pbx.client.post("/api/v1/config/rollback", json={"generation": before}).json["reloaded"]
    assert real.api(f"user_exists id carol {DOMAIN}") == "false"
    assert "carol" not in real.api("sofia xmlstatus profile internal reg")
    assert status(pbx)["in_sync"]


def test_changed_gateway_password_takes_effect_and_other_gateways_are_left_alone(
    pbx, real, provider
):
    other = real.peer(SOUTH.host, password=SOUTH.password)
    settle(pbx, gateways=(NORTH, SOUTH))
    until(lambda: state_of(real, "south") == "REGED")
    registrations = len(other.registrations)

    job = settle(pbx, gateways=(replace(NORTH, password="not-yet-valid"), SOUTH))
    assert job.state == "succeeded" and not job.result["gateways"][0]["registered"]
    until(lambda: provider.refused)

    provider.password = "ne$${w}&<pässword"
    settle(pbx, gateways=(replace(NORTH, password=provider.password), SOUTH))
    until(lambda: state_of(real, "north") == "REGED")
    assert real.call(NUMBER, **AS_ALICE) == 200
    assert len(other.registrations) == registrations


def test_call_survives_twenty_applies_and_holds_up_a_restart(pbx, real):
    call = real.dial(NUMBER, **AS_ALICE)
    assert call.status == 200
    assert settle(pbx, {"fs_internal_port": 5070}).result["waiting_for_calls"] == 1
    settle(pbx, {"fs_internal_port": 5060})
    [running] = until(lambda: calls(real))
    for turn in range(20):
        job = settle(
            pbx,
            {"codec_prefs": "PCMA" if turn % 2 else "PCMA,PCMU"},
            users=(ALICE, SipUser(f"user{turn}", "some-phone-secret")),
            gateways=(replace(NORTH, from_user=f"line{turn // 5}"),),
            blacklist=(ListedAddress(f"198.51.100.{turn}"),),
        )
        assert job.state == "succeeded", job.error
    job = settle(pbx, {"fs_external_port": 5090}, gateways=(NORTH,))
    assert job.result["waiting_for_calls"] == 1
    until(lambda: state_of(real, "north") == "REGED")
    assert calls(real) == [running]
    assert call.hang_up()
    until(lambda: check(pbx).state == "succeeded", every=0.5)
    assert status(pbx)["in_sync"]
    assert real.call("1", port=5090, source="127.0.0.40") == 603, "a stranger, on the new port"


def test_port_change_onto_a_taken_port_is_rolled_back_and_the_profile_answers_again(pbx, real):
    real.peer(SWITCH_IP, 5070)
    error = settle(pbx, {"fs_internal_port": 5070}).error
    assert (error["code"], error["rolled_back"]) == ("profile_down", True), error
    assert real.register(ALICE.username, ALICE.password) == 200
    assert settle(pbx, users=(ALICE, BOB)).result["commands"] == ["reloadxml"]
    assert settle(pbx, {"fs_internal_port": 5071}).state == "succeeded"
    assert real.register(BOB.username, BOB.password, port=5071) == 200


def test_read_back_agrees_with_the_switch_on_unusual_values_and_drift_is_repaired(pbx, real):
    listed = ("203.0.113.0/24", "203.0.113.7", "2001:db8::/32", "2001:db9::5", "::/64")
    job = settle(
        pbx,
        blacklist=tuple(map(ListedAddress, listed)),
        whitelist=tuple(map(ListedAddress, ("128.0.0.0/2", "192.0.2.1", "2001:dbb::/127"))),
        whitelist_enabled=True,
        acl_users=(AclUser("Peer.1", ("203.0.0.0/16", "192.0.2.9", "2001:dbc::/64")),),
        gateways=(
            replace(NORTH, username="+4930123", auth_username="a#b", port=5062, register=False),
            replace(SOUTH, username="", password="", transport="tcp"),
        ),
    )
    assert job.state == "succeeded", job.error
    assert check(pbx).result["commands"] == []
    real.api("sofia profile external killgw south")
    assert status(pbx)["state"] == "drifted"
    assert check(pbx).result["repaired"] == ["The gateway south is not loaded."]
    assert status(pbx)["in_sync"]
