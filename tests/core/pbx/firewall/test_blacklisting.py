import json

import pytest

from core.pbx.events import retention
from core.pbx.firewall import blacklisting
from core.pbx.telephony.snapshot import AclUser, Gateway, ListedAddress
from tests.support.applying import change, configuration
from tests.support.stand_in_switch import StandInSwitch
from tests.support.switch_events import (
    event,
    hear,
    inbound,
    read,
    refused_login,
    registered,
    send,
    strangers_call,
    unanswered_challenge,
)

STRANGER = "192.0.2.66"
RULE = {"enabled": True, "threshold": 3, "time_window": 600, "block_duration": 3600}


@pytest.fixture
def pbx(start):
    pbx = start("pbx", SIPWRAPPER_DNS_TIMEOUT_SECONDS=30)
    send(pbx, "PUT", "/security/auto-blacklist", **RULE)
    return pbx


@pytest.fixture
def switch(start, tmp_path):
    with StandInSwitch(tmp_path / "conf") as switch:
        switch.pbx = start(
            "pbx", SIPWRAPPER_ESL_URL=switch.url, SIPWRAPPER_FREESWITCH_DIR=switch.folder
        )
        yield switch.boot()


def fail(pbx, *ips, times=3, how=refused_login):
    hear(pbx, *(how(ip) for ip in ips for _ in range(times)))
    pbx.drain()


def blacklist(pbx):
    return {entry["ip"]: entry for entry in read(pbx, "/security")["blacklist"]}


def logged(pbx, field="event", **query):
    return [entry[field] for entry in reversed(read(pbx, "/logs/security", **query))]


def test_failures_are_logged_as_the_console_reads_them(pbx):
    hear(
        pbx,
        refused_login("::ffff:192.0.2.1", 'a" user "b'),
        refused_login("192.0.2.2", "110", "INVITE"),
    )
    hear(pbx, unanswered_challenge("192.0.2.3"), strangers_call("192.0.2.4"), refused_login("x"))
    assert logged(pbx, "ip") == [f"192.0.2.{number}" for number in (1, 2, 3, 4)]
    assert set(logged(pbx)) == {"auth_failure"}
    assert logged(pbx, "details") == [
        "Login refused for user \"a' user 'b\"",
        'Login refused for a call to "110"',
        'No password from user "alice"',
        'Call to "900123" from an unknown source',
    ]
    assert logged(pbx, "ip", search="UNKNOWN", level="warning") == ["192.0.2.4"]


def test_the_threshold_blocks_in_the_switch_until_the_time_is_up(switch):
    pbx = switch.pbx
    send(pbx, "PUT", "/security/auto-blacklist", **RULE)
    fail(pbx, STRANGER, times=2)
    assert blacklist(pbx) == {}
    fail(pbx, STRANGER, times=1)
    assert switch.answer(f"acl {STRANGER} phones") == "false"
    pbx.travel(minutes=30)
    assert pbx.run(blacklisting.EXPIRE).result == {"lifted": []}
    pbx.travel(minutes=31)
    pbx.tick()
    assert switch.answer(f"acl {STRANGER} phones") == "true"
    assert logged(pbx) == [*["auth_failure"] * 3, "brute_force", "blocked", "unblocked"]
    assert [each.action for each in pbx.audit(category="security", user="system")] == [
        "create",
        "delete",
    ]


def test_failures_outside_the_window_or_from_elsewhere_do_not_add_up(pbx):
    fail(pbx, STRANGER, "192.0.2.67", times=2)
    pbx.travel(minutes=11)
    fail(pbx, STRANGER, times=2)
    assert blacklist(pbx) == {}


def test_with_the_rule_off_an_attack_is_only_logged(pbx):
    send(pbx, "PUT", "/security/auto-blacklist", **RULE | {"enabled": False})
    fail(pbx, STRANGER, times=7)
    assert blacklist(pbx) == {}
    assert logged(pbx).count("brute_force") == 2


def test_an_address_that_was_taken_off_by_hand_starts_afresh(pbx):
    fail(pbx, STRANGER)
    send(pbx, "DELETE", f"/security/blacklist/{STRANGER}")
    fail(pbx, STRANGER, times=2)
    assert blacklist(pbx) == {}


