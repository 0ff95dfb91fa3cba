"""The users: how each proves who it is, and what its calls carry."""

import hashlib

from core.pbx.render import markup, names
from core.pbx.render.active import Active, User, bracketed
from core.pbx.render.names import Variable
from core.pbx.telephony import numbers
from core.pbx.telephony.snapshot import AclUser


def section(active: Active) -> markup.Lines:
    contact = f"${{sofia_contact({names.INTERNAL_PROFILE}/${{dialed_user}}@${{dialed_domain}})}}"
    params = {
        "dial-string": contact,
        "allow-empty-password": "false",
        # Unlike a profile's lists, this one blocks without letting the others in unasked.
        "auth-acl": names.PHONES_ACL,
    }
    users = markup.element("users", {}, *(_user(active, user) for user in active.users.values()))
    domain = markup.element(
        "domain",
        {"name": active.settings.fs_domain},
        markup.element("params", {}, markup.pairs("param", params)),
        markup.element("groups", {}, markup.element("group", {"name": "default"}, users)),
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
            params["dial-string"] = f"sofia/{names.INTERNAL_PROFILE}/{target}"
    else:
        login = f"{user.username}:{active.settings.fs_domain}:{user.password}"
        params = {"a1-hash": hashlib.md5(login.encode(), usedforsecurity=False).hexdigest()}
    return markup.element(
        "user",
        attributes,
        markup.element("params", {}, markup.pairs("param", params)),
        markup.element("variables", {}, markup.pairs("variable", variables(active, user))),
    )
