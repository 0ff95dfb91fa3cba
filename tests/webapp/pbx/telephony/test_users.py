from core.pbx.telephony.snapshot import AclUser, Extension, InboundRoute, SipUser, UserRoute


def test_a_user_is_listed_at_once_and_without_the_password(office):
    assert office.get("/users")[0] == {
        "username": "ann",
        "extension": "100",
        "caller_id": "",
        "enabled": True,
        "has_password": True,
    }
    assert office.get("/extensions")[0] == {"extension": "100", "description": "", "enabled": True}
    assert office.told("user", 2) == [
        "create: Created extension: 200",
        "create: Created SIP user: bob",
    ]


def test_a_missing_or_empty_password_keeps_the_stored_one(office):
    office.put("/users/ann", **office.get("/users")[0] | {"caller_id": "+4930123"})
    office.put("/users/ann", password="")
    assert office.stored.users[0] == SipUser("ann", "anns-secret", "100", "+4930123")
    office.put("/users/ann", password="another-secret")
    assert office.stored.users[0].password == "another-secret"
    assert office.pbx.audit(category="user")[-1].facts == {"fields": ["password"]}


def test_no_password_reaches_the_audit_log_or_a_job(office):
    office.put("/gateways/trunk", 422, password="secret:with-colon")
    office.put("/users/ann", 422, password="secret\n")
    written = [vars(row) for row in (*office.pbx.audit(), *office.pbx.jobs("config_apply"))]
    assert "secret" not in str(written)


def test_the_extension_of_a_refused_user_can_be_posted_again(office):
    office.post("/extensions", extension="300", description="first try")
    office.post("/users", 409, username="ANN", password="a-secret", extension="300")
    office.post("/extensions", extension="300", description="second try")
    office.post("/users", username="cy", password="a-secret", extension="300")
    assert office.stored.extensions[2:] == (Extension("300", "second try"),)
    assert office.post("/extensions", 409, extension="300")["code"] == "duplicate"


def test_sip_and_acl_users_share_their_names(office):
    office.post("/acl-users", 409, username="Ann", ip="192.0.2.9")
    office.put("/users/bob", 409, username="ann")
    office.delete("/acl-users/ann", 404)


def test_the_consoles_rename_keeps_the_routes_and_its_password_cannot_be_enabled(office):
    office.post("/routes/user", username="ann", gateway="trunk")
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.put("/extensions/100", enabled=False)
    office.put("/users/ann", enabled=False)
    office.post("/users", username="anna", password="temp1234", extension="100", enabled=False)
    office.delete("/users/ann")
    assert office.stored.user_routes == (UserRoute("anna", "trunk"),)
    assert office.stored.inbound_routes == (InboundRoute("trunk", "100"),)

    assert "placeholder" in office.put("/users/anna", 422, enabled=True)["detail"]
    office.put("/users/anna", enabled=True, password="annas-secret")
    assert office.told("user", 2) == [
        "update: Updated SIP user: anna",
        "enable: Enabled SIP user: anna",
    ]


def test_a_colleague_on_a_running_extension_does_not_inherit_a_route(office):
    office.post("/routes/user", username="ann", gateway="trunk")
    office.post("/users", username="cy", password="cys-secret", extension="100")
    office.delete("/users/ann")
    assert office.stored.user_routes == ()
    assert office.told("route", 1) == ["delete: Deleted route: 100 → trunk"]


def test_a_rename_in_one_request_keeps_the_password_and_the_route(office):
    office.post("/routes/user", username="ann", gateway="trunk")
    office.put("/users/ann", username="anna")
    assert office.stored.users[0] == SipUser("anna", "anns-secret", "100")
    assert office.stored.user_routes == (UserRoute("anna", "trunk"),)


def test_the_consoles_renumbering_takes_the_routes_and_the_default_along(office):
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.put("/routes/defaults", extension="100")
    office.post("/extensions", extension="101", enabled=False)
    office.put("/users/ann", username="ann", extension="101", caller_id="", enabled=False)
    office.delete("/extensions/100")
    assert office.stored.inbound_routes == (InboundRoute("trunk", "101"),)
    assert office.stored.defaults.extension == "101"


def test_routes_stay_when_a_user_joins_somebody_elses_number(office):
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.put("/users/ann", extension="200")
    assert office.stored.inbound_routes == (InboundRoute("trunk", "100"),)


def test_of_two_routes_that_become_one_the_enabled_one_stays(office):
    office.post("/extensions", extension="101")
    office.post("/routes/inbound", gateway="trunk", extension="101", enabled=False)
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.put("/users/ann", extension="101")
    assert office.stored.inbound_routes == (InboundRoute("trunk", "101"),)


def test_renumbering_an_extension_takes_its_users_and_routes_along(office):
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.put("/extensions/100", 409, extension="200")
    office.put("/extensions/100", extension="110")
    assert office.stored.users[0].extension == office.stored.inbound_routes[0].extension == "110"


def test_the_consoles_delete_leaves_no_route_and_no_default(office):
    office.post("/routes/inbound", gateway="trunk", extension="100")
    office.put("/routes/defaults", extension="100")
    assert office.delete("/extensions/100", 409)["code"] == "extension_in_use"
    office.delete("/users/ann")
    office.delete("/extensions/100")
    assert office.stored.inbound_routes == ()
    assert office.stored.defaults.extension == ""
    assert office.told("route", 2) == [
        "delete: Deleted route: 100 → trunk",
        "update: Updated route defaults",
    ]
    assert office.pbx.audit(category="route")[-2].facts["because"] == "extension 100 was deleted"
    office.delete("/extensions/100", 404)


def test_an_acl_user_from_monitoring_works_on_the_users_tab(office):
    office.post("/acl-users", username="door", ip="192.0.2.9", extension="300", caller_id="")
    office.post("/acl-users", username="gate", ip="2001:db8::9", extension="", caller_id="")
    assert [each["extension"] for each in office.get("/extensions")] == ["100", "200", "300"]
    office.post("/routes/inbound", gateway="trunk", extension="300")
    office.delete("/acl-users/door")
    assert len(office.stored.inbound_routes) == 1
    office.put("/extensions/300", enabled=False)
    office.delete("/extensions/300")
    office.delete("/acl-users/gate")
    office.delete("/extensions/")
    assert office.stored.acl_users == office.stored.inbound_routes == ()


def test_the_console_edits_the_first_of_several_addresses(office):
    office.post("/acl-users", username="door", ips=["192.0.2.9", "198.51.100.7/24"])
    office.put("/acl-users/door", username="door", ip="192.0.2.10", extension="", caller_id="")
    [listed] = office.get("/acl-users")
    assert (listed["ip"], listed["ips"]) == ("192.0.2.10", ["192.0.2.10", "198.51.100.0/24"])
    office.put("/acl-users/door", **listed | {"ips": ["192.0.2.11"]})
    assert office.stored.acl_users[0].ips == ("192.0.2.11",)
    office.put("/acl-users/door", 422, ips=[])


def test_two_acl_users_share_an_address_only_while_their_extension_is_off(office):
    office.post("/acl-users", username="door", ips=["192.0.2.9", "::9"], extension="300", port=5062)
    office.post("/acl-users", 409, username="gate", ip="192.0.2.9", extension="300")
    office.put("/extensions/300", enabled=False)
    office.post("/acl-users", username="gate", ip="192.0.2.9", extension="300")
    office.put("/extensions/300", 409, enabled=True)
    office.delete("/acl-users/door")
    office.put("/extensions/300", enabled=True)
    assert office.stored.acl_users == (AclUser("gate", ("192.0.2.9", "::9"), "300", port=5062),)
