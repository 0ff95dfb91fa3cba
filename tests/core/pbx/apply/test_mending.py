import itertools
import sys
from contextlib import suppress
from dataclasses import replace

import pytest

from adapters.freeswitch.connection import Connection
from core.jobs import running, upkeep
from core.pbx.apply import applying, jobs
from core.pbx.apply.folder import Folder
from core.pbx.telephony.snapshot import ListedAddress
from tests.support.applying import (
    ALICE,
    BOB,
    DOMAIN,
    NORTH,
    SOUTH,
    change,
    check,
    settle,
    status,
)
from tests.support.stand_in_switch import StandInSwitch
from tests.support.waiting import until

pytestmark = pytest.mark.one_store
OLD = {
    "settings": {"fs_internal_port": 5060},
    "users": (ALICE,),
    "gateways": (NORTH, SOUTH),
    "blacklist": (),
}
NEW = {
    "settings": {"fs_internal_port": 5070},
    "users": (BOB,),
    "gateways": (replace(NORTH, password="new-trunk-secret"), SOUTH),
    "blacklist": (ListedAddress("198.51.100.9"),),
}


class Killed(BaseException):
    """Nothing in an apply catches it, so it leaves what a killed process leaves."""


def is_killed_after(step, pbx, monkeypatch):
    """Run the waiting apply until its `step`th effect: a commit, a new file or a command."""
    effects = itertools.count(1)

    def effect():
        if next(effects) == step:
            raise Killed

    def counted(function, counts=lambda *_: True):
        def call(*arguments):
            outcome = function(*arguments)
            if counts(*arguments):
                effect()
            return outcome

        return call

    run = running.claim(pbx.service, jobs.APPLY, pbx.jobs("config_apply")[-1].id)
    hold = run._hold
    with monkeypatch.context() as patch, suppress(Killed):
        patch.setattr(run, "_hold", lambda u, **it: u.after_commit(effect) or hold(u, **it))
        patch.setattr(Folder, "publish", counted(Folder.publish))
        changes = ("reload", "sofia profile")
        patch.setattr(
            Connection, "api", counted(Connection.api, lambda _, c: c.startswith(changes))
        )
        running.perform(run, applying.apply)
        return False
    pbx.travel(minutes=5)
    upkeep.rescue(pbx.service)
    return True


def assert_runs(pbx, switch, wanted):
    assert status(pbx)["in_sync"]
    assert switch.gateways["north"]["password"] == wanted["gateways"][0].password
    assert switch.bound_ports["internal"] == wanted["settings"]["fs_internal_port"]
    assert [user.get("id") for user in switch.tree.iter("user")] == [wanted["users"][0].username]
    assert (switch.answer("acl 198.51.100.9 phones") == "true") is not bool(wanted["blacklist"])
    assert not any("south" in command for command in switch.changes)


@pytest.mark.parametrize("is_taken_back", [False, True])
def test_apply_killed_at_any_step_is_mended_by_the_next(live, switch, monkeypatch, is_taken_back):
    present = OLD
    for step in itertools.count(1):
        other = NEW if present is OLD else OLD
        change(live, **other)
        if not is_killed_after(step, live, monkeypatch):
            break
        present = present if is_taken_back else other
        settle(live, **present)
        assert_runs(live, switch, present)
    assert step > 12


def test_apply_killed_at_any_step_of_going_back_is_mended(live, switch, monkeypatch):
    switch.taken_ports.add(5070)
    # The steps before are those of the test above.
    for step in itertools.count(11):
        change(live, **NEW)
        if not is_killed_after(step, live, monkeypatch):
            break
        settle(live, **OLD)
        assert_runs(live, switch, OLD)
    assert step > 20


def test_connection_lost_between_kill_and_rescan_is_mended(live, switch):
    switch.script("rescan", StandInSwitch.CLOSE)
    assert settle(live, **NEW).error["code"] == "switch_unreachable"
    assert "north" not in switch.gateways
    check(live)
    assert_runs(live, switch, NEW)


def test_real_worker_killed_in_an_apply_is_followed_by_one_that_mends(live, switch, processes):
    variables = live.service.settings.environment
    change(live, **NEW)
    switch.script("rescan", StandInSwitch.HANG)
    code = (
        "import os, sys; from core.service import *; from core.jobs import running;"
        "from core.pbx.apply import applying, jobs;"
        "service = Service(ServiceName.PBX, os.environ);"
        "running.perform(running.claim(service, jobs.APPLY, sys.argv[1]), applying.apply)"
    )
    job = live.jobs("config_apply")[-1]
    worker = processes.spawn([sys.executable, "-c", code, job.id], variables)
    until(lambda: "sofia profile external rescan" in switch.commands, 120)
    worker.kill()
    live.travel(minutes=5)
    upkeep.rescue(live.service)
    live.drain()
    assert_runs(live, switch, NEW)


def edit_by_hand(switch):
    file = switch.folder / "freeswitch.xml"
    text = file.read_text().replace(NORTH.password, "typed-by-hand")
    file.unlink()
    file.write_text(text)
    for command in ("killgw north", "rescan"):
        switch.answer(f"sofia profile external {command}")


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (lambda switch: switch.gateways.pop("north"), "gateway north is not loaded"),
        (lambda switch: switch.gateways.update(stray={"profile": "external"}), "not configured"),
        (lambda switch: switch.stop_profile("internal"), "internal is not running"),
        (lambda switch: switch.lists.clear(), "address list"),
        (lambda switch: (switch.folder / "freeswitch.xml").unlink(), "file in the folder"),
        (edit_by_hand, "file in the folder"),
    ],
)
def test_periodic_check_repairs_drift(live, switch, damage, finding):
    damage(switch)
    assert status(live)["state"] == "drifted" or finding == "file in the folder"
    live.tick()
    assert_runs(live, switch, OLD)
    assert sorted(switch.gateways) == ["north", "south"]
    assert (switch.folder / "freeswitch.xml").is_symlink()
    assert finding in live.audit(action="config_apply")[-1].details


def test_check_that_finds_nothing_leaves_no_trace(live, switch):
    entries = len(live.audit())
    switch.boot()
    assert check(live).result["repaired"] == []
    switch.shut_down()
    assert check(live).state == "succeeded"
    assert switch.changes == [] and len(live.audit()) == entries


def test_check_applies_a_change_whose_apply_was_lost(live, switch):
    live.configure(SIPWRAPPER_AUTO_APPLY="off")
    change(live, users=(BOB,))
    live.configure(SIPWRAPPER_AUTO_APPLY="on")
    check(live)
    assert switch.answer(f"user_exists id bob {DOMAIN}") == "true"
