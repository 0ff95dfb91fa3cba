import threading
from datetime import UTC, datetime, time, timedelta

import pytest
from sqlalchemy import delete, update

from adapters import hub_client
from core import leases, startup
from core.hub.licenses import issuing, signing
from core.hub.licenses.tables import License, Seat
from core.pbx.licensing import limit, revalidation
from core.pbx.licensing.tables import HeldLicense, Installation
from tests.support.licensing import issue, link_to
from tests.support.wire import Wire


def hang_up(_forward):
    return None


@pytest.fixture
def wire(hub, monkeypatch):
    monkeypatch.setattr(hub_client, "_BACK_OFF", lambda _state: 0)
    made = Wire(hub.url)
    yield made
    made.close()


@pytest.fixture
def pbx(start, hub, wire):
    return start("pbx", SIPWRAPPER_TRIAL="off", **link_to(hub, wire.url))


def activate(pbx, key, **options):
    return pbx.client.put("/api/v1/license", json={"license_key": key}, **options)


def summary(pbx):
    return pbx.client.get("/api/v1/license").json


def status(pbx):
    return summary(pbx)["licenses"][0]["status"]


def allowance(pbx):
    with pbx.service.unit() as unit:
        return limit.allowance(unit)


def refresh(pbx):
    return pbx.client.post("/api/v1/license/refresh")


def travel(*harnesses, **span):
    for harness in harnesses:
        harness.travel(**span)


def change(harness, statement):
    with harness.service.unit() as unit:
        unit.connection.execute(statement)


def suspend(hub, key, suspended=True):
    with hub.service.unit() as unit:
        issuing.set_suspended(unit, issuing.by_key(unit, key), suspended)


def test_an_activated_license_shows_every_field(pbx, hub):
    key = issue(hub, clientName="Müller GmbH", maxConnections=20)
    assert activate(pbx, key).json == {"success": True, "message": "ok"}
    shown = summary(pbx)
    [license] = shown.pop("licenses")
    [stored] = hub.rows(License)
    expected = {
        "license_key": key,
        "client_name": "Müller GmbH",
        "licensed": True,
        "expires": stored.last_day.isoformat(),
        "trial": False,
        "nfr": False,
        "max_connections": 20,
        "version": "2.0.0",
        "server_id": shown["server_id"],
        "bound_to": shown["server_id"],
    }
    assert license.items() >= expected.items()
    assert 364 <= license["days_remaining"] <= 366
    totals = {"total_connections": 20, "max_connections": 20, "licensed": True, "version": "2.0.0"}
    assert shown.items() >= totals.items()
    assert hub.rows(Seat)[0].holder == shown["server_id"]
    [entry] = pbx.audit(action="license_activate")
    assert (entry.details, entry.user) == (f"Activated license: {key}", "admin")


def test_licenses_add_up(start, hub):
    pbx = start("pbx", **link_to(hub))
    for terms in ({}, {"tier": "nfr"}):
        activate(pbx, issue(hub, **terms))
    assert summary(pbx).items() >= {"total_connections": 14, "trial": True, "nfr": True}.items()


def test_a_pasted_key_works_and_is_a_duplicate_in_any_spelling(pbx, hub):
    key = issue(hub)
    assert activate(pbx, f" {key.lower().replace('-', ' – ')}\u200b\n").status_code == 200
    assert summary(pbx)["licenses"][0]["license_key"] == key
    again = activate(pbx, key.replace("-", ""))
    assert (again.status_code, again.json["message"]) == (409, "license_duplicate")


def test_each_refusal_names_its_reason_and_is_audited_once(pbx, hub, start):
    expired, suspended, elsewhere = issue(hub, tier="trial"), issue(hub), issue(hub)
    suspend(hub, suspended)
    activate(start("pbx", **link_to(hub)), elsewhere)
    hub.travel(days=16)
    keys = {
        "": "format",
        "not-a-license-key-at-all": "format",
        "TEST-TEST-TEST-TEST": "unknown",
        expired: "expired",
        suspended: "suspended",
        issue(hub, version="1.4.0"): "wrong_version",
        elsewhere: "bound_elsewhere",
    }
    for key, reason in keys.items():
        response = activate(pbx, key)
        assert response.status_code == 400
        assert (response.json["message"], response.json["reason"]) == ("license_invalid", reason)
    assert summary(pbx)["licenses"] == pbx.jobs("license_release") == []
    assert len(pbx.audit(action="license_activate", success=False)) == len(keys)


