"""A hub with one of everything that its pages show."""

import re

from core.hub.monitoring import detection
from tests.support.license_server import call, licence


def fill(hub, name, receiver):
    """Whatever can have a name is called `name`. The first of each kind has the id 1."""

    def post(path, **body):
        response = hub.client.post(path, json=body)
        assert response.status_code < 300, response.text

    hub.configure(SIPWRAPPER_WEBHOOK_ALLOWED_NETWORKS="127.0.0.0/8")
    post("/api/admin/webhooks", url=receiver.url, description=name)
    _, key = licence(hub, tenantId=name, durationMonths=1)
    hub.travel(days=5)
    for number in range(13):
        call(hub, "activate", key, f"{name} {number}", machine_name=name)
    hub.run(detection.DETECT)
    post("/api/releases", version="1.2.0", download_url="https://dl.example/1", release_notes=name)
    post("/api/resources", type=name, identifiers=[name, "second"])
    post("/api/resources/allocate", license_id=1, resource_ids=[1])
    post("/api/admin/api-keys", user=name, role="viewer")
    post("/leads/api/institutions", name=name, type=name, city=name, notes=name)
    post("/leads/api/institutions/1/contacts", name=name, email="ada@lead.example")
    post("/leads/api/institutions/1/activities", summary=name)


def addresses(hub):
    """Of every page of the hub's own, with the id 1 where one is needed."""
    return [
        re.sub(r"<[^>]+>", "1", rule.rule)
        for rule in hub.app.url_map.iter_rules()
        if "GET" in rule.methods
        and hub.app.view_functions[rule.endpoint].__module__.startswith("webapp.hub.pages.")
    ]