def test_entries_by_hand_and_blocks_of_duration_zero_never_expire(pbx):
    fail(pbx, STRANGER)
    send(pbx, "POST", "/security/blacklist", ip=f"{STRANGER}|192.0.2.7", comment="")
    send(pbx, "PUT", "/security/auto-blacklist", **RULE | {"block_duration": 0})
    fail(pbx, "2001:db8::1")
    pbx.travel(days=400)
    pbx.run(blacklisting.EXPIRE)
    assert set(blacklist(pbx)) == {STRANGER, "192.0.2.7", "2001:db8::1"}


def test_a_block_that_a_rollback_brings_back_still_expires(pbx):
    fail(pbx, STRANGER)
    earlier = configuration(pbx).blacklist
    change(pbx, blacklist=())
    change(pbx, blacklist=earlier)
    pbx.travel(hours=2)
    assert pbx.run(blacklisting.EXPIRE).result == {"lifted": [STRANGER]}


def test_a_block_that_an_import_brings_back_still_expires(pbx):
    fail(pbx, STRANGER)
    exported = pbx.client.get("/api/v1/config/export").json
    change(pbx, blacklist=())
    assert pbx.client.post("/api/v1/config/import", json=exported).status_code == 200
    assert pbx.run(blacklisting.EXPIRE).result == {"lifted": []}
    pbx.travel(hours=2)
    assert pbx.run(blacklisting.EXPIRE).result == {"lifted": [STRANGER]}


def test_friends_are_never_blocked(pbx, dns):
    dns.records = {
        ("sip.example.test", "A"): ["203.0.113.1"],
        ("_sip._udp.sip.example.test", "SRV"): ["0 0 5060 edge.example.test."],
        ("edge.example.test", "AAAA"): ["2001:db8::5"],
    }
    change(
        pbx,
        {"external_sip_ip": "198.51.100.1"},
        whitelist=(ListedAddress("198.51.100.16/28"),),
        acl_users=(AclUser("agent", ("198.51.100.2",)),),
        gateways=(
            Gateway("main", "sip.example.test"),
            Gateway("trunk", "203.0.113.2", inbound_ips=("203.0.113.64/26",)),
        ),
    )
    registrar = {"Gateway": "main", "State": "REGED", "Register-Network-IP": "203.0.113.4"}
    hear(pbx, inbound(ip="203.0.113.3"), event("sofia::gateway_state", registrar))
    friends = {
        "127.0.0.1": "is an address of the pbx",
        "198.51.100.1": "is an address of the pbx",
        "198.51.100.20": "is on the whitelist",
        "198.51.100.2": "belongs to IP user agent",
        "203.0.113.1": "belongs to gateway main",
        "2001:db8::5": "belongs to gateway main",
        "203.0.113.3": "belongs to gateway main",
        "203.0.113.4": "belongs to gateway main",
        "203.0.113.2": "belongs to gateway trunk",
        "203.0.113.70": "belongs to gateway trunk",
    }
    fail(pbx, *friends, STRANGER)
    assert list(blacklist(pbx)) == [STRANGER]
    spared = {each["ip"]: each["details"] for each in read(pbx, "/logs/security", event="spared")}
    assert spared == {ip: f"Not blocked: it {why}" for ip, why in friends.items()}


def test_nobody_is_blocked_until_a_providers_addresses_are_known(pbx, dns):
    change(pbx, gateways=(Gateway("main", "sip.example.test"),))
    dns.records, dns.silent = {("sip.example.test", "A"): ["203.0.113.1"]}, True
    pbx.configure(SIPWRAPPER_DNS_TIMEOUT_SECONDS=0.05)
    fail(pbx, STRANGER)
    assert blacklist(pbx) == {}
    assert pbx.jobs("blacklist_add")[0].error["code"] == "provider_unresolved"

    dns.silent = False
    pbx.configure(SIPWRAPPER_DNS_TIMEOUT_SECONDS=30)
    pbx.travel(minutes=5)
    pbx.drain()
    assert list(blacklist(pbx)) == [STRANGER]

    dns.silent = True
    pbx.configure(SIPWRAPPER_DNS_TIMEOUT_SECONDS=0.05)
    fail(pbx, "203.0.113.1", "192.0.2.67")
    assert set(blacklist(pbx)) == {STRANGER, "192.0.2.67"}


