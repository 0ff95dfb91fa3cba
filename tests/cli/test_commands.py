import json
import os
import subprocess
import sys

import pytest
from click.testing import CliRunner

from cli.main import group
from core.access.tables import ApiKey
from tests.support.processes import ROOT


def test_a_key_works_until_it_is_revoked_and_is_stored_hashed(pbx, sipwrapper):
    key = sipwrapper(pbx, "keys", "create", "[bold]vera", "--role", "viewer").output.strip()
    assert pbx.client_with(key).get("/api/v1/audit").status_code == 200
    [listed] = json.loads(sipwrapper(pbx, "keys", "list", "--json").output)
    assert "[bold]vera" in sipwrapper(pbx, "keys", "list").output
    assert key not in repr(vars(pbx.rows(ApiKey)[0]))
    assert sipwrapper(pbx, "keys", "revoke", str(listed["id"])).exit_code == 0
    assert pbx.client_with(key).get("/api/v1/audit").status_code == 401
    assert "no key with the id 99" in sipwrapper(pbx, "keys", "revoke", "99").output


def test_the_first_start_without_a_preset_makes_a_key(start):
    pbx = start("pbx", SIPWRAPPER_ADMIN_KEY="")
    [notice] = [line for line in pbx.notices if "admin key" in line]
    assert pbx.client_with(notice.split()[-1]).get("/api/v1/audit").status_code == 200


def test_licenses_are_issued_listed_and_suspended(hub, sipwrapper):
    key = sipwrapper(hub, "licenses", "issue", "Acme", "--tier", "nfr").output.strip()
    assert "suspended" in sipwrapper(hub, "licenses", "suspend", key.lower()).output
    [listed] = json.loads(sipwrapper(hub, "licenses", "list", "--json").output)
    expected = {"key": key, "customer": "Acme", "status": "suspended", "connections": 2}
    assert listed.items() >= expected.items()
    assert sipwrapper(hub, "licenses", "suspend", "AAAA-AAAA-AAAA-AAAA").exit_code == 1


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SIPWRAPPER_TRUSTED_PROXIES", "the proxy"),
        ("SIPWRAPPER_DATABASE_URL", "mysql://root:hunter2@db/x"),
        ("REDIS_URL", "localhost:6379"),
        ("SIPWRAPPER_DNS_SERVER", "192.0.2.1:port"),
        ("SIPWRAPPER_HUB_PUBLIC_KEY", "abc"),
        ("SIPWRAPPER_ESL_URL", "http://:hunter2@127.0.0.1"),
        ("SIPWRAPPER_AUDIT_RETENTION_DAYS", "-1"),
        ("SIPWRAPPER_ADMIN_KEY", "hunter2"),
    ],
)
def test_a_bad_setting_stops_the_start_by_name(tmp_path, name, value):
    result = CliRunner().invoke(group, ["worker", "--data-dir", tmp_path], env={name: value})
    assert result.exit_code == 1
    assert result.output.startswith(f"Error: {name}: ")
    assert "hunter2" not in result.output


@pytest.mark.one_store
@pytest.mark.parametrize(
    ("service", "arguments"), [("pbx", ["backup", "pbx.zip"]), ("hub", ["licenses", "issue", "A"])]
)
def test_a_command_in_the_wrong_folder_says_so_and_leaves_nothing(
    tmp_path, monkeypatch, service, arguments
):
    monkeypatch.chdir(tmp_path)
    unset = {name: None for name in os.environ if name.startswith(("SIPWRAPPER_", "DATABASE_URL"))}
    result = CliRunner().invoke(group, arguments, env=unset)
    assert result.exit_code == 1
    assert f"There is no {service} in {tmp_path / 'data'}. Give --data-dir" in result.output
    assert list(tmp_path.iterdir()) == []


def test_every_command_explains_itself():
    for name in group.list_commands(None):
        assert CliRunner().invoke(group, [name, "--help"]).output.startswith("Usage:")


@pytest.mark.one_store
def test_a_command_ends_without_collecting_its_modules():
    script = (
        "import atexit, gc; before = gc.get_freeze_count()\n"
        "atexit.register(lambda: print(gc.get_freeze_count() > before))\n"
        "from cli.main import main; main()"
    )
    command = [sys.executable, "-c", script, "--version"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).split()[-1] == "True"
