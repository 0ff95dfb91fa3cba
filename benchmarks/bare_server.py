"""The baseline of a route: Flask with one query, on the service's store and under its gunicorn."""

from typing import Any

from flask import Flask, request
from sqlalchemy import bindparam, create_engine, select

from cli.commands import web
from core.hub.licenses.tables import License
from core.jobs.tables import Job
from core.service import Service

_STATUS = select(License.status).where(License.plain_key == bindparam("key"))
_STATE = select(Job.state).where(Job.id == bindparam("id"))


def create_app(service: Service) -> Flask:
    app, engine = Flask(__name__), create_engine(service.store.url)

    @app.post("/api/license/verify")
    def verify() -> dict[str, Any]:
        key = request.get_json()["license_key"].replace("-", "")
        with engine.connect() as connection:
            return {"valid": connection.scalar(_STATUS, {"key": key}) == "active"}

    @app.get("/api/v1/license")
    @app.get("/api/v1/jobs/<job_id>")
    def read(job_id: str = "") -> dict[str, Any]:
        with engine.connect() as connection:
            return {"state": connection.scalar(_STATE, {"id": job_id}), "licensed": True}

    return app


if __name__ == "__main__":
    web.create_app = create_app
    web.command()