def test_whitelisting_lifts_an_automatic_block(pbx):
    fail(pbx, STRANGER)
    send(pbx, "POST", "/security/whitelist", ip="192.0.2.0/24")
    assert pbx.run(blacklisting.EXPIRE).result == {"lifted": [STRANGER]}


def test_only_wrong_passwords_count_where_a_phone_has_logged_in(pbx):
    office = "198.51.100.9"
    hear(pbx, registered("alice", office))
    fail(pbx, office, STRANGER, how=unanswered_challenge)
    fail(pbx, office, how=strangers_call)
    assert list(blacklist(pbx)) == [STRANGER]
    fail(pbx, office)
    assert office in blacklist(pbx)


def test_a_blocked_network_that_keeps_trying_is_counted_and_barely_logged(pbx):
    send(pbx, "POST", "/security/blacklist", ip="192.0.2.0/24|192.0.0.0/16")
    now = pbx.service.now()
    pbx.service.now = lambda: now
    fail(pbx, STRANGER, times=20)
    fail(pbx, "192.0.2.67", times=5)
    counts = {ip: entry["blocked_count"] for ip, entry in blacklist(pbx).items()}
    assert counts == {"192.0.2.0/24": 25, "192.0.0.0/16": 0}
    assert logged(pbx) == ["refused"]


def test_the_log_is_exported_and_bounded_by_age_and_size(pbx):
    fail(pbx, "192.0.2.1", times=1)
    pbx.travel(days=91)
    fail(pbx, "192.0.2.2", "192.0.2.3", "192.0.2.4", times=1)
    job = send(pbx, "POST", "/logs/security/export", [202], format="json", ip="192.0.2.1")
    pbx.drain()
    [entry] = json.loads(pbx.client.get(f"/api/v1/jobs/{job['id']}/download").data)
    assert entry == read(pbx, "/logs/security")[-1]
    assert pbx.run(retention.PURGE).result["security_entries"] == 1
    pbx.configure(SIPWRAPPER_SECURITY_LOG_SIZE=2)
    pbx.run(retention.PURGE)
    assert logged(pbx, "ip") == ["192.0.2.3", "192.0.2.4"]


def test_the_sip_firewall_is_read_back_from_the_switch(switch):
    pbx = switch.pbx
    send(pbx, "POST", "/security/blacklist", ip="192.0.2.16/28")
    answer = send(pbx, "POST", "/security/fs-firewall/ban", ip="192.0.2.17/28")
    assert (answer["ip"], answer["verified"]) == ("192.0.2.16/28", True)
    assert blacklist(pbx)["192.0.2.16/28"]["fs_firewall_blocked"] is True
    assert switch.answer("acl 192.0.2.20 providers") == "false"


def test_the_sip_firewall_sets_no_flag_that_the_switch_does_not_confirm(switch):
    pbx = switch.pbx
    pbx.configure(SIPWRAPPER_AUTO_APPLY="off")
    send(pbx, "POST", "/security/blacklist", ip=STRANGER)
    assert (
        send(pbx, "POST", "/security/fs-firewall/ban", [409], ip=STRANGER)["code"] == "not_applied"
    )
    switch.shut_down()
    refusal = send(pbx, "POST", "/security/fs-firewall/ban", [503], ip=STRANGER)
    assert refusal["code"] == "switch_unreachable"
    assert blacklist(pbx)[STRANGER]["fs_firewall_blocked"] is False
    assert len(pbx.audit(category="security", success=False)) == 2


def test_the_sip_firewall_makes_an_automatic_block_permanent(pbx):
    fail(pbx, STRANGER)
    assert send(pbx, "POST", "/security/fs-firewall/ban", ip=STRANGER)["verified"] is False
    pbx.travel(days=1)
    assert pbx.run(blacklisting.EXPIRE).result == {"lifted": []}


def test_only_an_entry_of_the_blacklist_can_be_banned(pbx):
    for path in ("/security/fs-firewall/ban", "/security/fail2ban/ban"):
        assert send(pbx, "POST", path, [404], ip=STRANGER)["code"] == "not_blacklisted"
        assert "ip" in send(pbx, "POST", path, [422], ip="--all")["errors"]
