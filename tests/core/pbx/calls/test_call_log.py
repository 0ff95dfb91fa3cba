import csv
import io
from datetime import UTC, datetime, timedelta

import pytest

from core.pbx.calls.tables import Pickup
from core.pbx.events import retention
from core.setting import BadSetting
from tests.support.switch_events import (
    event,
    far_leg,
    hangup,
    hear,
    inbound,
    outbound,
    read,
    send,
    strangers_call,
)

NOON = datetime(2031, 3, 10, 12, tzinfo=UTC)


@pytest.fixture
def pbx(pbx):
    pbx.offset = NOON - datetime.now(UTC)
    return pbx


def test_two_legs_make_one_record_with_the_extension_as_caller(pbx):
    call = outbound(talked=42, start=NOON)
    hear(pbx, far_leg(call, sip_gateway_name="main"), call)
    assert read(pbx, "/logs/calls") == [
        {
            "uuid": call["Unique-ID"],
            "direction": "outbound",
            "internal": False,
            "caller_id": "101",
            "destination": "+4930123456",
            "number": "+4930123456",
            "gateway": "main",
            "user": "alice",
            "start_time": "2031-03-10T12:00:00Z",
            "duration": 42,
            "result": "answered",
            "hangup_cause": "NORMAL_CLEARING",
        }
    ]


def test_a_group_call_belongs_to_the_extension_that_picked_up(pbx):
    call = inbound(callee="101,102", talked=5)
    hear(pbx, far_leg(call, "CHANNEL_ANSWER", sipwrapper_extension="102"))
    hear(pbx, far_leg(call, cause="LOSE_RACE", sipwrapper_user="alice"), call)
    hear(pbx, far_leg(call, sipwrapper_user="bob"))
    [record] = read(pbx, "/logs/calls")
    assert (record["direction"], record["caller_id"]) == ("inbound", "+4940555000")
    assert (record["destination"], record["number"]) == ("102", "+4930555000")
    assert pbx.rows(Pickup) == []


def test_the_result_follows_the_cause(pbx):
    expected = [
        (outbound(talked=0), "answered"),
        (outbound(cause="USER_BUSY"), "busy"),
        (inbound(cause="CALL_REJECTED"), "busy"),
        (outbound(cause="CALL_REJECTED"), "failed"),
        (inbound(cause="ORIGINATOR_CANCEL"), "missed"),
        (inbound(cause="USER_NOT_REGISTERED"), "missed"),
        (outbound(cause="GATEWAY_DOWN"), "failed"),
        (outbound(cause="SUBSCRIBER_ABSENT", refusal="extension_off"), "failed"),
        (hangup("alice", "102", cause="INCOMPATIBLE_DESTINATION", user="alice"), "failed"),
    ]
    hear(pbx, *(call for call, _ in expected))
    results = {each["uuid"]: each["result"] for each in read(pbx, "/logs/calls")}
    assert results == {call["Unique-ID"]: result for call, result in expected}


def test_strangers_and_rejected_invites_are_no_calls(pbx):
    rejected = {"Unique-ID": "x", "Call-Direction": "inbound", "Hangup-Cause": "CALL_REJECTED"}
    hear(pbx, strangers_call("192.0.2.66"), event("CHANNEL_HANGUP_COMPLETE", rejected))
    assert read(pbx, "/logs/calls") == []


def test_a_call_between_extensions_is_listed_but_counts_for_no_gateway(pbx):
    hear(pbx, outbound("102", direction="internal", gateway="", callee="102", talked=1))
    [record] = read(pbx, "/logs/calls")
    assert (record["direction"], record["internal"], record["gateway"]) == ("outbound", True, "")
    assert read(pbx, "/logs/call-stats") == []


def test_the_list_is_todays_unless_a_span_is_given(pbx):
    hear(
        pbx, *(inbound(f"+49{hours}", start=NOON - timedelta(hours=hours)) for hours in (13, 1, 2))
    )
    hear(pbx, outbound(start=NOON - timedelta(hours=3), talked=9, gateway="other"))

    def callers(**query):
        return [each["caller_id"] for each in read(pbx, "/logs/calls", **query)]

    assert callers() == ["+491", "+492", "101"]
    assert callers(to="2031-03-09") == ["+4913"]
    assert callers(**{"from": "2031-03-09"}, direction="inbound", offset=1) == ["+492", "+4913"]
    assert (
        callers(result="answered") == callers(gateway="other") == callers(search="ALI") == ["101"]
    )
    assert callers(search="%") == []
    assert "direction" in pbx.client.get("/api/v1/logs/calls?direction=up").json["errors"]


def test_statistics_count_each_span_in_the_chosen_time_zone(pbx):
    ages = [timedelta(hours=12.5), *map(timedelta, (0, 9, 10, 89, 90, 179, 181))]
    hear(pbx, *(inbound(start=NOON - age) for age in ages), outbound(start=NOON))
    counts = {"today": 1, "month": 3, "days_90": 5, "days_180": 7}
    assert read(pbx, "/logs/call-stats") == [
        {"gateway": "main", "direction": "inbound", **counts},
        {"gateway": "main", "direction": "outbound", **dict.fromkeys(counts, 1)},
    ]
    pbx.configure(SIPWRAPPER_CALL_TIME_ZONE="Europe/Berlin")
    assert read(pbx, "/logs/call-stats")[0]["today"] == 2
    assert len(read(pbx, "/logs/calls")) == 3


def test_an_unknown_time_zone_stops_the_start(start):
    with pytest.raises(BadSetting, match="SIPWRAPPER_CALL_TIME_ZONE: must be a time zone"):
        start("pbx", SIPWRAPPER_CALL_TIME_ZONE="Mars/Olympus")


def test_an_export_holds_the_filtered_calls_of_any_day_and_no_formula(pbx):
    hear(pbx, inbound("=1+1", start=NOON - timedelta(3)), inbound(start=NOON - timedelta(30)))
    hear(pbx, outbound())
    job = send(
        pbx, "POST", "/logs/calls/export", [202], direction="inbound", **{"from": "2031-03-01"}
    )
    pbx.drain()
    text = pbx.client.get(f"/api/v1/jobs/{job['id']}/download").data.decode("utf-8-sig")
    [row] = csv.DictReader(io.StringIO(text))
    assert (row["caller_id"], row["direction"], row["result"]) == ("'=1+1", "inbound", "missed")
    assert row["start_time"] == "2031-03-07T12:00:00.000Z"
    assert pbx.audit(action="export")[0].details == "Requested call log export: CSV"


def test_calls_go_after_their_retention_unless_that_is_off(pbx):
    hear(pbx, *(inbound(f"+49{days}", start=NOON - timedelta(days)) for days in (364, 366)))
    pbx.configure(SIPWRAPPER_CALL_RETENTION_DAYS=0)
    assert pbx.run(retention.PURGE).result["calls"] == 0
    pbx.configure(SIPWRAPPER_CALL_RETENTION_DAYS="")
    assert pbx.run(retention.PURGE).result["calls"] == 1
    assert [each["caller_id"] for each in read(pbx, "/logs/calls", to="2032-01-01")] == ["+49364"]
