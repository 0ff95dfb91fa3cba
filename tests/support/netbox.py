"""NetBox for tests: the one that the environment names, or a stand-in for the routes that we use.

The stand-in follows `netbox/ipam/api/views.py` of NetBox 4.6.
"""

import itertools
import os
import threading
from ipaddress import ip_address, ip_interface, ip_network

from flask import Flask, abort, request
from werkzeug.serving import make_server

from tests.support.harness import QuietHandler
from tests.support.processes import Api

REAL_URL = os.environ.get("SIPWRAPPER_TEST_NETBOX_URL")
TOKEN = os.environ.get("SIPWRAPPER_TEST_NETBOX_TOKEN", "nbt_key.token-of-the-tests")


class NetBox:
    """It removes what the test has added when it is closed."""

    def __init__(self):
        self._server, self._added = None, []
        if not REAL_URL:
            self._server = make_server("127.0.0.1", 0, _stand_in(), request_handler=QuietHandler)
            threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        self.url = REAL_URL or f"http://127.0.0.1:{self._server.port}"
        self._api = Api(f"{self.url}/api/ipam")
        self._api.headers = {"Authorization": f"Bearer {TOKEN}"}
        self._before = {it["id"] for it in self._listed()}

    def add(self, kind, **values):
        response = self._api.post(f"/{kind}/", json=values)
        assert response.status_code == 201, response.text
        self._added.append(f"/{kind}/{response.json()['id']}/")
        return response.json()["id"]

    @property
    def addresses(self):
        """Their descriptions, by address."""
        return {it["address"]: it["description"] for it in self._new()}

    def close(self):
        for path in [*(f"/ip-addresses/{it['id']}/" for it in self._new()), *self._added]:
            self._api.delete(path)
        if self._server:
            self._server.shutdown()

    def _listed(self):
        return self._api.get("/ip-addresses/?limit=1000").json()["results"]

    def _new(self):
        return [it for it in self._listed() if it["id"] not in self._before]


def _stand_in():
    app, ids = Flask(__name__), itertools.count(1)
    stored = {"prefixes": {}, "ip-ranges": {}, "ip-addresses": {}}

    def store(kind, values):
        number = next(ids)
        url = f"{request.host_url}api/ipam/{kind}/{number}/"
        stored[kind][number] = {"id": number, "url": url, "description": "", **values}
        return stored[kind][number], 201

    @app.before_request
    def check_token():
        if request.headers.get("Authorization") != f"Bearer {TOKEN}":
            return {"detail": "Invalid token"}, 403
        return None

    @app.post("/api/ipam/<kind>/")
    def create(kind):
        return store(kind, request.json)

    @app.get("/api/ipam/<kind>/")
    def find(kind):
        wanted = request.args.get("description")
        found = [it for it in stored[kind].values() if wanted in (None, it["description"])]
        return {"count": len(found), "next": None, "previous": None, "results": found}

    @app.get("/api/ipam/<kind>/<int:number>/")
    def read(kind, number):
        return stored[kind].get(number) or abort(404)

    @app.delete("/api/ipam/<kind>/<int:number>/")
    def delete(kind, number):
        return ("", 204) if stored[kind].pop(number, None) else abort(404)

    @app.post("/api/ipam/<kind>/<int:number>/available-ips/")
    def allocate(kind, number):
        parent = read(kind, number)
        if kind == "prefixes":
            network = ip_network(parent["prefix"])
            candidates = network.hosts()
        else:
            first, last = (ip_interface(parent[it]) for it in ("start_address", "end_address"))
            network, candidates = first.network, map(ip_address, range(int(first), int(last) + 1))
        taken = {ip_interface(it["address"]).ip for it in stored["ip-addresses"].values()}
        if free := next((it for it in candidates if it not in taken), None):
            return store("ip-addresses", {**request.json, "address": f"{free}/{network.prefixlen}"})
        return {"detail": "Insufficient resources"}, 409

    return app
