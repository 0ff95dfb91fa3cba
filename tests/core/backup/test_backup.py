"""The source is SQLite, so on PostgreSQL these tests are the move from one to the other."""

import io
import json
import zipfile
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from sqlalchemy import delete, select

from cli.main import group
from core.audit import chain, verification
from core.audit import log as audit
from core.audit.log import Action, Category
from core.audit.tables import Entry
from core.backup import restoring, taking
from core.discovery import ServiceName
from core.jobs.presence import Presence
from core.migrations import schema
from core.pbx.licensing import hub_link
from core.service import Service
from core.store.base import tables
from tests.support import sample_tenant
from tests.support.applying import ALICE, NORTH, configuration, settle
from tests.support.back_office import Office
from tests.support.harness import PRESETS, Harness
from tests.support.licensing import issue
from tests.support.receiver import Receiver


def run(variables, *arguments):
    words = list(map(str, arguments))
    return CliRunner().invoke(group, words, env=variables, catch_exceptions=False)


def content(service):
    """Every row of every table, as the code reads it."""
    with service.reading() as unit:
        return {
            table.name: sorted(map(repr, unit.connection.execute(select(table))))
            for table in tables(service.name)
        }


@pytest.fixture
def site(stores, valkey, dns, tmp_path):
    """`source` gives an installation on SQLite, `target` the variables of an empty one."""
    opened = []

    def variables(name, folder, **more):
        shared = {"SIPWRAPPER_REDIS_URL": valkey.url, "SIPWRAPPER_DNS_SERVER": dns.address}
        own = {"SIPWRAPPER_SERVICE": name, "SIPWRAPPER_DATA_DIR": str(tmp_path / folder)}
        return {**PRESETS, **shared, **own, **more}

    def service(given):
        opened.append(Service(ServiceName(given["SIPWRAPPER_SERVICE"]), given))
        return opened[-1]

    def harness(given):
        opened.append(Harness(ServiceName(given["SIPWRAPPER_SERVICE"]), given))
        return opened[-1]

    def source(name):
        with service(given := variables(name, "source", DATABASE_URL="")).unit() as unit:
            schema.upgrade(unit)
        return harness(given)

    def target(name):
        return variables(name, "target", DATABASE_URL=stores.blank())

    yield SimpleNamespace(source=source, target=target, service=service, harness=harness)
    for each in opened:
        each.close()


def back_up(harness, file, *options):
    assert run(harness.service.settings.environment, "backup", file, *options).exit_code == 0
    return file


def test_a_pbx_moves_with_its_keys_passwords_files_and_chain(site, tmp_path):
    old, new = site.source("pbx"), site.target("pbx")
    key, link = old.new_key(), hub_link.Link("http://127.0.0.1:1", "client", "public")
    hub_link.pair(old.service, link)
    settle(old, users=(ALICE,), gateways=(NORTH,))
    download = old.client.post("/api/v1/audit/export").headers["Location"] + "/download"
    old.run(chain.SEAL)
    file = back_up(old, tmp_path / "backup.zip")
    assert file.stat().st_mode & 0o077 == 0
    assert "Restored" in run(new, "restore", file).stdout
    moved = site.harness(new)
    assert configuration(moved) == configuration(old)
    assert hub_link.paired(moved.service) == link
    assert moved.client_with(key).get(download).data == old.client.get(download).data
    for query in ("search=key: vera", "action=create"):
        page = old.client.get(f"/api/v1/audit?{query}").json
        assert page["total"]
        assert moved.client.get(f"/api/v1/audit?{query}").json == page
    assert moved.client.get("/api/v1/license").json["licensed"]
    assert NORTH.password in (tmp_path / "target/freeswitch/freeswitch.xml").read_text()
    moved.new_key("nina")
    assert moved.run(chain.SEAL).result["sealed"] >= 2
    assert moved.run(verification.VERIFY).result["intact"]


