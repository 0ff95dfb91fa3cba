import json
import logging
from dataclasses import replace

import pytest

from core.audit.tables import Entry
from core.jobs.tables import Job
from core.pbx.apply import rendering
from core.pbx.apply.tables import Generation, SwitchRecord
from core.pbx.telephony.snapshot import AclUser, Company, ListedAddress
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

INTERNAL, EXTERNAL = "sofia profile internal", "sofia profile external"
NEW_NORTH = replace(NORTH, password="new-trunk-secret")


def has_user(switch, name):
    return switch.answer(f"user_exists id {name} {DOMAIN}") == "true"


def test_each_change_gets_only_its_commands_and_the_plan_foretells_them(live, switch):
    peer = AclUser("peer", ("192.0.2.7",))
    for difference, commands in [
        ({"users": (ALICE, BOB)}, []),
        ({"company": Company("Acme")}, []),
        ({"users": (ALICE,)}, [f"{INTERNAL} flush_inbound_reg bob@{DOMAIN}"]),
        (
            {"users": (replace(ALICE, password="another-secret"),)},
            [f"{INTERNAL} flush_inbound_reg alice@{DOMAIN}"],
        ),
        ({"acl_users": (peer,)}, ["reloadacl"]),
        ({"blacklist": (ListedAddress("198.51.100.0/24"),)}, ["reloadacl"]),
        ({"gateways": (NEW_NORTH, SOUTH)}, [f"{EXTERNAL} killgw north", f"{EXTERNAL} rescan"]),
        ({"gateways": (NEW_NORTH, replace(SOUTH, description="Spare"))}, []),
        ({"gateways": (NEW_NORTH,)}, ["reloadacl", f"{EXTERNAL} killgw south"]),
        ({"gateways": (NEW_NORTH, SOUTH)}, ["reloadacl", f"{EXTERNAL} rescan"]),
        ({"settings": {"codec_prefs": "PCMU"}}, [f"{EXTERNAL} rescan", f"{INTERNAL} rescan"]),
        ({"settings": {"fs_internal_port": 5070}}, [f"{INTERNAL} restart"]),
    ]:
        switch.commands.clear()
        change(live, **difference)
        plan = live.client.get("/api/v1/config/plan").json
        live.drain()
        assert switch.changes == plan["commands"] == ["reloadxml", *commands]
        assert status(live)["in_sync"]
    assert switch.gateways["north"]["password"] == NEW_NORTH.password
    assert switch.bound_ports["internal"] == 5070


def test_apply_without_a_difference_sends_nothing_and_makes_no_generation(live, switch):
    answer = applied(live)
    assert (answer["reloaded"], answer["commands"], answer["generation"]) == (True, [], 2)
    assert switch.changes == []
    entry = live.audit(action="config_apply")[-1]
    assert (entry.details, entry.user) == ("Configuration applied and reloaded", "admin")


def test_changes_that_wait_share_one_apply(live, switch):
    change(live, users=(ALICE, BOB))
    change(live, users=(BOB,))
    live.drain()
    assert switch.changes.count("reloadxml") == 1
    assert has_user(switch, "bob") and not has_user(switch, "alice")


def test_with_auto_apply_off_a_change_waits_for_a_person(live, switch):
    live.configure(SIPWRAPPER_AUTO_APPLY="off")
    change(live, users=(BOB,))
    check(live)
    assert switch.changes == []
    assert (status(live)["state"], status(live)["pending_changes"]) == ("pending", 2)
    applied(live)
    assert has_user(switch, "bob")


def test_without_a_switch_the_files_are_written(pbx):
    change(pbx, users=(ALICE,))
    assert applied(pbx)["reloaded"] is False
    assert 'id="alice"' in (pbx.service.data_dir / "freeswitch/freeswitch.xml").read_text()
    assert (status(pbx)["state"], status(pbx)["pending_changes"]) == ("no_switch", 0)


def test_unreachable_switch_fails_the_apply_which_is_finished_on_its_return(live, switch):
    live.configure(SIPWRAPPER_AUTO_APPLY="off")
    switch.running = False
    change(live, gateways=(NEW_NORTH, SOUTH))
    assert applied(live, 503)["code"] == "switch_unreachable"
    assert status(live)["state"] == "unreachable"
    assert live.audit(action="config_apply")[-1].success is False
    change(live, users=(BOB,))
    live.travel(seconds=15)
    live.drain()
    switch.running = True
    live.travel(seconds=15)
    live.drain()
    assert switch.gateways["north"]["password"] == NEW_NORTH.password
    assert not has_user(switch, "bob"), "nobody asked to apply that"
    assert [job.state for job in live.jobs("config_check")] == ["succeeded"]


