"""The baseline of a route: Flask with one query, on the hub's store and under its gunicorn."""

from typing import Any

from flask import Flask, request
from sqlalchemy import bindparam, create_engine, select

from cli.commands import web
from core.hub.licenses.tables import License
from core.service import Service

_STATUS = select(License.status).where(License.plain_key == bindparam("key"))


def create_app(service: Service) -> Flask:
    app, engine = Flask(__name__), create_engine(service.store.url)

    @app.post("/api/license/verify")
    def verify() -> dict[str, Any]:
        key = request.get_json()["license_key"].replace("-", "")
        with engine.connect() as connection:
            return {"valid": connection.scalar(_STATUS, {"key": key}) == "active"}

    return app


if __name__ == "__main__":
    web.create_app = create_app
    web.command()
