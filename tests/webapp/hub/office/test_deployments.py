from tests.support.back_office import Office, refused_fields
from tests.support.license_server import call

INSTANCES, STATS = "/api/v1/deployment/instances", "/api/v1/deployment/stats"


def register(office, **facts):
    return office.create(INSTANCES, **{"name": "pbx", "template_name": "k8s_prod"} | facts)


def test_the_three_documented_statistics(hub, office):
    size = {"cpu": 4, "memory": 16, "storage": 100}
    register(office, template_display_name="Kubernetes - Production", **size)
    register(office, state="failed", **size)
    register(office, template_name="edge_gateway", state="provisioning")
    register(Office(hub, "beta"), **size)
    assert office.get(STATS) == {
        "total_instances": 3,
        "states": {"active": 1, "provisioning": 1, "failed": 1, "suspended": 0},
        "health": {"healthy": 0, "degraded": 0, "unhealthy": 3},
    }
    assert office.get(f"{STATS}/templates") == {
        "templates": [
            {
                "template_name": "k8s_prod",
                "display_name": "Kubernetes - Production",
                "instances": 2,
            },
            {"template_name": "edge_gateway", "display_name": "edge_gateway", "instances": 1},
        ],
        "total_templates": 2,
        "total_instances": 3,
    }
    sums = {"total_cpu": 8, "total_memory": 32, "total_storage": 200}
    assert office.get(f"{STATS}/resources", tenant_id="demo-alpha") == sums
    office.get(STATS, 403, tenant_id="beta")
    assert hub.client.get(STATS).json["total_instances"] == 4
    assert hub.client.get(f"{STATS}/resources?tenant_id=beta").json["total_cpu"] == 4


def test_health_follows_the_heartbeats_of_the_license(hub, office, customer):
    def seen(deployment):
        shown = office.get(f"{INSTANCES}/{deployment['id']}")
        return shown["state"], shown["health"]

    service = office.service(customer)
    key = service["license_key"]
    pbx, other = register(office, license_key=key), register(office, license_key=key, server_id="x")
    assert seen(pbx) == ("active", "unhealthy")
    call(hub, "activate", key)
    assert (seen(pbx), seen(other)) == (("active", "healthy"), ("active", "unhealthy"))
    office.days_pass(2)
    assert seen(pbx) == ("active", "degraded")
    office.days_pass(6)
    assert seen(pbx) == ("active", "unhealthy")
    call(hub, "verify", key)
    assert office.get(STATS)["health"] == {"healthy": 1, "degraded": 0, "unhealthy": 1}
    office.step(service["id"], "suspend")
    assert seen(pbx) == ("suspended", "unhealthy")
    foreign = Office(hub, "beta").post(INSTANCES, 422, name="x", template_name="x", license_key=key)
    assert refused_fields(foreign) == ["license_key"]
