"""The far end of a call: a phone or a provider that answers and remembers what it was sent."""

import contextlib
import hashlib
import re
import threading
from dataclasses import dataclass
from urllib.parse import unquote

from tests.support.waiting import until


@dataclass(frozen=True)
class Request:
    text: str

    @property
    def method(self):
        return self.text.split()[0]

    @property
    def number(self):
        return unquote(re.match(r"\S+ sip:([^@ ]*)", self.text)[1])

    def header(self, name):
        found = re.search(rf"(?im)^{name}: *(.*?)\r$", self.text)
        return found[1] if found else ""


class SipPeer:
    """Answers an INVITE with `answer`: 200 picks up, 180 rings on, any other code refuses.

    With a `password` it challenges, as a provider does. `calls` and `registrations` hold the
    requests that it let in, `logins` their digest users, and `refused` those with a wrong password.
    `redirect_to` is the Contact of a 302.
    """

    def __init__(self, udp_socket, ip, port, *, password=None, answer=200):
        self.ip, self.port, self.password, self.answer = ip, port, password, answer
        self.redirect_to, self.realm = None, "provider"
        self.calls, self.registrations, self.refused, self.logins = [], [], [], []
        self._ringing = {}
        self._replies = {}
        self._socket = udp_socket
        self._socket.bind((ip, port))
        self._socket.settimeout(0.05)
        self._closed = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def numbers(self):
        return [call.number for call in self.calls]

    def registered_uri(self):
        """Waits for a registration, and gives the address at which to call it."""
        until(lambda: self.registrations)
        return re.search(r"<(.*?)>", self.registrations[-1].header("Contact"))[1]

    def pick_up(self):
        """Answers the calls that still ring."""
        for call_id in list(self._ringing):
            invite, sender = self._ringing.pop(call_id)
            self._socket.sendto(self._response(invite, 200), sender)

    def close(self):
        self._closed = True
        self._thread.join()
        self._socket.close()

    def _serve(self):
        while not self._closed:
            with contextlib.suppress(TimeoutError):
                data, sender = self._socket.recvfrom(65536)
                request = Request(data.decode(errors="replace"))
                if data.strip() and request.method not in ("SIP/2.0", "ACK"):
                    # A repeated request gets the same reply, and is recorded once.
                    key = (request.header("Call-ID"), request.header("CSeq"))
                    if key not in self._replies:
                        self._replies[key] = self._handle(request, sender)
                    for reply in self._replies[key]:
                        self._socket.sendto(reply, sender)

    def _handle(self, request, sender):
        call_id = request.header("Call-ID")
        if request.method in ("INVITE", "REGISTER") and self.password is not None:
            if not request.header("Authorization"):
                challenge = f'WWW-Authenticate: Digest realm="{self.realm}", nonce="4f2a"'
                return [self._response(request, 401, challenge)]
            if not self._is_authentic(request):
                self.refused.append(request)
                return [self._response(request, 403)]
        if request.method == "REGISTER":
            contact, expires = request.header("Contact"), request.header("Expires")
            if expires != "0" and "expires=0" not in contact:
                self.registrations.append(request)
            return [self._response(request, 200, f"Contact: {contact}", f"Expires: {expires}")]
        if request.method == "INVITE" and "tag=" not in request.header("To"):
            if (answer := self.answer) == 180:
                self._ringing[call_id] = request, sender
            self.calls.append(request)
            return [self._response(request, answer)]
        if request.method == "CANCEL" and (ringing := self._ringing.pop(call_id, None)):
            return [self._response(request, 200), self._response(ringing[0], 487)]
        return [self._response(request, 200)]

    def _is_authentic(self, request):
        def md5(*parts):
            return hashlib.md5(":".join(parts).encode()).hexdigest()

        given = dict(re.findall(r'(\w+)="([^"]*)"', request.header("Authorization")))
        self.logins.append(given["username"])
        secret = md5(given["username"], self.realm, self.password)
        return given["response"] == md5(secret, "4f2a", md5(request.method, given["uri"]))

    def _response(self, request, status, *headers):
        to = request.header("To")
        lines = [f"SIP/2.0 {status} Reply", f"To: {to}" + ("" if "tag=" in to else ";tag=peer")]
        lines += [f"{name}: {request.header(name)}" for name in ("Via", "From", "Call-ID", "CSeq")]
        body = ""
        if request.method == "INVITE":
            contact = self.redirect_to if status == 302 else f"sip:peer@{self.ip}:{self.port}"
            lines.append(f"Contact: <{contact}>")
            if status == 200:
                lines.append("Content-Type: application/sdp")
                body = (
                    f"v=0\r\no=- 1 1 IN IP4 {self.ip}\r\ns=-\r\nc=IN IP4 {self.ip}\r\nt=0 0\r\n"
                    "m=audio 9000 RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\n"
                )
        return "\r\n".join([*lines, *headers, f"Content-Length: {len(body)}", "", body]).encode()