@pytest.mark.parametrize(
    "answer",
    [
        None,
        (429, {}, b""),
        (503, {}, b"down"),
        (401, {}, b'{"error": "Invalid or missing API key"}'),
        (200, {}, b"<html>Sign in to the proxy</html>"),
        (403, {}, b'{"error": {"code": "INVALID_LICENSE"}}'),
        (200, {}, b'{"valid": false, "lease": {"payload": "{}"}}'),
        (200, {}, b'{"lease": 7}'),
    ],
    ids=str,
)
def test_only_a_signed_refusal_revokes(pbx, hub, wire, answer):
    activate(pbx, issue(hub))
    wire.fault = lambda _forward: answer
    for response in (activate(pbx, issue(hub)), refresh(pbx)):
        assert response.status_code == 503
        assert response.json["code"] == "license_server_unreachable"
    assert (status(pbx), allowance(pbx)) == ("grace", 10)


def test_a_hub_that_hangs_is_unreachable(pbx, hub, wire):
    pbx.configure(SIPWRAPPER_HUB_TIMEOUT_SECONDS=0.1)
    ended = threading.Event()
    wire.fault = lambda _forward: ended.wait() and None
    assert "no answer within 0.1 s" in activate(pbx, issue(hub)).json["detail"]
    ended.set()


def test_a_passing_failure_is_tried_again_within_the_request(pbx, hub, wire):
    wire.fault = lambda forward: forward() if len(wire.paths) > 2 else (502, {}, b"")
    assert activate(pbx, issue(hub)).status_code == 200
    assert len(wire.paths) == 3


def test_a_long_retry_after_goes_into_the_jobs_row(pbx, hub, wire):
    activate(pbx, issue(hub))
    wire.fault, wire.paths = lambda _forward: (429, {"Retry-After": "3600"}, b""), []
    job = pbx.run(revalidation.REVALIDATE)
    assert len(wire.paths) == 1
    assert job.state == "queued"
    assert job.run_at - job.started_at >= timedelta(hours=1)


def test_grace_runs_out_and_the_license_comes_back_by_itself(pbx, hub, wire):
    key = issue(hub)
    activate(pbx, key)
    wire.fault = hang_up
    for _day in range(6):
        travel(pbx, hub, days=1)
        pbx.tick()
        assert (status(pbx), allowance(pbx)) == ("grace", 10)
    assert 86_000 < summary(pbx)["grace_seconds_left"] <= 86_400
    travel(pbx, hub, days=1, minutes=1)
    pbx.tick()
    assert (status(pbx), summary(pbx)["licensed"], allowance(pbx)) == ("lapsed", False, 0)
    wire.fault = None
    travel(pbx, hub, minutes=11)
    pbx.drain()
    assert (status(pbx), allowance(pbx)) == ("active", 10)
    told = [entry.details.partition(":")[0] for entry in pbx.audit(category="license")]
    assert told[:4] == [
        "Activated license",
        "Could not check license",
        "License ended (lapsed)",
        "License is valid again",
    ]


def test_setting_the_clock_back_gains_nothing(pbx, hub, wire):
    activate(pbx, issue(hub))
    wire.fault = hang_up
    pbx.travel(days=6, hours=21)
    pbx.run(revalidation.NOTE_TIME)
    pbx.travel(days=-30)
    for expected in ("active", "active", "lapsed"):
        pbx.run(revalidation.NOTE_TIME)
        assert status(pbx) == expected
        pbx.travel(hours=2)


def test_a_fresh_lease_mends_a_clock_that_ran_ahead(pbx, hub):
    activate(pbx, issue(hub))
    pbx.travel(days=900)
    pbx.run(revalidation.NOTE_TIME)
    pbx.travel(days=-900)
    assert status(pbx) == "expired"
    assert refresh(pbx).json["licensed"] is True


def test_a_license_holds_through_its_last_day(pbx, hub):
    activate(pbx, issue(hub))
    last_day = datetime.combine(hub.rows(License)[0].last_day, time.min, UTC)
    pbx.offset = hub.offset = last_day + timedelta(hours=23, minutes=50) - datetime.now(UTC)
    [license] = refresh(pbx).json["licenses"]
    assert (license["licensed"], license["days_remaining"]) == (True, 0)
    pbx.travel(minutes=11)
    assert (status(pbx), allowance(pbx)) == ("expired", 0)


