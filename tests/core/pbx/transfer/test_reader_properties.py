"""Whatever a file holds, the reader gives a sound configuration or a named refusal."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import Problem
from core.pbx.telephony import consistency
from tests.support.import_files import KINDS, exported, read, sample

pytestmark = pytest.mark.one_store

TEXTS = {kind: json.dumps(sample(kind), ensure_ascii=False) for kind in KINDS}
ODD = ["", " ", "\0", "\ud800", "²", "٤٩", "9" * 5000, "-1", "1e9", "a|b,", "|", "main", "11", "::"]
NAMES = ["ip", "ips", "entries", "enabled", "defaults", "destination", "strip", "\0", "\ud800", ""]
VALUES = st.recursive(
    st.sampled_from([None, True, False, *ODD]) | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(NAMES), inner),
    max_leaves=3,
)


def slots(value):
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


def check(content):
    try:
        reading = read(content)
    except Problem as refusal:
        assert refusal.code in ("invalid_import", "unreadable_file", "unknown_format", "too_large")
        assert refusal.code != "invalid_import" or all(refusal.extra["errors"])
        told = [refusal.detail, *refusal.extra.get("errors", ())]
    else:
        assert consistency.problems(reading.configuration) == []
        assert read(exported(reading.configuration)).configuration == reading.configuration
        told = list(map(str, reading.warnings))
    # It must fit in a job's row on either store.
    assert b"\0" not in "".join(told).encode()


@settings(max_examples=300)
@given(st.sampled_from(KINDS), st.randoms(use_true_random=True), st.lists(VALUES, max_size=3))
def test_any_value_in_any_place(kind, random, values):
    content = json.loads(TEXTS[kind])
    for value in values:
        holder, key = random.choice(list(slots(content)))
        if isinstance(holder, dict) and random.random() < 0.2:
            del holder[key]
            key = random.choice(NAMES)
        holder[key] = json.loads(json.dumps(value))
    check(content)


@settings(max_examples=200)
@given(
    st.sampled_from(KINDS),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.integers(0, 6000),
    st.integers(0, 40),
    st.binary(max_size=4),
)
def test_any_damage_to_the_bytes(kind, encoding, start, length, patch):
    data = bytearray(TEXTS[kind].encode(encoding))
    start %= len(data)
    data[start : start + length] = patch
    check(bytes(data))
