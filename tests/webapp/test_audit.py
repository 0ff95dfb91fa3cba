import csv
import hashlib
import io
from datetime import datetime

import pytest
from sqlalchemy import delete

from core.audit import log as audit
from core.audit import retention
from core.audit.log import Action, Category
from core.caller import Caller
from core.exports import files
from core.exports.tables import Chunk
from core.jobs import running
from core.jobs.kinds import KINDS
from tests.support.harness import ADMIN_KEY


def write(pbx, details, at=None, user="anna", ip="", kind=("user", "create"), success=True):
    with pbx.service.unit(Caller(user, ip)) as unit:
        unit.now = datetime.fromisoformat(at) if at else unit.now
        audit.record(unit, Category(kind[0]), Action(kind[1]), details, success=success)


def found(pbx, query):
    response = pbx.client.get(f"/api/v1/audit?{query}")
    assert response.status_code == 200, response.json
    return [entry["details"] for entry in response.json["entries"] if entry["user"] != "system"]


def export(pbx, **wish):
    accepted = pbx.client.post("/api/v1/audit/export", json=wish)
    assert accepted.status_code == 202, accepted.json
    return pbx.client.get(f"{accepted.headers['Location']}?wait=60").json


def download(pbx, **wish):
    return pbx.anonymous.get(export(pbx, **wish)["result"]["download_url"])


@pytest.fixture
def filled(pbx):
    write(pbx, "first", "2026-03-28T23:59:59Z", ip="192.0.2.1", kind=("auth", "login"))
    write(pbx, "Größe 100%", "2026-03-29T00:00:00Z", "Jörg", "192.0.2.1", ("gateway", "update"))
    failed = {"kind": ("auth", "login_failed"), "success": False}
    write(pbx, "last of the day", "2026-03-29T23:59:59.999Z", "unknown", "2001:db8::7", **failed)
    write(pbx, "next day", "2026-03-30T00:00:00Z")
    return pbx


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", ["next day", "last of the day", "Größe 100%", "first"]),
        ("order=asc&limit=2&offset=1", ["Größe 100%", "last of the day"]),
        ("category=auth&sort=action&order=asc", ["first", "last of the day"]),
        ("action=update&category=", ["Größe 100%"]),
        ("from=2026-03-29&to=2026-03-29", ["last of the day", "Größe 100%"]),
        ("to=2026-03-29T01:59:59%2B02:00", ["first"]),
        ("to=2026-03-29T01:59:59+02:00", ["first"]),
        ("ip=DB8", ["last of the day"]),
        ("user=JÖR", ["Größe 100%"]),
        ("success=false", ["last of the day"]),
        ("search=GRÖSSE", ["Größe 100%"]),
        ("search=%25", ["Größe 100%"]),
        ("search=f_rst", []),
        ("search=0.2.1", ["Größe 100%", "first"]),
        ("search=jörg", ["Größe 100%"]),
        ("search=login_failed", ["last of the day"]),
    ],
)
def test_filters_and_sorts(filled, query, expected):
    assert found(filled, query) == expected


@pytest.mark.parametrize(
    "query",
    [
        "catagory=auth",
        "category=Auth",
        "to=29.03.2026",
        "sort=password",
        "limit=0",
        "success=maybe",
    ],
)
def test_a_misspelt_filter_is_an_error(pbx, query):
    assert list(pbx.client.get(f"/api/v1/audit?{query}").json["errors"]) == [query.split("=")[0]]


def test_statistics_count_within_the_span(filled):
    stats = filled.client.get("/api/v1/audit/stats?to=2026-03-29").json
    assert (stats["total_logins"], stats["failed_logins"], stats["unique_ips"]) == (1, 1, 2)
    assert stats["actions_by_category"].items() >= {"auth": 2, "gateway": 1, "user": 0}.items()
    assert [login["success"] for login in stats["recent_logins"]] == [False, True]
    top = {"ip": "192.0.2.1", "count": 2, "last_seen": "2026-03-29T00:00:00.000Z"}
    assert stats["top_ips"][0] == top


def test_entries_past_their_retention_are_purged(pbx):
    write(pbx, "old")
    pbx.travel(days=89)
    write(pbx, "young")
    pbx.tick()
    assert found(pbx, "") == ["young", "old"]
    pbx.travel(days=2)
    pbx.run(retention.PURGE)
    assert found(pbx, "") == ["young"]


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        ("198.51.100.5", "192.0.2.1", "198.51.100.5"),
        ("10.0.0.1", "192.0.2.1", "192.0.2.1"),
        ("10.0.0.1", "6.6.6.6, 192.0.2.1:4711, 10.0.0.2", "192.0.2.1"),
        ("::ffff:10.0.0.1", "[2001:DB8::1]:443", "2001:db8::1"),
        ("10.0.0.1", "<script>", "10.0.0.1"),
    ],
)
def test_only_trusted_proxies_name_the_client(pbx, peer, forwarded, client):
    pbx.configure(SIPWRAPPER_TRUSTED_PROXIES="10.0.0.0/8")
    sender = pbx.client_with(ADMIN_KEY, ip=peer)
    sender.post("/api/v1/audit/export", headers={"X-Forwarded-For": forwarded})
    assert pbx.audit(action="export")[0].ip == client


