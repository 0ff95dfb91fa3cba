import json
import os
import socket
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from cli.main import group
from cli.pairing import pair
from core import leases
from core.doctor.accounts import Account, user_name
from core.jobs.kinds import Queue
from core.jobs.presence import Presence
from core.pbx.apply import reports
from core.pbx.apply.folder import Folder
from core.pbx.licensing import hub_link
from tasks import registry
from tests.support.stand_in_switch import StandInSwitch

ME = user_name(os.geteuid())


def run(variables, *options):
    given = {name: str(value) for name, value in variables.items()}
    return CliRunner().invoke(group, ["doctor", *options], env=given, catch_exceptions=False)


def doctor(harness, switch_user=ME, **changed):
    """The findings by check; the exit code must agree with them."""
    variables = harness if isinstance(harness, dict) else harness.service.settings.environment
    result = run(variables | changed, "--json", "--switch-user", switch_user)
    report = json.loads(result.stdout)
    found = {each["check"]: each for each in report["checks"]}
    assert (result.exit_code, report["ok"]) == ((1, False) if failing(found) else (0, True))
    assert all(found[check]["remedy"] for check in failing(found))
    return found


def failing(found):
    return {check for check, finding in found.items() if finding["state"] == "failed"}


def show(harness, *roles, without=None):
    queues = {it.kind.queue for it in registry.actors(harness.service).values()} - {without}
    # Seen in the future, they stay alive however slow the test is.
    harness.travel(hours=1)
    for role in roles:
        Presence(harness.service, role, queues).show()
    harness.travel(hours=-1)


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def switch(tmp_path):
    with StandInSwitch(tmp_path / "switch") as stand_in:
        yield stand_in


@pytest.fixture
def attached(start, switch, tmp_path, monkeypatch):
    monkeypatch.setattr(reports, "_SWITCH_SECONDS", 60)
    pbx = start("pbx", SIPWRAPPER_ESL_URL=switch.url, SIPWRAPPER_FREESWITCH_DIR=tmp_path / "switch")
    switch.boot()
    show(pbx, "worker", "clock", "listener")
    return pbx


def test_a_sound_installation_passes_every_check(attached, switch, hub):
    pair(attached.service, hub.service, hub.url)
    found = doctor(attached, SIPWRAPPER_HUB_TIMEOUT_SECONDS=60)
    assert {check: it for check, it in found.items() if it["state"] != "ok"} == {}
    assert found.keys() >= {"store", "broker", "workers", "clock", "hub", "switch_folder", "switch"}
    assert switch.changes == []


def test_a_hub_has_no_switch_to_check(hub):
    show(hub, "worker", "clock")
    found = doctor(hub)
    assert (failing(found), "switch" in found) == (set(), False)


def test_missing_processes_are_named_with_their_command(pbx):
    show(pbx, "worker", without=Queue.APPLY)
    result = run(pbx.service.settings.environment)
    assert result.exit_code == 1
    assert "No worker serves: apply." in result.stdout
    assert "sipwrapper clock --service pbx" in result.stdout


@pytest.mark.one_store
def test_with_everything_down_every_check_still_reports(pbx, closed_port):
    there = f"hunter2@127.0.0.1:{closed_port}"
    found = doctor(
        pbx,
        SIPWRAPPER_DATABASE_URL=f"postgresql://pbx:{there}/pbx",
        SIPWRAPPER_REDIS_URL=f"redis://:{there}",
        SIPWRAPPER_ESL_URL=f"esl://:{there}",
        SIPWRAPPER_HUB_URL=f"http://127.0.0.1:{closed_port}",
        SIPWRAPPER_HUB_PUBLIC_KEY=leases.public_key_of(leases.new_private_key()),
    )
    assert failing(found) == {"store", "broker", "hub", "switch"}
    assert found["workers"]["state"] == "skipped"
    assert "hunter2" not in str(found)
    assert "The check ended" not in str(found)


