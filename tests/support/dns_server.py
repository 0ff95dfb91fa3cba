"""A DNS server on loopback that answers reverse look-ups from a dict."""

import socketserver
import threading

import dns.message
import dns.name
import dns.rcode
import dns.rdtypes.ANY.PTR
import dns.reversename
import dns.rrset


class DnsServer(socketserver.UDPServer):
    """`names` maps an address to its name. It keeps `silent`, or answers `rubbish`, on demand."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.names, self.asked, self.silent, self.rubbish = {}, [], False, False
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
        ip = dns.reversename.to_address(question)
        self.server.asked.append(ip)
        if self.server.silent:
            return
        answer = dns.message.make_response(query)
        if name := self.server.names.get(ip):
            target = dns.name.Name([*name.encode().split(b"."), b""])
            record = dns.rdtypes.ANY.PTR.PTR("IN", "PTR", target)
            answer.answer.append(dns.rrset.from_rdata(question, 60, record))
        else:
            answer.set_rcode(dns.rcode.NXDOMAIN)
        wire = answer.to_wire()
        channel.sendto(wire[::-1] if self.server.rubbish else wire, self.client_address)
