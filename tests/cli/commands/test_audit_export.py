import csv
import hashlib
import json

import pytest

from core.audit import log as audit
from core.audit.log import Action, Category


@pytest.fixture
def logged(hub):
    with hub.service.unit() as unit:
        audit.record(unit, Category.BILLING, Action.CREATE, "=Invoice; für Ada", city="Zürich")
        audit.record(unit, Category.BILLING, Action.DELETE, "Refused", success=False)
    return hub


def test_it_writes_the_filtered_file_without_a_worker(logged, sipwrapper, tmp_path):
    file = tmp_path / "audit.csv"
    filters = ("--category", "billing", "--success", "--from", "2020-01-01", "--delimiter", "tab")
    result = sipwrapper(logged, "audit", "export", str(file), *filters, "--json")
    report = json.loads(result.stdout)
    assert (report["rows"], report["sha256"]) == (1, hashlib.sha256(file.read_bytes()).hexdigest())
    [row] = csv.DictReader(file.read_text("utf-8-sig").splitlines(), delimiter="\t")
    assert (row["details"], row["metadata"]) == ("'=Invoice; für Ada", '{"city": "Zürich"}')
    assert logged.audit(action="export")[0].user.startswith("cli")


def test_csv_and_json_hold_what_the_api_shows(logged, sipwrapper, tmp_path):
    for name in ("audit.csv", "audit.json"):
        sipwrapper(logged, "audit", "export", str(tmp_path / name), "--category", "billing")
    shown = logged.client.get("/api/v1/audit?category=billing").json["entries"]
    assert json.loads((tmp_path / "audit.json").read_text()) == shown
    row = next(csv.DictReader((tmp_path / "audit.csv").read_text("utf-8-sig").splitlines()))
    assert row == shown[0] | {"success": "false", "metadata": ""}


def test_an_existing_file_is_kept_unless_forced(logged, sipwrapper, tmp_path):
    file = tmp_path / "audit.csv"
    file.write_text("mine")
    assert "--force" in sipwrapper(logged, "audit", "export", str(file)).stderr
    assert (file.read_text(), logged.jobs("audit_export")) == ("mine", [])
    assert sipwrapper(logged, "audit", "export", str(file), "--force").exit_code == 0
    assert "Refused" in file.read_text()


def test_bad_options_are_named_and_start_nothing(hub, sipwrapper, tmp_path):
    file = str(tmp_path / "audit.csv")
    assert "--from" in sipwrapper(hub, "audit", "export", file, "--from", "yesterday").stderr
    assert "Cannot write" in sipwrapper(hub, "audit", "export", f"{tmp_path}/no/such.csv").stderr
    assert hub.jobs("audit_export") == []


def test_a_dash_is_not_taken_for_a_file_name(hub, sipwrapper, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command in (("audit", "export"), ("backup",)):
        assert "standard output" in sipwrapper(hub, *command, "-").stderr
    assert not (tmp_path / "-").exists()


def test_a_link_is_never_replaced(hub, sipwrapper, tmp_path):
    link, file = tmp_path / "link.csv", tmp_path / "mine.csv"
    file.write_text("mine")
    link.symlink_to(file)
    assert "is a link" in sipwrapper(hub, "audit", "export", str(link), "--force").stderr
    assert (link.is_symlink(), file.read_text()) == (True, "mine")
