from concurrent.futures import ThreadPoolExecutor

from hypothesis import example, given, settings
from hypothesis import strategies as st

from core.pbx.calls.tables import Call
from core.pbx.events import links, retention
from core.pbx.events.tables import SeenEvent
from tests.support.switch_events import (
    event,
    hear,
    inbound,
    outbound,
    read,
    refused_login,
    registered,
    send,
    strangers_call,
)


def users(pbx, **query):
    return [line["text"].split()[0] for line in read(pbx, "/esl/events", **query)["events"]]


def test_a_gateways_failure_reads_with_its_sip_code(pbx):
    failed = {"Gateway": "main", "State": "FAILED", "Status": "403", "Phrase": "Forbidden"}
    hear(pbx, event("sofia::gateway_state", failed), event("HEARTBEAT"))
    page = read(pbx, "/esl/events", count=200, since=0)
    [line] = page["events"]
    assert (line["type"], line["level"]) == ("sofia::gateway_state", "error")
    assert line["text"] == "Gateway main is FAILED (403 Forbidden)"
    assert line["datetime"].endswith("Z")
    stats = {"buffer_size": 1, "max_size": 1000}
    assert page["status"] == {"connected": False, "running": True, "buffer_stats": stats}


def test_following_the_last_timestamp_gives_every_line_once_though_the_clock_goes_back(pbx):
    hear(pbx, registered("first"))
    since = read(pbx, "/esl/events")["events"][-1]["timestamp"]
    pbx.travel(hours=-1)
    hear(pbx, *(registered(f"u{number}") for number in range(40)))
    followed = []
    while lines := read(pbx, "/esl/events", count=3, since=since)["events"]:
        followed += [line["text"].split()[0] for line in lines]
        since = lines[-1]["timestamp"]
    assert followed == [f"u{number}" for number in range(40)]


def test_the_log_is_bounded_and_a_first_look_gets_its_end(pbx):
    pbx.configure(SIPWRAPPER_EVENT_LOG_SIZE=3)
    hear(pbx, *map(registered, "abcde"))
    assert users(pbx) == ["c", "d", "e"]
    assert users(pbx, count=2, since=0) == ["d", "e"]


def test_stopping_pauses_only_the_event_log(pbx):
    send(pbx, "POST", "/esl/stop")
    send(pbx, "POST", "/esl/stop")
    hear(pbx, outbound(), refused_login("192.0.2.66"))
    page = read(pbx, "/esl/events")
    assert (page["events"], page["status"]["running"]) == ([], False)
    assert len(read(pbx, "/logs/calls", to="2999-01-01")) == len(read(pbx, "/logs/security")) == 1
    send(pbx, "POST", "/esl/start")
    hear(pbx, registered("alice"))
    assert users(pbx) == ["alice"]
    told = [entry.details for entry in pbx.audit(user="admin", category="system")]
    assert told == ["Stopped the event log", "Started the event log"]


def test_a_lagging_listener_does_not_bring_back_what_was_cleared(pbx):
    old = registered("old")
    hear(pbx, old)
    send(pbx, "POST", "/esl/clear")
    hear(pbx, old, registered("new"))
    assert users(pbx) == ["new"]


def test_listeners_that_race_record_nothing_twice(pbx):
    events = [each for n in range(8) for each in (outbound(), refused_login(f"192.0.2.{n}"))]

    def listen(size):
        for first in range(0, len(events), size):
            hear(pbx, *events[first : first + size])

    with ThreadPoolExecutor() as pool:
        list(pool.map(listen, (1, 2, 3)))
    assert len(read(pbx, "/esl/events")["events"]) == 16
    assert len(read(pbx, "/logs/calls", to="2999-01-01")) == len(read(pbx, "/logs/security")) == 8


def test_a_restarted_switch_may_use_a_serial_number_again(pbx):
    before = registered("alice")
    hear(pbx, before, {**before, "Core-UUID": "another-run"})
    assert users(pbx) == ["alice", "alice"]
    pbx.travel(days=1)
    pbx.run(retention.PURGE)
    assert pbx.rows(SeenEvent) == []


def test_a_killed_listener_stops_counting_as_connected(pbx):
    with pbx.service.unit() as unit:
        links.confirm(unit, "killed")
        assert links.any_connected(unit)
    pbx.travel(minutes=1)
    assert read(pbx, "/esl/events")["status"]["connected"] is False


def test_a_bad_query_is_refused_by_name(pbx):
    for name, value in [("since", "nan"), ("since", "1e99"), ("since", "-1"), ("count", "0")]:
        assert (
            name in pbx.client.get("/api/v1/esl/events", query_string={name: value}).json["errors"]
        )


def test_any_text_is_recorded_as_one_short_line(pbx):
    deciding = ("Event-", "Core-", "Unique-ID", "irection", "refusal", "network-ip", "Network-Addr")
    send(pbx, "PUT", "/security/auto-blacklist", threshold=1000)

    @settings(max_examples=10)
    @given(st.text())
    @example("\0\ud800a\nb{0}{x}")
    @example("9" * 5000)
    @example("9" * 10)
    @example("²")
    @example("-1")
    def check(text):
        events = [inbound(), refused_login("192.0.2.1"), strangers_call("192.0.2.1")]
        for each in events:
            each |= {name: text for name in each if not any(part in name for part in deciding)}
        hear(pbx, *events)
        assert pbx.rows(Call, Call.uuid == events[0]["Unique-ID"])
        lines = [line["text"] for line in read(pbx, "/esl/events", count=3)["events"]]
        lines += [entry["details"] for entry in read(pbx, "/logs/security", limit=2)]
        assert [line.isprintable() and len(line) < 500 for line in lines] == [True] * 5

    check()