def test_switch_that_starts_from_the_newest_files_needs_no_command(attached, switch):
    job = settle(attached, {"fs_internal_port": 5070}, gateways=(NORTH,))
    assert job.error["code"] == "switch_unreachable"
    switch.boot()
    check(attached)
    assert switch.changes == []
    assert status(attached)["in_sync"]


@pytest.mark.parametrize(
    ("command", "reply", "cause"),
    [
        ("reloadxml", "+OK [[error near line 3]: unexpected closing tag]\n", "error near line 3"),
        ("reloadxml", "+OK [Success]\n", "has not loaded generation 3"),
        ("reloadacl", "+OK acl reloaded\n", "wrongly lets in 198.51.100.9"),
        ("rescan", "Reload XML [Success]\n+OK scan complete\n", "north is not loaded"),
        ("killgw", "+OK gateway marked for deletion.\n", "north has other settings"),
        ("user_exists", "false", "bob@sipwrapper.local does not exist"),
    ],
)
@pytest.mark.one_store
def test_misleading_reply_is_found_out_and_rolled_back(live, switch, command, reply, cause):
    switch.script(command, reply)
    error = settle(
        live,
        users=(ALICE, BOB),
        gateways=(replace(NORTH, username="other"), SOUTH),
        blacklist=(ListedAddress("198.51.100.9"),),
    ).error
    assert cause in error["message"] and error["rolled_back"] is True
    assert not has_user(switch, "bob")
    assert switch.gateways["north"]["username"] == "acme"
    assert switch.answer("acl 198.51.100.9 phones") == "true"
    assert rendering.generation_in((switch.folder / "freeswitch.xml").read_text()) == 2
    assert (status(live)["state"], status(live)["loaded_generation"]) == ("failed", 2)
    switch.commands.clear()
    check(live)
    assert switch.changes == [], "the check does not repeat what failed"
    assert applied(live)["generation"] == 4


def test_address_that_stays_blocked_after_its_removal_is_found_out(live, switch):
    settle(live, blacklist=(ListedAddress("198.51.100.9"),))
    switch.script("reloadacl", "+OK acl reloaded\n")
    assert "wrongly keeps out 198.51.100.9" in settle(live, blacklist=()).error["message"]


def test_switch_on_another_folder_keeps_its_gateways(live, switch):
    elsewhere = switch.folder.with_name("elsewhere")
    elsewhere.mkdir()
    text = (switch.folder / "freeswitch.xml").read_text()
    (elsewhere / "freeswitch.xml").write_text(text.replace('name="generation"', 'name="other"'))
    switch.folder = elsewhere
    switch.boot()
    error = settle(live, gateways=()).error
    assert "-conf" in error["message"] and "failed too" in error["message"]
    assert error["rolled_back"] is False
    assert set(switch.changes) == {"reloadxml"}


def test_restart_waits_for_calls_while_everything_else_is_applied(live, switch):
    switch.add_call()
    job = settle(live, {"fs_external_port": 5090}, users=(BOB,), gateways=(NEW_NORTH, SOUTH))
    assert job.result["waiting_for_calls"] == 1
    assert has_user(switch, "bob") and switch.gateways["north"]["password"] == NEW_NORTH.password
    assert switch.profiles["external"]["sip-port"] == "5080" and len(switch.calls) == 1
    assert status(live)["state"] == "waiting_for_calls"
    switch.commands.clear()
    assert check(live).state == "queued" and switch.changes == []
    switch.calls.clear()
    live.travel(seconds=15)
    live.drain()
    assert switch.changes == ["reloadxml", f"{EXTERNAL} restart"]
    assert switch.bound_ports["external"] == 5090 and status(live)["in_sync"]


def test_gateway_that_moves_to_tls_waits_with_the_restart(live, switch):
    switch.add_call()
    job = settle(live, gateways=(replace(NORTH, transport="tls"), SOUTH))
    assert job.result["waiting_for_calls"] == 1
    assert switch.gateways["north"]["register-transport"] == "udp"
    switch.calls.clear()
    check(live)
    assert switch.gateways["north"]["register-transport"] == "tls"


def test_call_that_is_not_listed_yet_holds_up_a_restart_too(live, switch):
    switch.add_call()
    switch.script("show calls", '{"row_count":0}')
    assert settle(live, {"fs_internal_port": 5070}).result["waiting_for_calls"] == 1


def test_forced_apply_restarts_during_a_call(live, switch):
    switch.add_call()
    settle(live, {"fs_internal_port": 5070})
    plan = live.client.get("/api/v1/config/plan").json
    assert (plan["restarts"], plan["drops_calls"], plan["calls_at_risk"]) == (["internal"], True, 1)
    assert applied(live, force=True)["waiting_for_calls"] == 0
    assert switch.calls == [] and switch.bound_ports["internal"] == 5070


