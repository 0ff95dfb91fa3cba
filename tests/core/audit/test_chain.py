import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from core.audit import chain, retention, verification
from core.audit import log as audit
from core.audit.log import Action, Category
from core.audit.tables import Chain, Seal
from core.caller import Caller
from tests.support.stores import POSTGRES_URL


def record(harness, count=1, action=Action.CREATE, details="Created gateway: Zürich", ip=""):
    facts = {"ports": {5060: 1.5, 10: None}, "name": "Zürich"}
    with harness.service.unit(Caller("ada", ip)) as unit:
        return [
            audit.record(unit, Category.AUTH, action, details, **facts).id for _ in range(count)
        ]


def tamper(harness, *statements):
    with harness.service.unit() as unit:
        for statement in statements:
            unit.connection.execute(text(statement))


def check(harness):
    return harness.run(verification.VERIFY).result


def found(harness):
    return [
        (it["damage"], it["entry_id"] and int(it["entry_id"])) for it in check(harness)["findings"]
    ]


def copy_of(entry_id):
    columns = (
        'timestamp, category, action, "user", ip, hostname, user_agent, details, facts, success,'
        " request_id, search_text"
    )
    original = f"SELECT {columns} FROM audit_entries WHERE id = {entry_id}"
    return f"INSERT INTO audit_entries ({columns}) {original}"


def erase(condition):
    return (
        f"DELETE FROM audit_entries WHERE id {condition}",
        f"DELETE FROM audit_seals WHERE entry_id {condition}",
    )


@pytest.fixture
def ids(pbx):
    written = record(pbx, 5)
    pbx.run(chain.SEAL)
    return written


def test_the_api_checks_the_log_and_keeps_the_result(pbx, ids):
    assert pbx.client.get("/api/v1/audit/verify").json == {"check": None}
    record(pbx)
    started = pbx.client.post("/api/v1/audit/verify")
    assert started.status_code == 202
    result = pbx.client.get(started.headers["Location"] + "?wait=30").json["result"]
    assert (result["intact"], result["first"], result["unchained"]) == (True, None, 1)
    assert result["entries"] == len(pbx.audit())
    assert pbx.client.get("/api/v1/audit/verify").json == {"check": result}


def test_the_clock_seals_more_than_a_batch(hub, monkeypatch):
    monkeypatch.setattr(chain, "BATCH", 3)
    record(hub, 10)
    hub.tick()
    assert hub.rows(Seal, Seal.position.is_(None)) == []
    assert found(hub) == []


def test_writers_look_ups_and_sealing_at_once_lose_nothing(hub):
    def write(number):
        for _ in range(8):
            record(hub, 1, Action.LOGIN, f"Admin login from 192.0.2.{number}", f"192.0.2.{number}")

    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, number) for number in range(4)]
        while not all(writer.done() for writer in writers):
            assert hub.run(chain.SEAL).state == "succeeded"
    for writer in writers:
        writer.result()
    hub.run(chain.SEAL)
    result = check(hub)
    assert (result["intact"], result["unchained"]) == (True, 0)
    assert hub.client.get("/api/v1/audit/stats").json["total_logins"] == 32


def test_an_edit_of_any_column_names_its_entry(pbx):
    changes = [
        "timestamp = '2031-01-01 00:00:00.000000'",
        "category = 'no such category'",
        "action = 'delete'",
        "\"user\" = 'eve'",
        "ip = '192.0.2.1'",
        "hostname = 'elsewhere.example'",
        "user_agent = 'other'",
        "details = 'Nothing happened'",
        "facts = '{}'",
        "success = false",
        "request_id = 'other'",
        "search_text = ''",
    ]
    ids = record(pbx, len(changes) + 1)[1:]
    pbx.run(chain.SEAL)
    for entry_id, change in zip(ids, changes, strict=True):
        tamper(pbx, f"UPDATE audit_entries SET {change} WHERE id = {entry_id}")
    assert found(pbx) == [("edited", entry_id) for entry_id in ids]
    assert check(pbx)["first"]["detail"] == f"Entry {ids[0]} was edited."


def test_a_removed_entry_is_named_with_or_without_its_seal(pbx, ids):
    tamper(pbx, f"DELETE FROM audit_entries WHERE id = {ids[1]}", *erase(f"= {ids[3]}"))
    assert found(pbx) == [("removed", ids[1]), ("removed", ids[3])]


def test_cutting_off_either_end_shows(pbx, ids):
    tamper(pbx, *erase(f">= {ids[3]}"), *erase(f"<= {ids[0]}"))
    oldest, newest = check(pbx)["findings"]
    assert oldest["detail"].endswith(f"removed before entry {ids[1]}.")
    assert newest["detail"] == f"2 entries were removed after entry {ids[2]}."


def test_sealing_does_not_adopt_an_inserted_or_edited_entry(pbx, ids):
    [fresh] = record(pbx)
    tamper(pbx, copy_of(ids[0]), f"UPDATE audit_entries SET details = 'x' WHERE id = {fresh}")
    pbx.run(chain.SEAL)
    assert found(pbx) == [("edited", fresh), ("inserted", fresh + 1)]


def test_entries_that_swap_places_show(pbx, ids):
    one, other = (pbx.rows(Seal, Seal.entry_id == it)[0].position for it in ids[1:3])
    moves = ((one, -1), (other, one), (-1, other))
    tamper(
        pbx, *(f"UPDATE audit_seals SET position = {to} WHERE position = {at}" for at, to in moves)
    )
    assert found(pbx)[0] == ("chain", ids[1])


def test_a_moved_head_stops_sealing_and_is_not_mended_by_it(pbx, ids):
    tamper(pbx, *erase(f"= {ids[-1]}"), "UPDATE audit_chain SET head = head - 1")
    record(pbx)
    assert pbx.run(chain.SEAL).error["code"] == "audit_chain_broken"
    assert found(pbx) == [("chain", None)]


