"""A DNS server on loopback that answers from dicts."""

import socketserver
import threading

import dns.message
import dns.name
import dns.rcode
import dns.rdtypes.ANY.PTR
import dns.reversename
import dns.rrset


class DnsServer(socketserver.UDPServer):
    """`names` maps an address to its name. It keeps `silent`, or answers `rubbish`, on demand.

    `records` maps a name and a type, such as `("sip.example.test", "A")`, to a list of values.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.names, self.asked, self.silent, self.rubbish = {}, [], False, False
        self.records = {}
        self.address = f"127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        data, channel = self.request
        query = dns.message.from_wire(data)
        question = query.question[0].name
        kind = query.question[0].rdtype.name
        ip = dns.reversename.to_address(question) if kind == "PTR" else None
        if ip:
            self.server.asked.append(ip)
        if self.server.silent:
            return
        answer = dns.message.make_response(query)
        if name := self.server.names.get(ip):
            target = dns.name.Name([*name.encode().split(b"."), b""])
            record = dns.rdtypes.ANY.PTR.PTR("IN", "PTR", target)
            answer.answer.append(dns.rrset.from_rdata(question, 60, record))
        elif values := self.server.records.get((question.to_text(True), kind)):
            answer.answer.append(dns.rrset.from_text_list(question, 60, "IN", kind, values))
        else:
            answer.set_rcode(dns.rcode.NXDOMAIN)
        wire = answer.to_wire()
        channel.sendto(wire[::-1] if self.server.rubbish else wire, self.client_address)
