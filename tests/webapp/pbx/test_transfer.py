import io
import json
import logging

import pytest
from sqlalchemy import select

from core.discovery import ServiceName
from core.pbx.apply import generations
from core.pbx.apply.folder import Folder
from core.pbx.apply.tables import Generation
from core.pbx.telephony import stored
from core.pbx.transfer import document, importing, reader
from core.pbx.transfer.tables import Upload
from core.store.base import tables
from tests.support.import_files import EMPTY, KINDS, read, sample

IMPORT, EXPORT = "/api/v1/config/import", "/api/v1/config/export"
ASYNC = {"Prefer": "respond-async"}
BROWSER = {"Origin": "http://console.example.com"}
SECRETS = ("anna-secret", "trunk-secret", "socket-secret", "admin-secret")


@pytest.fixture
def unlimited(start):
    return start("pbx", SIPWRAPPER_TRIAL="off")


def upload(pbx, content, headers=None, **form):
    data = content if isinstance(content, bytes) else json.dumps(content).encode()
    form["file"] = (io.BytesIO(data), "sip_wrapper_config.json")
    return pbx.client.post(IMPORT, data=form, headers=headers)


def configuration(pbx):
    with pbx.service.reading() as unit:
        return stored.read(unit)


def faulty():
    content = sample("wrapper_config")
    content["routes"]["user_routes"][0]["gateway"] = "nowhere"
    return content


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_stored_audited_and_applied(unlimited, kind):
    answer = upload(unlimited, sample(kind)).json
    assert (answer["success"], answer["format"]) == (True, kind)
    assert configuration(unlimited) == read(sample(kind)).configuration
    [entry] = unlimited.audit(action="config_import")
    assert (entry.details, entry.user) == ("Configuration imported from file", "admin")
    unlimited.drain()
    assert unlimited.client.get(f"/api/v1/jobs/{answer['apply_job_id']}").json["error"] is None
    assert "sip.example.com" in Folder.of(unlimited.service).read()


def test_an_export_round_trips_to_another_pbx(unlimited, start):
    unlimited.client.post(IMPORT, json=sample("console"))
    file = unlimited.client.get(EXPORT).json
    other = start("pbx")
    assert other.client.post(IMPORT, json=file).json["warnings"] == []
    assert configuration(other) == configuration(unlimited)
    assert other.client.get(EXPORT).json | {"exported_at": ""} == file | {"exported_at": ""}
    assert other.client.post(IMPORT, json=file).json["changed"] == []


def test_only_an_admin_who_wants_them_gets_passwords(pbx):
    upload(pbx, sample("console"))
    viewer = pbx.client_with(pbx.new_key())
    assert "trunk-secret" in pbx.client.get(EXPORT).text
    for answer in (
        viewer.get(f"{EXPORT}?passwords=true"),
        pbx.client.get(f"{EXPORT}?passwords=false"),
    ):
        assert answer.json["users"][0]["username"] == "anna"
        assert "secret" not in answer.text
    exports = pbx.audit(action="config_export")
    assert [entry.facts["passwords"] for entry in exports] == [True, False, False]
    assert viewer.post(IMPORT, json=sample("console")).status_code == 403


def test_the_previous_state_is_kept_as_a_generation(start):
    pbx = start("pbx", SIPWRAPPER_AUTO_APPLY="off")
    upload(pbx, sample("console"))
    before = configuration(pbx)
    answer = upload(pbx, sample("wrapper_config")).json
    assert answer["apply_job_id"] is None
    assert answer["lists"]["gateways"] == {"total": 2, "added": 1, "changed": 1, "removed": 1}
    with pbx.service.reading() as unit:
        assert generations.configuration_of(unit, answer["previous_generation"]) == before


def test_one_problem_refuses_the_whole_file(pbx):
    answer = upload(pbx, faulty())
    assert (answer.status_code, answer.json["code"]) == (422, "invalid_import")
    assert answer.json["errors"] == {
        "routes.user_routes[0].gateway": ["there is no gateway nowhere"]
    }
    assert (configuration(pbx), pbx.rows(Upload)) == (EMPTY, [])
    [entry] = pbx.audit(action="config_import")
    assert not entry.success


def test_a_failure_at_the_last_step_leaves_nothing_and_can_be_retried(unlimited, monkeypatch):
    with monkeypatch.context() as broken:
        broken.setattr(importing.apply, "request", lambda unit: 1 / 0)
        assert upload(unlimited, sample("console")).status_code == 500
    assert configuration(unlimited) == EMPTY
    [job] = unlimited.jobs("config_import")
    unlimited.client.post(f"/api/v1/jobs/{job.id}/retry")
    unlimited.drain()
    assert configuration(unlimited) == read(sample("console")).configuration


