"""The users: how each proves who it is, and what its calls carry."""

import hashlib

from core.pbx.render import markup, names
from core.pbx.render.active import Active, User, bracketed
from core.pbx.render.names import Variable
from core.pbx.telephony import numbers
from core.pbx.telephony.snapshot import AclUser

# Challenged on a leg without credentials, the switch would answer with those of the gateway that
# the realm names, so a phone could collect a digest of a provider's password.
_NO_CREDENTIALS = "{sip_auth_username=none,sip_auth_password=none}"
_CONTACT = "sipwrapper_contact_"
# What the dial string reads in place of an address that fails its check.
NO_CONTACT = f"{_CONTACT}=error/user_not_registered"
# Percent-encoded, and free of what separates or quotes the legs of a dial string.
_ONE_ADDRESS = "^(?!.*%7[BCD])(?!.*%5C)(?!.*%20)(?!.*%3A_%3A)[A-Za-z0-9/._~*!%-]+$"


def contact_look_up(user: str, domain: str) -> str:
    """What the dialplan must `set` before it rings a phone.

    A phone chooses its own address, and one with a comma in it would dial any gateway. So it is
    read once, and the dial string checks that copy. `set` expands twice; the backslash saves the
    look-up for the second time, so that its result is never expanded.
    """
    return rf"{_CONTACT}{user}=\${{sofia_contact({names.INTERNAL_PROFILE}/{user}@{domain})}}"


def _phone_dial_string() -> str:
    def read(user: str) -> str:
        # Plain `${name}` would expand what the variable holds.
        return f"${{uuid_getvar(${{uuid}} {_CONTACT}{user})}}"

    user = "${dialed_user}"
    user_if_safe = f"${{regex(${{url_encode({read(user)})}}|{_ONE_ADDRESS}|{user}|n)}}"
    return _NO_CREDENTIALS + read(user_if_safe)


def section(active: Active) -> markup.Lines:
    params = {
        "dial-string": _phone_dial_string(),
        "allow-empty-password": "false",
        # Unlike a profile's lists, this one blocks without letting the others in unasked.
        "auth-acl": names.PHONES_ACL,
    }
    groups = (
        markup.element(
            "group",
            {"name": "users"},
            markup.element("users", {}, *(_user(active, user) for user in batch)),
        )
        for batch in markup.batches(active.users.values())
    )
    domain = markup.element(
        "domain",
        {"name": active.settings.fs_domain},
        markup.element("params", {}, markup.pairs("param", params)),
        markup.element("groups", {}, *groups),
    )
    return markup.element("section", {"name": "directory"}, domain)


def variables(active: Active, user: User) -> dict[str, str]:
    """What the dialplan knows of a caller. Nothing in it comes from the request."""
    number, name = "", ""
    defaults = active.configuration.defaults
    for caller_id in filter(None, (user.caller_id, defaults.caller_id)):
        number, name = _first_of_each(active, caller_id, number, name)
    number, name = _first_of_each(active, active.settings.outbound_caller_id, number, name)
    number = number or user.extension or user.username
    own_name = "" if numbers.phone_number(user.caller_id) else user.caller_id
    return {
        "user_context": names.USERS_CONTEXT,
        "effective_caller_id_number": user.extension or user.username,
        "effective_caller_id_name": own_name or user.username,
        Variable.USER: user.username,
        Variable.EXTENSION: user.extension,
        Variable.USER_GATEWAY: active.user_gateways.get(user.username, ""),
        Variable.CALLER_NUMBER: number,
        Variable.CALLER_NAME: name or number,
    }


def _first_of_each(active: Active, caller_id: str, number: str, name: str) -> tuple[str, str]:
    if digits := numbers.phone_number(caller_id):
        return number or active.country.normalise(digits) or digits, name
    return number, name or caller_id


def _user(active: Active, user: User) -> markup.Lines:
    attributes = {"id": user.username}
    if isinstance(user, AclUser):
        if networks := active.not_blacklisted(user.ips):
            attributes["cidr"] = ",".join(map(str, networks))
        params = {"sip-forbid-register": "true"}
        if address := active.call_address(user):
            target = f"{user.extension or user.username}@{bracketed(address)}:{user.port}"
            params["dial-string"] = f"{_NO_CREDENTIALS}sofia/{names.INTERNAL_PROFILE}/{target}"
    else:
        login = f"{user.username}:{active.settings.fs_domain}:{user.password}"
        params = {"a1-hash": hashlib.md5(login.encode(), usedforsecurity=False).hexdigest()}
    return markup.element(
        "user",
        attributes,
        markup.element("params", {}, markup.pairs("param", params)),
        markup.element("variables", {}, markup.pairs("variable", variables(active, user))),
    )