def test_the_daily_check_follows_a_suspension_and_its_end(pbx, hub):
    key = issue(hub)
    activate(pbx, key)
    for suspended, expected in ((True, ("suspended", 0)), (False, ("active", 10))):
        suspend(hub, key, suspended)
        travel(pbx, hub, days=1)
        pbx.tick()
        assert (status(pbx), allowance(pbx)) == expected


def test_a_replayed_answer_grants_nothing(pbx, hub, wire):
    key, recorded = issue(hub), []
    wire.fault = lambda forward: recorded.append(forward()) or recorded[0]
    activate(pbx, key)
    pbx.travel(days=8)
    assert "another request" in refresh(pbx).json["detail"]
    assert status(pbx) == "lapsed"


def test_an_edited_lease_grants_nothing(pbx, hub):
    activate(pbx, issue(hub))
    [held] = pbx.rows(HeldLicense)
    payload = held.grant["payload"].replace('"connections":10', '"connections":99')
    change(pbx, update(HeldLicense).values(grant={**held.grant, "payload": payload}))
    assert (status(pbx), allowance(pbx)) == ("invalid", 0)
    assert refresh(pbx).json["total_connections"] == 10


def test_a_copied_row_counts_once(pbx, hub):
    activate(pbx, issue(hub))
    [held] = pbx.rows(HeldLicense)
    columns = {name: getattr(held, name) for name in HeldLicense.__table__.columns.keys()}  # noqa: SIM118
    with pbx.service.unit() as unit:
        unit.insert(HeldLicense(**{**columns, "plain_key": held.plain_key.lower()}))
    assert allowance(pbx) == 10


def test_leases_of_another_hub_count_for_nothing(pbx, hub):
    pbx.configure(SIPWRAPPER_HUB_PUBLIC_KEY=leases.public_key_of(leases.new_private_key()))
    assert "SIPWRAPPER_HUB_PUBLIC_KEY" in activate(pbx, issue(hub)).json["detail"]


def test_a_pbx_follows_two_rotations_of_the_signing_key(pbx, hub):
    activate(pbx, issue(hub))
    with hub.service.unit() as unit:
        signing.add_key(unit)
        newest = signing.add_key(unit).public_key
    assert refresh(pbx).json["licensed"] is True
    assert pbx.rows(HeldLicense)[0].grant["key"] == newest


def test_without_a_hub_the_answer_names_the_setting(start):
    response = activate(start("pbx"), "AAAA-BBBB-CCCC-DDDD")
    assert response.status_code == 503
    assert "SIPWRAPPER_HUB_URL" in response.json["detail"]


def test_removal_frees_the_seat_after_an_outage(pbx, hub, wire, start):
    key = issue(hub)
    activate(pbx, key)
    wire.fault = hang_up
    assert pbx.client.delete(f"/api/v1/license/{key}").status_code == 200
    assert pbx.client.delete(f"/api/v1/license/{key}").status_code == 404
    pbx.drain()
    assert (summary(pbx)["licenses"], allowance(pbx), hub.rows(Seat)[0].active) == ([], 0, True)
    wire.fault = None
    pbx.travel(minutes=1)
    pbx.drain()
    assert activate(start("pbx", **link_to(hub)), key).status_code == 200


def test_a_waiting_release_spares_a_license_that_was_activated_again(pbx, hub, wire):
    key = issue(hub)
    activate(pbx, key)
    wire.fault = lambda forward: None if wire.paths[-1].endswith("release") else forward()
    pbx.client.delete(f"/api/v1/license/{key}")
    assert activate(pbx, key).status_code == 200
    wire.fault = None
    pbx.travel(hours=1)
    pbx.drain()
    assert pbx.jobs("license_release")[0].state == "succeeded"
    assert hub.rows(Seat)[0].active


