"""A tenant's view of a hub, for tests of the back office."""

PASSWORD = "secure_password"


class Office:
    """A new tenant with an admin who is logged in. Every call checks the status it expects."""

    def __init__(self, hub, tenant="demo-alpha"):
        hub.configure(SIPWRAPPER_OFFICE_LOGINS_PER_MINUTE=0)
        self.hub, self.tenant, self.username = hub, tenant, f"admin@{tenant}.example"
        made = hub.client.post("/api/office/tenants", json={"id": tenant, "name": tenant.title()})
        assert made.status_code == 201, made.json
        user = {"username": self.username, "password": PASSWORD, "tenant_id": tenant}
        assert hub.client.post("/api/office/users", json=user).status_code == 201
        self.log_in()

    def log_in(self):
        credentials = {"username": self.username, "password": PASSWORD}
        self.tokens = self.hub.anonymous.post("/api/auth/token", json=credentials).json
        self.client = self.hub.client_with(None)
        bearer = f"Bearer {self.tokens['access_token']}"
        self.client.usual |= {"Authorization": bearer, "X-Tenant-ID": self.tenant}

    def call(self, method, path, status, body=None, **options):
        response = self.client.open(path, method=method, json=body, **options)
        assert response.status_code == status, response.text
        return response.json if response.data else None

    def get(self, path, status=200, /, **query):
        return self.call("GET", path, status, query_string=query or None)

    def post(self, path, status=200, /, **body):
        return self.call("POST", path, status, body)

    def create(self, path, /, **body):
        return self.post(path, 201, **body)

    def customer(self, **facts):
        usual = {"name": "Ada", "email": "ada@customer.example", "phone": "+15550100"}
        return self.create("/api/billing/customers", **usual | facts)["id"]

    def service(self, customer_id, **facts):
        usual = {"service_type": "sip_wrapper", "service_name": "PBX"}
        body = {"customer_id": customer_id, **usual, **facts}
        return self.create("/api/services/lifecycle/provision", **body)

    def status_of(self, service):
        return self.get(f"/api/services/lifecycle/{service['id']}")["status"]

    def invoice(self, customer_id, amount=10_000, **facts):
        lines = [{"description": "Monthly fee", "amount": amount}]
        body = {"customer_id": customer_id, "lines": lines, "due_in_days": 0, **facts}
        return self.create("/api/billing/invoices", **body)

    def pay(self, invoice, amount, status=201, **facts):
        body = {"invoice_id": invoice["id"], "amount": amount, **facts}
        return self.post("/api/billing/payments", status, **body)

    def pool(self, cidr="10.100.0.0/24", **facts):
        return self.create("/api/ip-pools", **{"name": "residential_pool_1", "cidr": cidr} | facts)

    def subscriber(self, customer_id, username="john.doe@alpha.com", status=201, /, **facts):
        body = {"customer_id": customer_id, "username": username, "password": PASSWORD, **facts}
        return self.post("/api/subscribers", status, **body)

    def step(self, service_id, step, status=200, **body):
        reason = {"reason": "Because"} if step in ("suspend", "terminate") else {}
        return self.post(f"/api/services/lifecycle/{service_id}/{step}", status, **reason | body)

    def campaign(self, *actions, **facts):
        """Each action is its type and its delay in days."""
        templates = {"email": "payment_reminder_1", "sms": "payment_alert"}
        steps = [
            {"type": kind, "delay_days": days}
            | ({"template": templates[kind]} if kind in templates else {})
            for kind, days in actions
        ]
        body = {"name": "Recovery", "trigger_after_days": 0, "actions": steps, **facts}
        return self.create("/api/billing/dunning/campaigns", **body)

    def execution(self, invoice):
        found = self.get("/api/billing/dunning/executions", invoice_id=invoice["id"])["results"]
        return found[0] if found else None

    def days_pass(self, days):
        """And enough minutes for the clock to look at dunning again."""
        self.hub.travel(days=days, minutes=6)
        self.hub.tick()
        self.log_in()


def refused_fields(answer):
    assert answer["error"]["code"] == "VALIDATION_ERROR"
    return [error["field"] for error in answer["error"]["details"]["errors"]]


def usage(customer_id, **facts):
    return {
        "subscription_id": "sub_abc123",
        "customer_id": customer_id,
        "usage_type": "data_transfer",
        "quantity": 15.5,
        "unit": "GB",
        "unit_price": 0.10,
        "period_start": "2025-10-14T11:00:00Z",
        "period_end": "2025-10-14T12:00:00Z",
        **facts,
    }