def test_the_chain_survives_a_host_name_in_a_sealed_login(pbx, dns):
    dns.names["192.0.2.7"] = "desk.example"
    [login] = record(pbx, 1, Action.LOGIN, "Admin login from 192.0.2.7", "192.0.2.7")
    tamper(pbx, "UPDATE jobs SET state = 'cancelled'")
    pbx.run(chain.SEAL)
    assert pbx.audit(id=login)[0].hostname is None
    record(pbx, ip="192.0.2.7")
    pbx.drain()
    assert pbx.audit(id=login)[0].details == "Admin login from desk.example"
    assert found(pbx) == []
    tamper(pbx, f"UPDATE audit_entries SET details = 'Admin login from x' WHERE id = {login}")
    assert found(pbx) == [("edited", login)]


def test_a_look_up_does_not_sign_an_edit(pbx):
    [login] = record(pbx, 1, Action.LOGIN, "Admin login from 192.0.2.7", "192.0.2.7")
    tamper(pbx, f"UPDATE audit_entries SET details = 'Admin login from x' WHERE id = {login}")
    pbx.drain()
    assert pbx.audit(id=login)[0].hostname == "unknown"
    assert found(pbx) == [("edited", login)]


def test_the_chain_survives_retention_and_sheds_its_old_seals(pbx, ids, monkeypatch):
    monkeypatch.setattr(chain, "BATCH", 2)
    pbx.travel(days=60)
    kept = record(pbx, 2)
    pbx.travel(days=-60)
    [out_of_order] = record(pbx)
    pbx.travel(days=91)
    pbx.run(chain.SEAL)
    pbx.run(retention.PURGE)
    assert [entry.id for entry in pbx.audit()] == kept
    assert [seal.entry_id for seal in pbx.rows(Seal)] == [*kept, out_of_order]
    assert found(pbx) == []
    pbx.travel(days=60)
    pbx.run(retention.PURGE)
    assert (pbx.rows(Seal), found(pbx)) == ([], [])
    assert record(pbx)[0] > out_of_order
    assert pbx.run(chain.SEAL).result["sealed"] == 1
    assert found(pbx) == []


def test_backdating_an_entry_into_retention_shows_as_its_removal(pbx, ids):
    backdated = "timestamp = '2001-01-01 00:00:00.000000'"
    tamper(pbx, f"UPDATE audit_entries SET {backdated} WHERE id = {ids[0]}")
    assert pbx.run(retention.PURGE).result == {"removed": 1}
    assert found(pbx) == [("removed", ids[0])]


if POSTGRES_URL:

    def test_an_entry_that_commits_after_a_higher_id_is_chained_too(pbx):
        with pbx.service.unit() as slow:
            early = audit.record(slow, Category.AUTH, Action.CREATE, "Slow").id
            [late] = record(pbx)
            pbx.run(chain.SEAL)
            assert found(pbx) == []
        pbx.run(chain.SEAL)
        positions = {seal.entry_id: seal.position for seal in pbx.rows(Seal)}
        assert early < late
        assert positions[early] == positions[late] + 1
        assert found(pbx) == []


def test_the_command_names_the_first_damage_and_fails(pbx, ids, sipwrapper):
    good = sipwrapper(pbx, "audit", "verify")
    assert (good.exit_code, "intact" in good.stdout) == (0, True)
    tamper(pbx, f"UPDATE audit_entries SET \"user\" = 'eve' WHERE id >= {ids[2]}")
    bad = sipwrapper(pbx, "audit", "verify")
    assert bad.exit_code == 1
    assert bad.stdout.splitlines()[1] == f"Entry {ids[2]} was edited."
    assert pbx.client.get("/api/v1/audit/verify").json["check"]["damaged"] == 3


def test_the_command_says_what_its_head_does_not_cover(pbx, ids, sipwrapper):
    assert "does not cover" not in sipwrapper(pbx, "audit", "verify").stdout
    record(pbx)
    assert "does not cover 1 entry" in sipwrapper(pbx, "audit", "verify").stdout


def test_a_noted_head_exposes_a_store_that_was_rolled_back(pbx, ids, sipwrapper):
    [earlier] = pbx.rows(Chain)
    record(pbx)
    head = pbx.run(chain.SEAL).result["head"]
    assert sipwrapper(pbx, "audit", "verify", "--head", head).exit_code == 0
    tamper(pbx, *erase(f"> {ids[-1]}"))
    with pbx.service.unit() as unit:
        unit.session.merge(earlier)
    assert found(pbx) == []
    result = sipwrapper(pbx, "audit", "verify", "--head", head, "--json")
    assert result.exit_code == 1
    assert "rolled back" in json.loads(result.stdout)["first"]["detail"]
    assert sipwrapper(pbx, "audit", "verify", "--head", "nonsense").exit_code == 2


def test_resealing_accepts_the_damage_on_the_record(pbx, ids, sipwrapper):
    assert "nothing to do" in sipwrapper(pbx, "audit", "reseal", "--yes").stdout
    tamper(
        pbx,
        copy_of(ids[0]),
        f"DELETE FROM audit_entries WHERE id = {ids[1]}",
        f"UPDATE audit_entries SET details = 'x' WHERE id = {ids[2]}",
        "DELETE FROM audit_chain",
    )
    assert sipwrapper(pbx, "audit", "reseal", "--yes").exit_code == 0
    pbx.drain()
    result = check(pbx)
    assert (result["intact"], result["unchained"]) == (True, 0)
    assert f"Entry {ids[1]} was removed" in pbx.audit(category="security")[-1].details
