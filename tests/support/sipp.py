"""The near end of a call: sipp, which registers and dials."""

import re
import socket
import subprocess
import uuid

from tests.support.waiting import until

_REFUSALS = (400, 403, 404, 405, 408, 480, 482, 483, 484, 486, 487, 488, 500, 501, 502, 503, 603)
_VIA = "Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]"
_SDP = """Content-Type: application/sdp
Content-Length: [len]

v=0
o=- 1 1 IN IP4 [local_ip]
s=-
c=IN IP4 [local_ip]
t=0 0
m=audio [media_port] RTP/AVP 8
a=rtpmap:8 PCMA/8000"""
_EMPTY = "Content-Length: 0"


def _send(*lines, attributes='retrans="500"'):
    message = "\n".join(filter(None, lines))
    return f"<send {attributes}><![CDATA[\n{message}\n\n]]></send>"


def _expect(codes, label=None, attributes=""):
    jump = f'next="{label}"' if label else ""
    return "".join(f'<recv response="{c}" optional="true" {jump} {attributes}/>' for c in codes)


def registration(name, domain, contact):
    def register(number, authentication=""):
        return _send(
            f"REGISTER sip:{domain} SIP/2.0",
            _VIA,
            f"From: <sip:{name}@{domain}>;tag=1\nTo: <sip:{name}@{domain}>",
            f"Call-ID: [call_id]\nCSeq: {number} REGISTER\nContact: <sip:{name}@{contact}>",
            "Max-Forwards: 70\nExpires: 600\nUser-Agent: sipp",
            authentication,
            _EMPTY,
        )

    return [
        register(1),
        _expect((200, *_REFUSALS), "end"),
        '<recv response="401" auth="true"/>',
        register(2, "[authentication]"),
        _expect((401, *_REFUSALS), "end"),
        '<recv response="200"/><label id="end"/><nop/>',
    ]


def invitation(uri, to, caller, headers, logs_in):
    """Once answered, the call lasts until sipp is sent a MESSAGE with its Call-ID."""
    dialog = f"From: <sip:{caller}>;tag=1\nCall-ID: [call_id]\nMax-Forwards: 70"

    def invite(authentication=""):
        contact = "Contact: <sip:caller@[local_ip]:[local_port]>"
        start = f"INVITE {uri} SIP/2.0\n{_VIA}\n{dialog}\nTo: <sip:{to}>\nCSeq: [cseq] INVITE"
        return (
            _send(start, contact, *headers, authentication, _SDP)
            + _expect((100, 180, 183))
            + _expect((200,), "answered", 'rrs="true"')
            + _expect(_REFUSALS, "refused")
            + '<recv response="407" auth="true"/>'
        )

    def ack(target, via, attributes=""):
        start = f"ACK {target} SIP/2.0\n{via}\n{dialog}\n[last_To:]\nCSeq: [cseq] ACK"
        return _send(start, _EMPTY, attributes=attributes)

    bye = f"BYE [next_url] SIP/2.0\n{_VIA}\n{dialog}\n[last_To:]\nCSeq: 9 BYE"
    return [
        invite(),
        *([ack(uri, "[last_Via:]"), invite("[authentication]")] if logs_in else []),
        '<label id="refused"/>',
        ack(uri, "[last_Via:]", 'next="end"'),
        '<label id="answered"/>',
        ack("[next_url]", _VIA),
        '<recv request="MESSAGE"/>',
        _send(bye, _EMPTY),
        '<recv response="200"/><label id="end"/><nop/>',
    ]


class Sipp:
    """One run of a scenario. `target` and `source` are pairs of an address and a port."""

    def __init__(self, network, folder, scenario, target, source, user, password):
        self._network, self._source, self._password = network, source, password
        self._call_id = uuid.uuid4().hex
        path = folder / f"{self._call_id}.xml"
        path.write_text(f'<?xml version="1.0"?>\n<scenario>{"".join(scenario)}</scenario>\n')
        self._trace = path.with_suffix(".log")
        self._trace.touch()
        command = ["sipp", f"{target[0]}:{target[1]}", "-sf", path, "-m", 1, "-r", 100, "-nostdin"]
        command += ["-i", source[0], "-p", source[1], "-mi", source[0], "-mp", source[1] + 2]
        command += ["-ci", "127.0.0.1", "-cid_str", self._call_id, "-au", user or "nobody"]
        command += ["-ap", password or "none", "-trace_msg", "-message_file", self._trace]
        self._process = network.start(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    @property
    def transcript(self):
        return self._trace.read_bytes().decode(errors="replace")

    @property
    def status(self):
        """Waits for the final SIP status, past any challenge that can be answered."""
        until(lambda: self._process.poll() is not None or self._answer())
        statuses = re.findall(r"(?m)^SIP/2.0 ([2-6]\d\d)", self.transcript)
        assert statuses, f"sipp got no final status:\n{self.transcript}"
        return 200 if "200" in statuses else int(statuses[-1])

    def hang_up(self):
        """True if the call was still up, and ended in good order."""
        if not (self.status == 200 and (to := self._answer())):
            return False
        cue = (
            "MESSAGE sip:sipp SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK1\r\n"
            f"From: <sip:test>;tag=2\r\n{to}\r\nCall-ID: {self._call_id}\r\nCSeq: 1 MESSAGE\r\n"
            "Content-Length: 0\r\n\r\n"
        )
        with self._network.socket(socket.SOCK_DGRAM) as sender:
            sender.sendto(cue.encode(), self._source)
        return self._process.wait(60) == 0

    def _answer(self):
        """The To header of an answered call that sipp has acknowledged."""
        found = re.search(r"(?ms)^SIP/2.0 200.*?^ACK .*?^(To: [^\r\n]*)\r?\n", self.transcript)
        return found and found[1]