def test_an_address_is_looked_up_once_and_names_the_login(pbx, dns):
    dns.names["192.0.2.1"] = "WORKSTATION-01.example"
    pbx.client_with(ADMIN_KEY, ip="192.0.2.1").post("/api/v1/auth/login")
    write(pbx, "before", ip="192.0.2.1")
    assert dns.asked == []
    pbx.drain()
    write(pbx, "after", ip="192.0.2.1")
    assert found(pbx, "search=workstation") == [
        "after",
        "before",
        "Admin login from WORKSTATION-01.example",
    ]
    assert (pbx.drain(), set(dns.asked)) == (0, {"192.0.2.1"})


@pytest.mark.parametrize("fault", ["silent", "rubbish", "markup", "no name"])
def test_a_failed_look_up_is_cached_too(pbx, dns, fault):
    pbx.configure(SIPWRAPPER_DNS_TIMEOUT_SECONDS=0.2)
    dns.silent, dns.rubbish = fault == "silent", fault == "rubbish"
    dns.names = {} if fault == "no name" else {"192.0.2.1": "<img src=x>=cmd.example"}
    write(pbx, "first", ip="192.0.2.1")
    pbx.drain()
    write(pbx, "second", ip="192.0.2.1")
    assert pbx.drain() == 0
    assert {entry.hostname for entry in pbx.audit(user="anna")} == {"unknown"}


HOSTILE = ["=1+1", "+1", "-1", "@SUM(A1)", " =x", "\t=x", "\r=x", 'a,b;"c"\n=d', "Müller → 東京"]


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_the_csv_opens_in_excel_and_runs_no_formula(pbx, delimiter):
    for text in HOSTILE:
        write(pbx, text)
    response = download(pbx, delimiter=delimiter, user="anna", order="asc")
    assert response.data.startswith(b"\xef\xbb\xbf")
    assert response.headers["Content-Disposition"].startswith("attachment; filename=audit-")
    text = io.StringIO(response.data.decode("utf-8-sig"), newline="")
    cells = [row["details"] for row in csv.DictReader(text, delimiter=delimiter)]
    assert cells == [f"'{it}" for it in HOSTILE[:-2]] + HOSTILE[-2:]


def test_the_json_holds_what_the_api_shows(pbx, monkeypatch):
    monkeypatch.setattr(files, "BATCH", 4)
    monkeypatch.setattr(files, "CHUNK_CHARACTERS", 1500)
    for text in HOSTILE:
        write(pbx, text)
    job = export(pbx, format="json", user="anna")
    response = pbx.client.get(f"/api/v1/jobs/{job['id']}/download")
    assert response.json == pbx.client.get("/api/v1/audit?user=anna").json["entries"]
    assert job["progress"] == {"done": 9, "total": 9}
    assert len(pbx.rows(Chunk)) > 1
    assert job["result"]["sha256"] == hashlib.sha256(response.data).hexdigest()


def test_an_export_of_nothing_is_still_a_valid_file(pbx):
    assert download(pbx, format="json", search="no such text").json == []


def test_a_file_is_offered_only_when_whole(pbx):
    job = pbx.client.post("/api/v1/audit/export").json
    path = f"/api/v1/jobs/{job['id']}"
    run = running.claim(pbx.service, KINDS[job["kind"]], job["id"])
    with run.unit() as unit:
        unit.insert(Chunk(job_id=job["id"], position=0, data=b"left by a killed worker"))
    assert pbx.client.get(f"{path}/download").json["code"] == "file_not_ready"
    pbx.travel(minutes=1)
    pbx.tick()
    assert pbx.client.get(f"{path}/download").text.startswith('\ufeff"id"')


def test_a_file_of_which_the_store_lost_a_part_is_written_again(pbx, monkeypatch):
    progress = running.JobRun.progress

    def lose_chunks(run, done, total):
        if run.attempt == 1:
            with run.unit() as unit:
                unit.connection.execute(delete(Chunk))
        progress(run, done, total)

    monkeypatch.setattr(running.JobRun, "progress", lose_chunks)
    monkeypatch.setattr(files, "CHUNK_CHARACTERS", 1)
    job = pbx.client.post("/api/v1/audit/export").headers["Location"]
    pbx.drain()
    pbx.travel(minutes=1)
    pbx.drain()
    assert pbx.client.get(job).json["attempts"] == 2
    assert pbx.client.get(f"{job}/download").text.startswith('\ufeff"id"')


def test_a_download_link_is_for_one_file_and_a_few_minutes(pbx):
    link, other = export(pbx)["result"]["download_url"], export(pbx)["id"]
    path, _, query = link.partition("?")
    assert pbx.anonymous.get(link).status_code == 200
    assert pbx.anonymous.get(path).status_code == 401
    assert pbx.anonymous.get(f"/api/v1/jobs/{other}/download?{query}").status_code == 403
    pbx.travel(minutes=11)
    assert "expired" in pbx.anonymous.get(link).json["detail"]
