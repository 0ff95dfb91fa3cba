from concurrent.futures import ThreadPoolExecutor

import pytest

from core.access import failures
from tests.support.harness import ADMIN_KEY


def browser(pbx, ip="192.0.2.1", key=ADMIN_KEY):
    return pbx.client_with(key, ip=ip, user_agent="Firefox")


def log_in(client, force=False):
    return client.post("/api/v1/auth/login", json={"force": force})


def works(client):
    return client.get("/api/v1/license").status_code == 200


def told(pbx):
    return [(entry.action, entry.details) for entry in pbx.audit(category="auth", success=True)]


def test_a_second_login_meets_a_conflict_and_can_force_its_way(pbx):
    first, second = browser(pbx), browser(pbx, "192.0.2.2")
    log_in(first)
    conflict = log_in(second)
    assert conflict.status_code == 409
    assert (conflict.json["active_session"], conflict.json["ip"]) == (True, "192.0.2.1")
    assert conflict.json["logged_in_at"].endswith("+00:00")
    assert log_in(second, force=True).status_code == 200
    assert first.get("/api/v1/license").json["reason"] == "forced_out"
    assert first.get("/api/v1/health").json["status"] == "ok"
    assert works(second) and works(pbx.client)
    assert told(pbx)[1] == ("login_force", "Force login, previous session from 192.0.2.1")
    log_in(first, force=True)
    assert works(first) and not works(second)


def test_of_parallel_logins_one_wins(pbx):
    with ThreadPoolExecutor(8) as pool:
        answers = pool.map(lambda n: log_in(browser(pbx, f"192.0.2.{n}")).status_code, range(1, 9))
    assert sorted(answers) == [200] + [409] * 7


def test_logout_needs_no_key_but_the_same_browser(pbx):
    log_in(browser(pbx))
    assert browser(pbx, "192.0.2.2", key=None).post("/api/v1/auth/logout").status_code == 401
    assert browser(pbx, key=None).post("/api/v1/auth/logout").status_code == 200
    assert pbx.audit(action="logout", details="Manual logout")[0].user == "admin"
    assert log_in(browser(pbx, "192.0.2.2")).status_code == 200


def test_polling_does_not_keep_a_login_open(pbx):
    client = browser(pbx)
    log_in(client)
    for expected in (True, False):
        pbx.travel(minutes=20)
        assert works(client) is expected
    pbx.tick()
    assert told(pbx)[-1] == ("logout_auto", "Auto-logout after 1800s inactivity")
    assert log_in(client).status_code == 200


def test_use_keeps_a_login_open_until_it_is_too_old(pbx):
    pbx.configure(SIPWRAPPER_LOGIN_LONGEST_SECONDS=4000)
    client = browser(pbx)
    log_in(client)
    for expected in (200, 200, 200, 401):
        pbx.travel(minutes=20)
        assert client.get("/api/v1/audit").status_code == expected
    pbx.tick()
    assert told(pbx)[-1][0] == "session_expired"


def test_a_viewer_cannot_force_out_an_admin(pbx):
    log_in(browser(pbx))
    assert log_in(browser(pbx, "192.0.2.2", pbx.new_key()), force=True).status_code == 403
    assert works(browser(pbx))


def test_health_needs_no_key_but_refuses_and_audits_a_wrong_one(pbx):
    assert pbx.anonymous.get("/api/v1/health").json == {"status": "ok", "version": "2.0.0"}
    assert pbx.anonymous.get("/api/v1/version").json == {"version": "2.0.0"}
    assert browser(pbx, key="wrong").get("/api/v1/health").status_code == 401
    [entry] = pbx.audit(action="login_failed")
    assert (entry.user, entry.details, entry.success) == ("unknown", "Invalid API key", False)


@pytest.mark.parametrize("has_broker", [True, False])
def test_a_flood_of_wrong_keys_is_throttled_and_locks_nobody_out(start, has_broker, tmp_path):
    pbx = start("pbx", **({} if has_broker else {"SIPWRAPPER_REDIS_URL": f"unix://{tmp_path}/no"}))
    answers = [browser(pbx, key=f"wrong-{n}").get("/api/v1/health") for n in range(45)]
    assert answers[0].status_code == 401
    assert any(it.status_code == 429 and int(it.headers["Retry-After"]) for it in answers)
    assert len(pbx.audit(action="login_failed")) == failures.ENTRIES_PER_ADDRESS
    assert works(browser(pbx))
