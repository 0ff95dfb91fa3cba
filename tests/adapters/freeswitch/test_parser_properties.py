"""Whatever bytes a peer sends, the client gives a result or a `SwitchError`."""

import json
from contextlib import suppress
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from adapters.freeswitch import EslAddress, EventStream, Switch, SwitchError, SwitchUnreachable
from tests.support.stand_in_switch import command_reply, frame

pytestmark = pytest.mark.one_store

ADDRESS = EslAddress("127.0.0.1", 8021, "secret")
LOGIN = b"Content-Type: auth/request\n\n" + command_reply("+OK accepted")
PATIENCE = 3600
RECORDED = json.loads(Path(__file__).with_name("recorded_replies.json").read_text())
REPLIES = [each["reply"].encode() for each in RECORDED.values()]
PIECES = st.binary(max_size=3) | st.sampled_from(
    [
        *(b"\n", b"\n\n", b"Content-Type: ", b"Content-Length: ", b"-1", b"9" * 5000, b"\xff"),
        *(b"<", b"&", b"&#0;", b"&#xD800;", b'"', b"\\ud800", b"\\u0000", b"[", b"null", b"1e999"),
    ]
)
QUESTIONS = [
    Switch.version,
    Switch.core_uuid,
    Switch.is_ready,
    Switch.codecs,
    Switch.gateways,
    Switch.calls,
    Switch.reload_xml,
    lambda switch: switch.profile("internal"),
    lambda switch: switch.gateway("main"),
    lambda switch: switch.registrations("internal"),
    lambda switch: switch.locate("dialplan", "context", "public"),
]


class Wire:
    """A socket that hands out given bytes in pieces of given sizes, and then ends."""

    def __init__(self, data, sizes):
        self.data, self.sizes = data, list(sizes)

    def recv(self, most):
        size = min(most, self.sizes.pop() if self.sizes else most)
        piece, self.data = self.data[:size], self.data[size:]
        return piece

    def __getattr__(self, _name):
        return lambda *_: None


def sending(data, sizes=()):
    return mock.patch("socket.create_connection", return_value=Wire(data, sizes))


def damaged(originals):
    def damage(data, changes):
        for position, length, piece in changes:
            start = position % (len(data) + 1)
            data = data[:start] + piece + data[start + length :]
        return data

    change = st.tuples(st.integers(0, 5000), st.integers(0, 12), PIECES)
    return st.builds(damage, st.sampled_from(originals), st.lists(change, max_size=3))


def events_in(data, sizes=()):
    events = []
    with sending(LOGIN + command_reply("+OK") + data, sizes):
        stream = EventStream(ADDRESS, ["HEARTBEAT"], timeout=PATIENCE)
    with pytest.raises(SwitchUnreachable):
        while True:
            events.append(stream.read(PATIENCE))
    return events


@given(
    st.lists(st.dictionaries(st.text(max_size=5), st.text(), min_size=1, max_size=3), max_size=4),
    st.lists(st.integers(1, 40), max_size=40),
)
def test_events_arrive_whole_however_the_bytes_are_cut(events, sizes):
    data = b"".join(frame("text/event-json", json.dumps(it, ensure_ascii=False)) for it in events)
    assert events_in(data, sizes) == events


@given(damaged([b'{"Event-Name": "HEARTBEAT", "List": ["a", 1], "Count": 12}']))
@example(b"[" * 100_000)
def test_a_damaged_event_does_not_cost_the_next_one(body):
    events = events_in(frame("text/event-json", body) + frame("text/event-json", '{"a": "b"}'))
    assert events[-1] == {"a": "b"}
    assert all(type(value) is str for event in events for value in event.values())


@given(damaged([LOGIN + frame("api/response", "true")]), st.lists(st.integers(1, 40), max_size=9))
def test_damaged_frames_give_an_answer_or_a_switch_error(data, sizes):
    with sending(data, sizes):
        try:
            assert Switch(ADDRESS, PATIENCE).is_ready() is True
        except SwitchError as error:
            assert "secret" not in str(error)


@settings(max_examples=150)
@given(damaged(REPLIES))
@example(b'{"row_count": 1e999}')
@example(b'<?xml version="1.0"?><gateway><name>&#' + b"9" * 5000 + b";</name></gateway>")
@example(b'<?xml version="1.0" encoding="nonsense"?><a/>')
def test_any_reply_to_any_question_gives_an_answer_or_a_switch_error(body):
    with sending(LOGIN + frame("api/response", body) * len(QUESTIONS) + frame("api/response", "7")):
        switch = Switch(ADDRESS, PATIENCE)
    for ask in QUESTIONS:
        with suppress(SwitchError):
            ask(switch)
    assert switch.version() == "7"


def test_a_bare_ampersand_stays_as_it_is():
    reply = '<?xml version="1.0"?><gateway><username>R&copy&amp;D</username></gateway>'
    with sending(LOGIN + frame("api/response", reply)):
        assert Switch(ADDRESS, PATIENCE).gateway("main").username == "R&copy&D"
