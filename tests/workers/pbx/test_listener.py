import pytest

from core.pbx.events import intake
from core.store.engines import StoreUnavailable
from tests.support.stand_in_switch import StandInSwitch
from tests.support.switch_events import listening, outbound, read, refused_login, registered
from tests.support.waiting import until
from workers.pbx import listener


@pytest.fixture
def switch():
    with StandInSwitch() as stand_in:
        yield stand_in


@pytest.fixture
def pbx(start, switch):
    return start("pbx", SIPWRAPPER_ESL_URL=switch.url)


def is_connected(pbx):
    return read(pbx, "/esl/events")["status"]["connected"]


def types(pbx):
    return [line["type"] for line in read(pbx, "/esl/events")["events"]]


def calls(pbx):
    return [each["number"] for each in read(pbx, "/logs/calls", to="2999-01-01")]


def test_it_waits_for_the_switch_and_comes_back_after_its_restart(pbx, switch):
    with listening(pbx):
        until(lambda: read(pbx, "/health")["listeners"])
        for count in (1, 2):
            assert not is_connected(pbx)
            switch.boot()
            until(lambda: is_connected(pbx))
            switch.emit(b"{not json")
            switch.emit(outbound())
            until(lambda count=count: len(calls(pbx)) == count)
            switch.shut_down()
            until(lambda: types(pbx)[-1] == "DISCONNECTED")
    assert types(pbx) == ["CONNECTED", "CHANNEL_HANGUP_COMPLETE", "DISCONNECTED"] * 2
    assert read(pbx, "/health")["listeners"] == 0


def test_calls_that_end_while_the_store_is_away_are_kept(pbx, switch, monkeypatch):
    record, outages = intake.record, []

    def away_twice(unit, notices):
        record(unit, notices)
        if len(outages) < 2:
            outages.append(notices)
            raise StoreUnavailable("The store is not available.")

    monkeypatch.setattr(intake, "record", away_twice)
    monkeypatch.setattr(listener, "RETRY_SECONDS", 0.01)
    switch.boot()
    with listening(pbx):
        until(lambda: switch.subscribers)
        for number in "123":
            switch.emit(outbound(number))
        until(lambda: "3" in calls(pbx))
    assert sorted(calls(pbx)) == ["1", "2", "3"]


def test_an_event_that_cannot_be_recorded_costs_no_other(pbx, switch, monkeypatch):
    record = intake.record

    def choking(unit, notices):
        record(unit, notices)
        if any(each.call.parties.number == "2" for each in notices):
            raise ValueError("a fault")

    monkeypatch.setattr(intake, "record", choking)
    switch.boot()
    with listening(pbx):
        until(lambda: switch.subscribers)
        for number in "123":
            switch.emit(outbound(number))
        until(lambda: "3" in calls(pbx))
    assert sorted(calls(pbx)) == ["1", "3"]


def test_two_processes_record_nothing_twice_and_one_carries_on_alone(pbx, switch, processes):
    switch.boot()
    first, second = (processes.start(pbx.service.settings.environment, "listener") for _ in "12")
    until(lambda: switch.subscribers == 2, 120)
    for number in range(20):
        switch.emit(refused_login(f"192.0.2.{number}"))
        switch.emit(outbound(str(number)))
    until(lambda: "19" in calls(pbx))
    first.kill()
    switch.emit(registered("alice"))
    until(lambda: "sofia::register" in types(pbx))
    assert second.stop() == 0
    assert len(calls(pbx)) == len(read(pbx, "/logs/security")) == 20
    assert types(pbx).count("CHANNEL_HANGUP_COMPLETE") == 20
    assert types(pbx).count("sofia::register_failure") == 20


@pytest.mark.one_store
def test_it_idles_on_a_hub_and_without_a_switch(start, processes):
    environments = [start(name).service.settings.environment for name in ("pbx", "hub")]
    for process in [processes.start(each, "listener") for each in environments]:
        assert process.wait_for("nothing to listen to").popen.poll() is None
        assert process.stop() == 0
