"""A pbx's configuration, driven through its API."""

from core.pbx.telephony import consistency, stored


class Office:
    """Each call must answer `status`, and returns the body."""

    def __init__(self, pbx):
        self.pbx = pbx

    def call(self, method, path, status=200, /, **body):
        answer = self.pbx.client.open(f"/api/v1{path}", method=method, json=body or None)
        assert answer.status_code == status, answer.text
        return answer.json

    def get(self, path):
        return self.call("GET", path)

    def post(self, path, status=200, /, **body):
        return self.call("POST", path, status, **body)

    def put(self, path, status=200, /, **body):
        return self.call("PUT", path, status, **body)

    def delete(self, path, status=200, /, **body):
        return self.call("DELETE", path, status, **body)

    def furnish(self):
        """Ann on 100, Bob on 200, and the gateways `trunk` and `spare`."""
        for name, number in (("ann", "100"), ("bob", "200")):
            self.post("/extensions", extension=number, description="", enabled=True)
            self.post("/users", username=name, password=f"{name}s-secret", extension=number)
        self.post("/gateways", name="trunk", host="192.0.2.1", username="me", password="its-secret")
        self.post("/gateways", name="spare", host="192.0.2.2")
        return self

    @property
    def stored(self):
        """The stored configuration, which must be consistent whenever a test looks at it."""
        with self.pbx.service.reading() as unit:
            configuration = stored.read(unit)
        assert consistency.problems(configuration) == []
        return configuration

    def told(self, category, last):
        """The last audit entries of a category, as `action: details`."""
        entries = self.pbx.audit(category=category, success=True)[-last:]
        return [f"{entry.action}: {entry.details}" for entry in entries]
