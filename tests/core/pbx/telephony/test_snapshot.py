from core.pbx.telephony.snapshot import (
    AclUser,
    Configuration,
    Gateway,
    SipUser,
    SwitchSettings,
)

OFFICE = Configuration(
    users=(SipUser("alice", "phone-sécret", "101", enabled=False),),
    acl_users=(AclUser("agent", ("192.0.2.1", "2001:db8::/64")),),
    gateways=(Gateway("trunk", "sip.example.com", username="u", password="trunk-secret"),),
    settings=SwitchSettings(fs_internal_port=5070),
    whitelist_enabled=True,
)


def test_json_gives_the_same_configuration_back():
    assert Configuration.from_json(OFFICE.to_json()) == OFFICE


def test_fields_that_a_stored_generation_lacks_get_their_defaults():
    older = Configuration.from_dict({"gateways": [{"name": "trunk", "retired_field": 1}]})
    assert older == Configuration(gateways=(Gateway("trunk"),))


def test_passwords_stay_out_of_repr_and_of_the_public_form():
    for shown in (repr(OFFICE), str(OFFICE.to_dict(passwords=False))):
        assert "alice" in shown
        assert "cret" not in shown


def test_gateway_without_credentials_does_not_register():
    assert OFFICE.gateways[0].registers
    assert not Gateway("trunk", "192.0.2.1", register=True).registers