def test_every_row_of_a_hub_survives_there_and_back(site, tmp_path):
    old, new = site.source("hub"), site.target("hub")
    issue(old)
    with Receiver() as receiver:
        sample_tenant.fill(Office(old), 'Zoë "\\N" 😀', receiver)
    with old.service.unit() as unit:
        audit.record(unit, Category.SYSTEM, Action.CREATE, "a\t\\N\r\n\u2028b")
        highest = audit.record(unit, Category.SYSTEM, Action.CREATE, "Gone").id
        unit.connection.execute(delete(Entry).where(Entry.id == highest))
    expected, service = content(old.service), old.service
    back = {**new, "SIPWRAPPER_DATA_DIR": str(tmp_path / "back"), "DATABASE_URL": ""}
    for variables in (new, back):
        with (tmp_path / "backup.zip").open("wb") as file:
            taking.take(service, file, with_secret=True)
        restoring.restore(site.service(variables), tmp_path / "backup.zip", replace=False)
        service = site.service(variables)
        assert content(service) == expected
    with service.unit() as unit:
        assert audit.record(unit, Category.SYSTEM, Action.CREATE, "Next").id == highest + 1


def test_a_backup_is_one_snapshot_while_requests_go_on(hub):
    issue(hub)
    before, file = len(hub.audit()), io.BytesIO()
    manifest = taking.take(hub.service, file, with_secret=False, progress=lambda *_: issue(hub))
    assert len(hub.audit()) > before == manifest.tables["audit_entries"].rows
    with zipfile.ZipFile(file) as zipped:
        assert not any(name.startswith("files/") for name in zipped.namelist())
        for name, stored in manifest.tables.items():
            assert zipped.read(f"tables/{name}.jsonl").count(b"\n") == stored.rows


def rewritten(file, change):
    """A copy of a backup after `change(members, manifest)`."""
    with zipfile.ZipFile(file) as zipped:
        members = {name: zipped.read(name) for name in zipped.namelist()}
    manifest = json.loads(members["manifest.json"])
    change(members, manifest)
    with zipfile.ZipFile(copy := file.with_name("changed.zip"), "w") as zipped:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            zipped.writestr(name, data)
    return copy


def test_a_refused_restore_changes_nothing_and_replace_replaces_all(site, tmp_path):
    old, new = site.source("hub"), site.target("hub")
    office = Office(old)
    office.customer()
    file = back_up(old, tmp_path / "backup.zip")
    assert run(new, "restore", file).exit_code == 0
    present = site.harness(new)
    key = issue(present)
    worker = Presence(present.service, "worker")
    present.travel(hours=1)
    worker.show()
    assert "Stop every process" in run(new, "restore", file, "--replace").stderr
    worker.leave()
    before = content(present.service)
    (cut := tmp_path / "cut.zip").write_bytes(file.read_bytes()[:-200])

    def refusal(*arguments, **variables):
        result = run(new | variables, "restore", *arguments)
        assert result.exit_code == 1
        return result.stderr

    def lose_rows(members, _manifest):
        members["tables/audit_seals.jsonl"] = b""

    def postdate(_members, manifest):
        manifest["revisions"] = ["hub_future"]

    assert "--replace" in refusal(file)
    assert "damaged" in refusal(cut, "--replace")
    assert "audit_seals has 0 rows" in refusal(rewritten(file, lose_rows), "--replace")
    assert "newer release" in refusal(rewritten(file, postdate), "--replace")
    assert "--service hub" in refusal(file, "--service", "pbx")
    assert "another secret" in refusal(file, "--replace", SIPWRAPPER_SECRET_KEY="y" * 40)
    assert content(present.service) == before
    assert key in repr(before)
    assert run(new, "restore", file, "--replace").exit_code == 0
    assert key not in repr(content(site.service(new)))


def test_a_backup_of_an_earlier_schema_is_migrated(site, tmp_path):
    old, new = site.source("pbx"), site.target("pbx")
    old.new_key()

    def go_back(_members, manifest):
        manifest["revisions"] = ["shared_base"]
        manifest["tables"] = {name: manifest["tables"][name] for name in ("api_keys", "facts")}

    earlier = rewritten(back_up(old, tmp_path / "backup.zip"), go_back)
    assert run(new, "restore", earlier).exit_code == 0
    assert "vera" in run(new, "keys", "list").stdout


@pytest.mark.one_store
def test_a_backup_without_the_secret_needs_it_given(site, tmp_path):
    old, new = site.source("hub"), site.target("hub")
    file = back_up(old, tmp_path / "backup.zip", "--without-secret")
    assert "SIPWRAPPER_SECRET_KEY" in run(new, "restore", file).stderr
    new["SIPWRAPPER_SECRET_KEY"] = (tmp_path / "source/hub/secret.key").read_text()
    assert run(new, "restore", file).exit_code == 0
