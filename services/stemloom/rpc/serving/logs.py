"""One JSON object a line on standard error. No line holds any content of a request."""

import json
import logging
import sys
import traceback
from datetime import UTC, datetime

_log = logging.getLogger("stemloom.server")


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info and record.exc_info[0]:
            # An exception's text may quote the input, so only its kind and place are kept.
            places = traceback.extract_tb(record.exc_info[2])
            entry["fault"] = record.exc_info[0].__name__
            entry["stack"] = [f"{place.filename}:{place.lineno}" for place in places]
        return json.dumps(entry)


def log_as_json(level: int) -> None:
    """Send all logging of this process to standard error."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonFormatter())
    logging.getLogger("stemloom").handlers.clear()
    logging.getLogger("stemloom").setLevel(level)
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)


def log_event(event: str, level: int = logging.INFO, **fields: object) -> None:
    _log.log(level, event, extra={"fields": fields})