@pytest.mark.parametrize("late", ["activate", "release"])
def test_a_request_that_arrives_late_undoes_nothing(pbx, hub, wire, late):
    key, sent = issue(hub), {}

    def remember(forward):
        sent.setdefault(wire.paths[-1].rpartition("/")[2], forward)
        return forward()

    wire.fault = remember
    activate(pbx, key)
    pbx.client.delete(f"/api/v1/license/{key}")
    pbx.drain()
    if late == "release":
        activate(pbx, key)
    assert sent[late]()[0] == 409
    assert hub.rows(Seat)[0].active is (late == "release")


def test_a_seat_whose_answer_got_lost_is_given_back(pbx, hub, wire):
    wire.fault = lambda forward: forward() and None
    assert activate(pbx, issue(hub)).status_code == 503
    wire.fault = None
    pbx.travel(minutes=1)
    pbx.drain()
    assert [seat.active for seat in hub.rows(Seat)] == [False]


def test_lost_answers_do_not_look_like_a_second_installation(pbx, hub, wire):
    activate(pbx, issue(hub))
    for fault in (None, lambda forward: forward() and None, None, None):
        wire.fault = fault
        refresh(pbx)
    assert hub.rows(Seat)[0].shared_at is None


def test_the_hub_flags_a_copied_installation(pbx, hub):
    activate(pbx, issue(hub))
    grants = dict.fromkeys(("original", "copy"), pbx.rows(HeldLicense)[0].grant)
    for who in ("original", "copy") * 2:
        change(pbx, update(HeldLicense).values(grant=grants[who]))
        assert refresh(pbx).json["licensed"] is True
        grants[who] = pbx.rows(HeldLicense)[0].grant
    assert hub.rows(Seat)[0].shared_at is not None


def test_the_trial_is_made_once_and_needs_no_hub(start):
    pbx = start("pbx")
    before = summary(pbx)
    [trial] = before["licenses"]
    assert (trial["trial"], trial["max_connections"], trial["licensed"]) == (True, 2, True)
    assert trial["days_remaining"] in (13, 14)
    assert refresh(pbx).status_code == 200
    pbx.travel(days=15)
    startup.prepare(pbx.service)
    assert (status(pbx), allowance(pbx)) == ("expired", 0)
    assert pbx.client.delete(f"/api/v1/license/{trial['license_key']}").status_code == 200
    startup.prepare(pbx.service)
    assert (summary(pbx)["licenses"], allowance(pbx)) == ([], 0)
    assert summary(pbx)["server_id"] == before["server_id"]


@pytest.mark.parametrize(
    "edit",
    [
        update(Installation).values(trial_last_day=datetime(2999, 1, 1, tzinfo=UTC).date()),
        update(Installation).values(has_held_license=False, trial_key=None),
        delete(Installation),
    ],
    ids=["longer trial", "never licensed", "deleted"],
)
def test_an_edited_installation_grants_nothing(start, edit):
    pbx = start("pbx")
    change(pbx, edit)
    startup.prepare(pbx.service)
    pbx.tick()
    assert allowance(pbx) == 0


def test_only_an_installation_that_never_held_a_license_has_no_limit(pbx, hub):
    assert (allowance(pbx), summary(pbx)["unlimited"]) == (None, True)
    key = issue(hub)
    activate(pbx, key)
    pbx.client.delete(f"/api/v1/license/{key}")
    assert allowance(pbx) == 0


def test_an_activation_can_be_polled_and_repeated_safely(pbx, hub):
    key = issue(hub)
    headers = {"Prefer": "respond-async", "Idempotency-Key": "once"}
    accepted = activate(pbx, key, headers=headers)
    assert (accepted.status_code, accepted.json["state"]) == (202, "queued")
    job = pbx.client.get(f"{accepted.headers['Location']}?wait=30").json
    assert (job["state"], job["result"]["license_key"]) == ("succeeded", key)
    assert activate(pbx, key, headers={"Idempotency-Key": "once"}).status_code == 200
    assert activate(pbx, issue(hub), headers=headers).json["code"] == "idempotency_key_reused"
    assert len(pbx.jobs("license_activate")) == 1


def test_a_wait_that_runs_out_is_not_a_success(pbx, hub):
    pbx.configure(SIPWRAPPER_JOB_WAIT_SECONDS=0)
    response = activate(pbx, issue(hub))
    assert (response.status_code, response.json["code"]) == (504, "job_pending")
    pbx.drain()
    assert pbx.client.get(response.headers["Location"]).json["state"] == "succeeded"
