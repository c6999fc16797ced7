"""Logs on standard error: readable on a terminal, one JSON object a line anywhere else."""

import logging
import os
import sys
from collections.abc import MutableMapping
from typing import Any

import structlog

from connectors.errors import InputError

_LEVELS = ("debug", "info", "warning", "error")
_secrets: set[str] = set()


def keep_secret(*values: str | None) -> None:
    """Blank these wherever they turn up, as they may in a library's error."""
    _secrets.update(filter(None, values))


def _without_secrets(_logger: object, _method: str, entry: MutableMapping[str, Any]) -> MutableMapping[str, Any]:
    for secret in _secrets:
        for key, value in entry.items():
            if isinstance(value, str) and key not in ("level", "timestamp"):
                entry[key] = value.replace(secret, "***")
    return entry


class _StandardError(logging.Handler):
    """Looks the stream up each time, since a progress bar swaps it. A full disk must not stop the planning."""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            sys.stderr.write(self.format(record) + "\n")
            sys.stderr.flush()
        except (OSError, ValueError):
            pass


def logger() -> structlog.stdlib.BoundLogger:
    """For a command that sets up its logs only once it has something to say."""
    if not structlog.is_configured():
        configure()
    return structlog.stdlib.get_logger()


def configure(level: str = "info") -> None:
    """ROADSTEAD_LOG_LEVEL overrides `level`."""
    level = (os.environ.get("ROADSTEAD_LOG_LEVEL") or level).strip().lower()
    if level not in _LEVELS:
        raise InputError(f'ROADSTEAD_LOG_LEVEL "{level}" is not a level. Use one of {", ".join(_LEVELS)}.')
    terminal = sys.stderr.isatty()
    common: list[structlog.typing.Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="%H:%M:%S" if terminal else "iso", utc=not terminal),
    ]
    renderer: structlog.typing.Processor = structlog.processors.JSONRenderer()
    if terminal:
        renderer = structlog.dev.ConsoleRenderer(
            colors="NO_COLOR" not in os.environ,
            sort_keys=False,
            pad_event_to=18,
            exception_formatter=structlog.dev.plain_traceback,
        )
    handler = _StandardError()
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            foreign_pre_chain=common,
            processors=[
                structlog.stdlib.ProcessorFormatter.remove_processors_meta,
                structlog.processors.format_exc_info,
                _without_secrets,
                renderer,
            ],
        )
    )
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    logging.getLogger("roadstead").setLevel(level.upper())
    # The client logs each retry, and at its debug level each byte. The bus reports what matters, once.
    logging.getLogger("kafka").setLevel(logging.WARNING if level == "debug" else logging.CRITICAL + 1)
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, *common, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=lambda *_: logging.getLogger("roadstead"),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
