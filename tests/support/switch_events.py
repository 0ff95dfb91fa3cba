"""Events with the fields that a real switch sends, and a listener inside the test's process."""

import itertools
import threading
import uuid
from contextlib import contextmanager

from core.pbx.events import intake
from workers.pbx import listener

_sequence = itertools.count(1)


def event(name, fields=(), **variables):
    named = (
        {"Event-Name": "CUSTOM", "Event-Subclass": name} if "::" in name else {"Event-Name": name}
    )
    return {
        **named,
        "Core-UUID": "4d01a813-7059-4262-988e-f2709f49ebed",
        "Event-Sequence": str(next(_sequence)),
        **dict(fields),
        **{f"variable_{variable}": str(value) for variable, value in variables.items()},
    }


def hangup(caller, dialled, *, cause="NORMAL_CLEARING", talked=None, start=None, ip="", **ours):
    """The end of a calling leg. `ours` are the dialplan's variables, without their prefix."""
    fields = {
        "Unique-ID": str(uuid.uuid4()),
        "Call-Direction": "inbound",
        "Hangup-Cause": cause,
        "Caller-Caller-ID-Number": caller,
        "Caller-Destination-Number": dialled,
        "Caller-Network-Addr": ip,
    }
    return event(
        "CHANNEL_HANGUP_COMPLETE",
        fields,
        sip_network_ip=ip,
        start_epoch=int(start.timestamp()) if start else "",
        answer_epoch=0 if talked is None else 1797846380,
        billsec=talked or 0,
        **{f"sipwrapper_{name}": value for name, value in ours.items()},
    )


def outbound(number="+4930123456", **how):
    usual = {"direction": "outbound", "user": "alice", "extension": "101", "gateway": "main"}
    return hangup("alice", "030123456", number=number, **usual | how)


def inbound(caller="+4940555000", **how):
    usual = {"direction": "inbound", "gateway": "main", "number": "+4930555000", "callee": "101"}
    return hangup(caller, "030555000", **usual | how)


def far_leg(call, name="CHANNEL_HANGUP_COMPLETE", cause="NORMAL_CLEARING", **variables):
    fields = {"Unique-ID": str(uuid.uuid4()), "Call-Direction": "outbound", "Hangup-Cause": cause}
    return event(name, fields, call_uuid=call["Unique-ID"], **variables)


def refused_login(ip, user="alice", kind="REGISTER"):
    fields = {"network-ip": ip, "to-user": user, "registration-type": kind}
    return event("sofia::register_failure", fields)


def unanswered_challenge(ip, user="alice"):
    return event("sofia::wrong_call_state", {"network_ip": ip, "from_user": user})


def strangers_call(ip):
    return hangup("100", "900123", cause="CALL_REJECTED", ip=ip, refusal="unknown_source")


def registered(user, ip="192.0.2.10"):
    return event("sofia::register", {"from-user": user, "network-ip": ip})


def hear(pbx, *events):
    """Record the events as a listener would."""
    notices = [intake.notice(each, pbx.service.now()) for each in events]
    with pbx.service.unit() as unit:
        intake.record(unit, [each for each in notices if each])


def read(pbx, path, **query):
    response = pbx.client.get(f"/api/v1{path}", query_string=query)
    assert response.status_code == 200, response.json
    return response.json


def send(pbx, method, path, expected=(200, 201), **body):
    response = pbx.client.open(f"/api/v1{path}", method=method, json=body or None)
    assert response.status_code in expected, response.json
    return response.json


@contextmanager
def listening(pbx):
    stop = threading.Event()
    thread = threading.Thread(target=listener.run, args=(pbx.service, stop), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(120)
        assert not thread.is_alive()
