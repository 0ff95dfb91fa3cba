"""Log lines, each with the id of the request that caused it."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime

from core.setting import Settings
from core.settings import LOG_FORMAT, LOG_LEVEL

request_id: ContextVar[str] = ContextVar("request_id", default="")


class _Lines(logging.Formatter):
    """`extra={"fields": {...}}` adds fields to a line."""

    def __init__(self, process: str, as_json: bool) -> None:
        super().__init__()
        self._process, self._as_json = process, as_json

    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, UTC)
        trace = self.formatException(record.exc_info) if record.exc_info else ""
        if not self._as_json:
            message = json.dumps(record.getMessage(), ensure_ascii=False)[1:-1]
            line = f"{moment:%H:%M:%S} {self._process} {record.levelname.lower()}: {message}"
            return f"{line}\n{trace}".rstrip()
        fields = {
            "time": moment.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "process": self._process,
            "pid": record.process,
            "logger": record.name,
            "message": record.getMessage(),
            "request_id": request_id.get(),
            **getattr(record, "fields", {}),
            "exception": trace,
        }
        return json.dumps({name: it for name, it in fields.items() if it != ""}, default=str)


def configure(settings: Settings, process: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_Lines(process, settings[LOG_FORMAT] == "json"))
    logging.basicConfig(level=settings[LOG_LEVEL].upper(), handlers=[handler], force=True)
    # At lower levels these repeat our own lines, and urllib3 prints addresses with credentials.
    for library in ("alembic", "dramatiq", "urllib3", "flask_cors"):
        logging.getLogger(library).setLevel(logging.WARNING)
