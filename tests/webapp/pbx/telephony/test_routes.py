from core.pbx.telephony.snapshot import InboundRoute


def test_routes_are_listed_in_the_consoles_shape(office):
    office.post("/routes/inbound", gateway="trunk", extension="100", description="", enabled=True)
    office.post("/routes/user", username="bob", gateway="spare", description="Out", enabled=False)
    office.put("/routes/defaults", gateway="trunk", extension="200", caller_id="")
    assert office.get("/routes") == {
        "defaults": {"gateway": "trunk", "extension": "200", "caller_id": ""},
        "inbound": [vars(InboundRoute("trunk", "100"))],
        "outbound": [],
        "user_routes": [
            {"username": "bob", "gateway": "spare", "description": "Out", "enabled": False}
        ],
    }


def test_a_routes_life_is_audited_in_the_specifications_words(office):
    office.post("/routes/user", username="ann", gateway="trunk")
    office.put("/routes/user/ann", username="ann", gateway="spare", description="")
    office.put("/routes/user/ann", enabled=False)
    office.put("/routes/user/ann", enabled=True)
    office.delete("/routes/user/ann")
    assert office.told("route", 5) == [
        "create: Created route: 100 → trunk",
        "update: Updated route: 100 → spare",
        "disable: Disabled route: 100 → spare",
        "enable: Enabled route: 100 → spare",
        "delete: Deleted route: 100 → spare",
    ]


def test_the_bodys_extension_tells_routes_of_one_gateway_apart(office):
    for number in ("100", "200"):
        office.post("/routes/inbound", gateway="trunk", extension=number)
    assert office.delete("/routes/inbound/trunk", 409)["code"] == "ambiguous_route"
    office.put("/routes/inbound/trunk", extension="200", enabled=False)
    office.put("/routes/inbound/trunk", extension="200", gateway="spare", description="Moved")
    office.delete("/routes/inbound/trunk", 404, extension="200")
    office.delete("/routes/inbound/trunk", extension="100")
    assert office.stored.inbound_routes == (
        InboundRoute("spare", "200", description="Moved", enabled=False),
    )


def test_a_did_is_the_same_in_every_spelling(office):
    office.post("/routes/inbound", gateway="trunk", extension="100", did="+49 30 123456")
    office.post("/routes/inbound", 409, gateway="trunk", extension="100", did="030123456")
    office.post("/routes/inbound", gateway="trunk", extension="100", did="030123457")
    office.put("/routes/inbound/trunk", 409, extension="100", enabled=False)
    office.put("/routes/inbound/trunk", extension="100", did="030123457", enabled=False)
    office.put("/routes/inbound/trunk?did=004930123456", extension="200", did="030999999")
    assert office.stored.inbound_routes == (
        InboundRoute("trunk", "200", "030999999"),
        InboundRoute("trunk", "100", "030123457", enabled=False),
    )


def test_another_country_must_not_make_two_routes_one(office):
    for did in ("+431234567", "01234567"):
        office.post("/routes/inbound", gateway="trunk", extension="100", did=did)
    assert "same route" in office.put("/settings", 422, default_country_code="43")["detail"]


def test_a_route_for_any_gateway_is_reached_by_the_empty_name(office):
    office.post("/routes/inbound", did="+4930123456", extension="100")
    office.put("/routes/inbound/", extension="100", enabled=False)
    assert office.told("route", 1) == ["disable: Disabled route: 100 → any gateway"]
    office.delete("/routes/inbound/", extension="100")
    assert office.stored.inbound_routes == ()


def test_a_route_that_leads_nowhere_is_refused_by_field(office):
    for path, body, named in (
        ("/routes/inbound", {"gateway": "", "extension": ""}, {"gateway", "extension"}),
        ("/routes/inbound", {"gateway": "Trunk", "extension": "100"}, {"gateway"}),
        ("/routes/inbound", {"gateway": "trunk", "extension": "999"}, {"extension"}),
        ("/routes/inbound", {"gateway": "trunk", "to_gateway": "spare"}, {"did"}),
        ("/routes/user", {"username": "nobody", "gateway": "trunk"}, {"username"}),
        ("/routes/outbound", {"pattern": "+49", "gateway": "gone"}, {"gateway"}),
        ("/routes/outbound", {"pattern": "${x}", "gateway": "trunk"}, {"pattern"}),
    ):
        assert set(office.post(path, 422, **body)["errors"]) == named
    office.put("/routes/defaults", 422, gateway="gone")


def test_a_user_has_one_route(office):
    office.post("/acl-users", username="door", ip="192.0.2.9")
    office.post("/routes/user", username="door", gateway="trunk")
    office.post("/routes/user", 409, username="door", gateway="spare")
    office.post("/routes/user", username="ann", gateway="trunk")
    office.put("/routes/user/ann", 409, username="door")


def test_pattern_routes_keep_their_order_and_are_named_by_it(office):
    def patterns():
        return [route["pattern"] for route in office.get("/routes")["outbound"]]

    office.post("/routes/outbound", pattern="+1", gateway="trunk")
    office.post("/routes/outbound", pattern="+2", gateway="trunk", strip="+", prepend="00")
    office.post("/routes/outbound", pattern="+3", gateway="trunk", position=0)
    assert patterns() == ["+3", "+1", "+2"]
    office.put("/routes/outbound/0", pattern="+4", position=99)
    office.delete("/routes/outbound/0")
    assert patterns() == ["+2", "+4"]
    office.delete("/routes/outbound/2", 404)


def test_a_strip_that_no_fitting_number_begins_with_is_refused(office):
    for pattern, strip in (("9", "1"), (r"^9\d+$", "1"), ("+49", "0")):
        route = {"pattern": pattern, "strip": strip, "gateway": "trunk"}
        assert "not a count" in office.post("/routes/outbound", 422, **route)["errors"]["strip"][0]
    for pattern, strip in (("9", "90"), ("+49", "+"), ("9?1", "1"), ("9|1", "1"), (".*", "1")):
        office.post("/routes/outbound", pattern=pattern, strip=strip, gateway="trunk")
    office.put("/routes/outbound/0", 422, pattern="8")