def test_a_change_made_while_the_file_is_read_is_not_lost(pbx, monkeypatch):
    def read_slowly(*arguments):
        monkeypatch.undo()
        with pbx.service.unit() as unit:
            stored.write_whitelist_enabled(unit, True)
        return reader.read(*arguments)

    monkeypatch.setattr(reader, "read", read_slowly)
    assert upload(pbx, {"users": [], "gateways": [], "routes": {}}).json["success"]
    assert configuration(pbx).whitelist_enabled


@pytest.mark.parametrize(
    ("content", "cause"), [(faulty(), "routes.user_routes[0].gateway"), (b"{,", "line 1")]
)
def test_the_console_gets_the_cause_where_it_shows_it(pbx, content, cause):
    answer = upload(pbx, content, BROWSER)
    assert (answer.status_code, answer.json["success"]) == (200, False)
    assert cause in answer.json["message"]
    assert [entry.success for entry in pbx.audit(action="config_import")] == [False]


def test_the_console_is_told_who_arrived_disabled(pbx):
    message = upload(pbx, sample("console"), BROWSER).json["message"]
    assert message.startswith(
        "Imported 3 users, 2 gateways and 2 routes. Disabled for lack of a password: 1 user."
    )


def test_a_dry_run_says_the_same_and_changes_nothing(pbx):
    kept = len(pbx.rows(Generation))
    by_query = pbx.client.post(f"{IMPORT}?dry_run=true", json=sample("wrapper_config")).json
    assert upload(pbx, sample("wrapper_config"), dry_run="true").json == by_query
    assert upload(pbx, faulty(), dry_run="1").status_code == 422
    assert upload(pbx, sample("wrapper_config"), dryrun="true").status_code == 422
    assert (configuration(pbx), len(pbx.rows(Generation)), pbx.rows(Upload)) == (EMPTY, kept, [])
    assert not pbx.audit(action="config_import", success=True)
    real = upload(pbx, sample("wrapper_config")).json
    assert (by_query["dry_run"], real["dry_run"]) == (True, False)
    assert all(by_query[name] == real[name] for name in ("lists", "changed", "warnings"))


def test_the_trials_limit_holds_whatever_license_the_file_claims(pbx):
    answer = upload(pbx, sample("wrapper_config")).json
    found = configuration(pbx)
    enabled = [route.enabled for route in (*found.inbound_routes, *found.user_routes)]
    assert enabled == [True, True, False, False]
    places = [warning["place"] for warning in answer["warnings"][:2]]
    assert places == ["routes.inbound[2]", "routes.user_routes[0]"]
    assert "Disabled at the connection limit: 2 routes." in answer["message"]


def test_a_repeated_request_imports_once_and_another_file_is_another_job(pbx):
    headers = ASYNC | {"Idempotency-Key": "move-1"}
    first, second = (upload(pbx, sample("console"), headers) for _ in range(2))
    assert (first.status_code, first.json["id"]) == (202, second.json["id"])
    assert upload(pbx, faulty(), headers).json["code"] == "idempotency_key_reused"
    assert upload(pbx, sample("provisioning"), ASYNC).json["id"] != first.json["id"]
    assert configuration(pbx) == EMPTY
    pbx.drain()
    assert pbx.client.get(first.headers["Location"]).json["result"]["format"] == "console"
    assert len(pbx.audit(action="config_import", success=True)) == 2


def test_nothing_secret_or_untrusted_reaches_a_table_or_the_log(pbx, caplog):
    def everything():
        with pbx.service.reading() as unit:
            rows = [unit.connection.execute(select(it)).all() for it in tables(ServiceName.PBX)]
        return str([tuple(row) for table in rows for row in table]) + caplog.text

    caplog.set_level(logging.DEBUG)
    for content in (sample("console"), sample("wrapper_config"), faulty()):
        upload(pbx, content, ASYNC)
    waiting = everything()
    pbx.drain()
    seen = waiting + everything()
    assert "sip.example.com" in seen
    assert [it for it in (*SECRETS, "FILE-0000", "forged") if it in seen] == []


@pytest.mark.one_store
def test_what_is_too_large_or_too_deep_is_refused_before_it_becomes_a_job(pbx):
    padded = json.dumps(sample("console")).encode().ljust(document.LARGEST_FILE + 1)
    assert pbx.client.post(IMPORT, data=padded).json["detail"] == "The file is larger than 20 MB."
    assert pbx.client.post(IMPORT, data=b"[" * 100_000).json["code"] == "unreadable_file"
    no_file = pbx.client.post(IMPORT, data={"other": (io.BytesIO(b"{}"), "a.json")})
    assert no_file.json["errors"].keys() == {"file"}
    assert pbx.jobs("config_import") == []
    assert pbx.client.post(IMPORT, data=padded[:-1], headers=ASYNC).status_code == 202
