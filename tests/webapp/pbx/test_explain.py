import pytest

from core.pbx.telephony import stored
from tests.support.sample_office import OFFICE

PATH = "/api/v1/config/explain"


@pytest.fixture
def office(pbx):
    with pbx.service.unit() as unit:
        stored.replace(unit, OFFICE)
    return pbx


def test_a_viewer_learns_the_route_of_a_number_as_people_write_it(office):
    viewer = office.client_with(office.new_key())
    answer = viewer.post(PATH, json={"user": "bob", "number": "+44 (0)20 7123-4567"})
    assert answer.json == {
        "direction": "outbound",
        "number": "+442071234567",
        "route": "pattern_route",
        "targets": [{"user": "", "extension": "", "gateway": "cheap", "number": "000442071234567"}],
        "caller_id": "+4930555000",
        "refusal": "",
        "reasons": ["The user has no route, and ^+44 is the first pattern that fits."],
    }


def test_a_gateways_call_needs_no_number_and_a_refusal_is_an_answer(office):
    ringing = office.client.post(PATH, json={"gateway": "main"}).json["targets"]
    assert [each["extension"] for each in ringing] == ["101", "102"]
    refused = office.client.post(PATH, json={"source_ip": "192.0.2.1", "number": "101"})
    assert (refused.status_code, refused.json["refusal"]) == (200, "unknown_source")


def test_a_bad_question_is_refused_by_name(office):
    for field, question in (
        ("user", {"number": "1"}),
        ("number", {"user": "bob"}),
        ("number", {"user": "bob", "number": "1" * 65}),
        ("gateway", {"user": "bob", "gateway": "main", "number": "1"}),
        ("source_ip", {"source_ip": "192.0.2.0/24"}),
        ("usr", {"usr": "bob"}),
    ):
        answer = office.client.post(PATH, json=question)
        assert (answer.status_code, list(answer.json["errors"])) == (422, [field])
    for question in ({"user": "zoe", "number": "1"}, {"gateway": "zoe"}):
        answer = office.client.post(PATH, json=question)
        assert answer.status_code == 404
        assert "zoe" in answer.json["detail"]