def test_restart_that_is_taken_back_while_it_waits_never_happens(live, switch):
    switch.add_call()
    settle(live, {"fs_internal_port": 5070})
    settle(live, {"fs_internal_port": 5060})
    assert status(live)["in_sync"] and switch.changes == ["reloadxml"] * 2


def test_call_that_begins_while_a_young_profile_is_awaited_is_spared(live, switch):
    def too_young():
        switch.add_call()
        return "Profile internal must be up for at least 10 seconds to stop/restart.\n"

    switch.script("restart", too_young)
    assert settle(live, {"fs_internal_port": 5070}).result["waiting_for_calls"] == 1
    assert len(switch.calls) == 1


def test_taken_port_is_rolled_back_and_does_not_hold_up_later_changes(live, switch):
    switch.taken_ports.add(5070)
    error = settle(live, {"fs_internal_port": 5070}).error
    assert (error["code"], error["rolled_back"]) == ("profile_down", True)
    assert switch.bound_ports["internal"] == 5060
    switch.commands.clear()
    assert "left out" in settle(live, users=(ALICE, BOB)).result["warnings"][0]
    assert switch.changes == ["reloadxml"] and has_user(switch, "bob")
    assert (status(live)["state"], status(live)["error"]["code"]) == ("failed", "profile_down")
    switch.taken_ports.clear()
    assert applied(live)["warnings"] == []
    assert switch.bound_ports["internal"] == 5070 and status(live)["in_sync"]


def test_profiles_can_trade_ports(live, switch):
    assert settle(live, {"fs_internal_port": 5080, "fs_external_port": 5060}).state == "succeeded"
    assert switch.bound_ports == {"internal": 5080, "external": 5060}


def test_profile_that_was_down_before_undoes_no_other_change(live, switch):
    switch.stop_profile("external")
    switch.taken_ports.add(5080)
    assert settle(live, users=(BOB,)).error["code"] == "profile_down"
    assert not has_user(switch, "alice")
    check(live)
    assert len(live.audit(action="config_apply", success=False)) == 1


@pytest.mark.parametrize(("state", "replacements"), [("FAIL_WAIT", 1), ("TRYING", 2)])
def test_failed_registration_is_reported_and_kept(live, switch, state, replacements):
    switch.gateway_states["north"] = state
    result = settle(live, gateways=(NEW_NORTH, SOUTH)).result
    assert result["gateways"] == [{"name": "north", "state": state, "registered": False}]
    assert "north is not registered" in result["warnings"][0]
    assert switch.gateways["north"]["password"] == NEW_NORTH.password
    assert switch.changes.count(f"{EXTERNAL} killgw north") == replacements


def test_setting_that_only_a_start_loads_is_named(live, switch):
    live.configure(SIPWRAPPER_RTP_PORTS="20000-21000")
    assert applied(live)["warnings"] == ["Restart FreeSWITCH to load the new switch.conf."]
    assert not status(live)["in_sync"]
    switch.boot()
    assert status(live)["in_sync"]


@pytest.mark.parametrize("damage", ["<broken", "<?php ?>", "$${x}", '<X-PRE-PROCESS cmd="exec"/>'])
@pytest.mark.one_store
def test_bad_document_never_reaches_the_folder(live, switch, monkeypatch, damage):
    before, render = (switch.folder / "freeswitch.xml").read_text(), rendering.text
    monkeypatch.setattr(
        rendering, "text", lambda *given: render(*given).replace("<users>", f"<users>{damage}")
    )
    assert settle(live, users=(BOB,)).error["code"] == "bad_document"
    assert (switch.folder / "freeswitch.xml").read_text() == before and switch.commands == []


def test_no_password_is_kept_in_clear_or_shown(live, switch, caplog):
    caplog.set_level(logging.DEBUG)
    switch.skipped_gateways.add("north")
    change(live, users=(BOB,), gateways=(NEW_NORTH,))
    plan = live.client.get("/api/v1/config/plan").json
    masked = {"password": "********"}
    assert {
        "section": "gateways",
        "action": "change",
        "name": "north",
        "before": masked,
        "after": masked,
    } in plan["changes"]
    seen = [plan, applied(live, 502), status(live), caplog.text]
    with live.service.reading() as unit:
        for table in (Generation, SwitchRecord, Job, Entry):
            seen += map(tuple, unit.connection.execute(table.__table__.select()))
    assert "-secret" not in json.dumps(seen, default=str)