@pytest.mark.one_store
def test_it_creates_nothing_where_there_is_no_installation(environment_for):
    variables = environment_for("pbx")
    found = doctor(variables)
    assert failing(found) == {"data_folder", "switch_folder"}
    assert found["broker"]["state"] == "ok"
    assert not Path(variables["SIPWRAPPER_DATA_DIR"]).exists()


@pytest.mark.one_store
def test_every_bad_setting_is_named(pbx):
    found = doctor(pbx, SIPWRAPPER_ESL_URL="nonsense", SIPWRAPPER_WEB_THREADS="many")
    assert "SIPWRAPPER_ESL_URL" in found["settings"]["detail"]
    assert "SIPWRAPPER_WEB_THREADS" in found["settings"]["detail"]


@pytest.mark.one_store
def test_a_store_that_is_empty_damaged_or_under_another_secret(pbx, tmp_path):
    file = tmp_path / "other.sqlite3"
    for content, remedy in ((b"", "sipwrapper migrate"), (b"rubbish" * 999, "backup")):
        file.write_bytes(content)
        assert remedy in doctor(pbx, SIPWRAPPER_DATABASE_URL=f"sqlite:///{file}")["store"]["remedy"]
    assert "another secret" in doctor(pbx, SIPWRAPPER_SECRET_KEY="x" * 40)["store"]["detail"]


@pytest.mark.one_store
def test_a_wrong_key_for_the_hub_is_told_from_a_wrong_key_of_the_hub(pbx, hub):
    pair(pbx.service, hub.service, hub.url)
    link = hub_link.paired(pbx.service)
    pbx.configure(
        SIPWRAPPER_HUB_URL=link.url,
        SIPWRAPPER_HUB_PUBLIC_KEY=leases.public_key_of(leases.new_private_key()),
        SIPWRAPPER_HUB_TIMEOUT_SECONDS=60,
    )
    assert "SIPWRAPPER_HUB_PUBLIC_KEY" in doctor(pbx)["hub"]["detail"]
    found = doctor(pbx, SIPWRAPPER_HUB_API_KEY="not-the-key-of-this-pbx")
    assert "does not accept SIPWRAPPER_HUB_API_KEY" in found["hub"]["detail"]


@pytest.mark.one_store
def test_a_switch_with_another_password_or_configuration(attached, switch):
    found = doctor(attached, SIPWRAPPER_ESL_URL=switch.url.replace(switch.password, "other"))
    assert "restart it" in found["switch"]["remedy"]
    switch.script("xmlstatus profile external", "Invalid Profile!")
    assert doctor(attached)["switch"]["detail"] == "These SIP profiles are not running: external."
    switch.script("xml_locate", "can't find anything")
    remedy = doctor(attached)["switch"]["remedy"]
    assert all(f"{option} " in remedy for option in ("-conf", "-log", "-db"))


@pytest.mark.one_store
def test_a_folder_that_the_switchs_user_cannot_read(pbx):
    found = doctor(pbx, switch_user="nobody")
    assert "FreeSWITCH's user, nobody, cannot read" in found["switch_folder"]["detail"]
    link = Folder.of(pbx.service).link
    link.unlink()
    link.write_text("<document/>")
    assert "not written by SIP Wrapper" in doctor(pbx)["switch_folder"]["detail"]


@pytest.mark.one_store
def test_a_user_needs_every_folder_on_the_way_and_the_file():
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name).resolve()
        (file := folder / "1.xml").touch(0o600)
        (link := folder / "freeswitch.xml").symlink_to(file.name)
        member = Account(os.geteuid() + 1, -1, frozenset({file.stat().st_gid}))
        assert member.obstacle(link) == folder
        folder.chmod(0o750)
        assert member.obstacle(link) == file
        file.chmod(0o640)
        assert member.obstacle(link) is None
        assert Account(os.geteuid() + 1, -1).obstacle(link) == folder
