import pytest

from core.pbx.telephony.snapshot import Gateway, RouteDefaults


@pytest.fixture
def routed(office):
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.post("/routes/inbound", gateway="spare", did="+4930123456", to_gateway="trunk")
    office.post("/routes/inbound", gateway="spare", extension="200")
    office.post("/routes/user", username="bob", gateway="trunk")
    office.post("/routes/outbound", pattern="+49", gateway="trunk")
    office.put("/routes/defaults", gateway="trunk", extension="100")
    return office


def test_an_echoed_gateway_keeps_its_hidden_password(office):
    listed = office.get("/gateways")[0]
    assert (listed["password"], listed["has_password"]) == ("", True)
    office.put("/gateways/trunk", **listed | {"description": "Main", "from_a_later_release": 1})
    assert office.stored.gateways[0] == Gateway(
        "trunk", "192.0.2.1", username="me", password="its-secret", description="Main"
    )
    assert office.told("gateway", 1) == ["update: Updated gateway: trunk"]


def test_every_field_is_stored_and_listed(office):
    given = vars(Gateway("full", "sip.example.com", 5061, "u", "", False, "tls", "a", "f", "d.com"))
    given |= {"inbound_ips": ["192.0.2.0/24"], "type": "ai_platform", "enabled": False}
    office.post("/gateways", **given)
    assert office.get("/gateways")[2] == given | {"has_password": False}


def test_a_gateway_without_credentials_does_not_register_though_the_console_says_so(office):
    office.put("/gateways/trunk", username="", password="", register=True)
    assert office.stored.gateways[0].password == ""
    assert not any(gateway.registers for gateway in office.stored.gateways)


def test_switching_is_audited_as_such_and_only_if_it_changes_something(office):
    for enabled in (False, False, True):
        office.put("/gateways/trunk", enabled=enabled)
    assert office.told("gateway", 3) == [
        "create: Created gateway: spare",
        "disable: Disabled gateway: trunk",
        "enable: Enabled gateway: trunk",
    ]


def test_a_rename_keeps_every_route(routed):
    before = routed.stored
    routed.put("/gateways/trunk", 409, name="SPARE")
    routed.put("/gateways/trunk", name="main")
    assert routed.stored.to_json() == before.to_json().replace('"trunk"', '"main"')


def test_a_delete_takes_the_routes_along_and_audits_each(routed):
    routed.delete("/gateways/trunk")
    left = routed.stored
    assert [route.extension for route in left.inbound_routes] == ["200"]
    assert left.user_routes == left.pattern_routes == ()
    assert left.defaults == RouteDefaults(extension="100")
    assert routed.told("route", 5) == [
        "delete: Deleted route: 100 → trunk",
        "delete: Deleted route: +4930123456 → trunk",
        "delete: Deleted route: 200 → trunk",
        "delete: Deleted pattern route: +49 → trunk",
        "update: Updated route defaults",
    ]


def test_an_empty_form_and_names_that_break_a_path_are_refused_by_field(office):
    assert set(office.post("/gateways", 422, name="", host="")["errors"]) == {"name", "host"}
    for character in "/?#%":
        assert "name" in office.post("/gateways", 422, name=f"a{character}b", host="h")["errors"]
        assert "username" in office.put("/users/ann", 422, username=f"a{character}b")["errors"]
    refused = office.pbx.audit(category="gateway", success=False)
    assert refused[0].details.startswith("Could not add a gateway: name: ")


def test_tls_needs_the_port_after_the_external_one(office):
    office.put("/settings", fs_internal_port=5081)
    office.put("/gateways/trunk", 422, transport="tls")
    office.put("/settings", fs_internal_port=5060)
    office.put("/gateways/trunk", transport="tls")
    assert "fs_external_port" in office.put("/settings", 422, fs_internal_port=5081)["errors"]


@pytest.mark.one_store
def test_an_edit_that_would_be_lost_among_the_ignored_fields_is_refused(office):
    before = office.stored
    refused = office.put("/gateways/trunk", 422, username="you", pasword="another-secret")
    assert refused["errors"] == {"pasword": ["Unknown field. Did you mean password?"]}
    assert "external_sip_ip?" in office.put("/settings", 422, externalSipIp="192.0.2.9")["detail"]
    refused = office.put("/routes/defaults", 422, provider="trunk")
    assert refused["errors"] == {"provider": ["Unknown field."]}
    assert office.stored == before
