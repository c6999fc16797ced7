"""How to reach the brokers, and the clients' settings: the library's defaults would skip events."""

import atexit
import logging
import re
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer
from kafka.errors import KafkaError

from connectors.bus import TakenOverError
from connectors.errors import InputError, RunError
from connectors.text import shown
from connectors.wire import MAX_EVENT_BYTES

PATIENCE_SECONDS = 10
_PROTOCOLS = ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL")
_MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")
_SERVER = re.compile(r"(\[[0-9a-fA-F:.]+\]|[\w.-]+)(?::(\d{1,5}))?")

_BOOTSTRAP_LOG = logging.getLogger("kafka.net.manager")
_BOOTSTRAP_LOG.setLevel(logging.WARNING)
_BOOTSTRAP_LOG.propagate = False
_BOOTSTRAP_LOG.addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Cluster:
    servers: str
    prefix: str = "roadstead"
    security: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        for server in self.servers.split(","):
            if "@" in server:
                raise InputError("--kafka holds a login. Set ROADSTEAD_KAFKA_USERNAME and ROADSTEAD_KAFKA_PASSWORD.")
            if not (match := _SERVER.fullmatch(server.strip())) or not 0 < int(match[2] or 9092) < 65536:
                raise InputError(f"--kafka {shown(server)} is not HOST:PORT. Write it like localhost:9092.")
        if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9._-]{0,199}", self.prefix):
            raise InputError(f"--prefix {shown(self.prefix)} cannot begin a topic's name. Use letters, digits and ._-")

    def topic(self, name: str) -> str:
        return f"{self.prefix.removesuffix('.')}.{name}"

    def settings(self) -> dict[str, Any]:
        """What every kind of client takes."""
        return {
            "bootstrap_servers": [server.strip() for server in self.servers.split(",")],
            "client_id": "roadstead",
            "bootstrap_timeout_ms": PATIENCE_SECONDS * 500,
            "request_timeout_ms": PATIENCE_SECONDS * 1000,
            "reconnect_backoff_max_ms": 1000,
            "metadata_max_age_ms": 30_000,
            **self.security,
        }

    @contextmanager
    def errors(self) -> Iterator[None]:
        try:
            yield
        except (KafkaError, OSError) as error:
            if any(sign in repr(error) for sign in ("Fenced", "ProducerEpoch")):
                raise TakenOverError("another daemon has taken the port over, or a commit ran out of time.") from error
            raise RunError(f"Kafka at {self.servers}: {_explained(error)}") from error

    @contextmanager
    def admin(self) -> Iterator[Any]:
        with self.errors():
            admin = _connected(KafkaAdminClient, self.settings())
            try:
                yield admin
            finally:
                admin.close()

    @contextmanager
    def consumer(self, **settings: Any) -> Iterator[Any]:
        defaults = {
            "enable_auto_commit": False,
            "auto_offset_reset": "earliest",
            "isolation_level": "read_committed",
            "metrics_enabled": False,
            "fetch_max_bytes": 8 << 20,
        }
        with self.errors():
            consumer = _connected(KafkaConsumer, self.settings() | defaults | settings)
            try:
                yield consumer
            finally:
                with suppress(KafkaError):
                    consumer.close(autocommit=False, timeout_ms=2000)

    def producer(self, **settings: Any) -> Any:
        defaults = {
            "enable_idempotence": True,
            "compression_type": "gzip",
            "linger_ms": 5,
            "max_request_size": 8 * MAX_EVENT_BYTES,  # before compression; `fits` sees to the broker's limit
            "max_block_ms": PATIENCE_SECONDS * 1000,
            "delivery_timeout_ms": PATIENCE_SECONDS * 1500,
            "metrics_enabled": False,
        }
        with self.errors():
            producer = _connected(KafkaProducer, self.settings() | defaults | settings)
        # The library's hook at exit would wait a second for each stuck producer, and then print a traceback.
        atexit.unregister(producer._cleanup)
        return producer


def _connected(kind: Any, settings: dict[str, Any]) -> Any:
    """A client that cannot connect raises only a time-out, logs the cause, and leaves its thread and sockets open."""
    networks = []
    causes = _Causes()

    def network(**given: Any) -> Any:
        networks.append(kind.DEFAULT_CONFIG["kafka_client"](**given))
        # The library drops this setting on the way, and the broker would make a missing state topic uncompacted.
        networks[-1].cluster.config["allow_auto_create_topics"] = False
        return networks[-1]

    _BOOTSTRAP_LOG.addHandler(causes)
    try:
        return kind(**settings, kafka_client=network)
    except KafkaError as error:
        for opened in networks:
            opened.close()
        raise (causes.last or error) from None
    finally:
        _BOOTSTRAP_LOG.removeHandler(causes)


class _Causes(logging.Handler):
    last: Exception | None = None

    def emit(self, record: logging.LogRecord) -> None:
        for argument in record.args or ():
            if isinstance(argument, KafkaError | OSError) and not (self.last and _says_little(repr(argument))):
                self.last = argument


def abandon(producer: Any) -> None:
    """Close without waiting for a broker that may be gone."""
    try:
        producer.close(timeout=0)
    except KafkaError:
        # With records still unsent, `close` raises before it has stopped the thread that keeps retrying them.
        producer._sender.force_close()


def _says_little(words: str) -> bool:
    return "SSL" not in words and any(sign in words for sign in ("Timeout", "TimedOut", "Connection"))


def _explained(error: Exception) -> str:
    name = type(error).__name__
    words = str(error) if name in str(error) else f"{name}: {error}"
    if "Authentication" in words:
        return f"the login was refused ({words}). Check ROADSTEAD_KAFKA_USERNAME, _PASSWORD and _SASL_MECHANISM."
    if "Authorization" in words:
        return f"access was refused ({words}). Grant the rights that docs/operations.md lists."
    if "SSL" in words or "certificate" in words:
        return f"TLS failed ({words}). Check ROADSTEAD_KAFKA_CA_FILE, and the name in the broker's certificate."
    if _says_little(words):
        return f"no answer ({words}). Check the address, that the broker runs, and the TLS and SASL settings."
    return words


def security_from(environment: Mapping[str, str]) -> dict[str, Any]:
    """TLS and SASL from the ROADSTEAD_KAFKA_ variables. Unless it is given, the protocol follows from what is set."""

    def value(name: str) -> str | None:
        return environment.get(f"ROADSTEAD_KAFKA_{name}") or None

    def choice(name: str, choices: tuple[str, ...], default: str) -> str:
        if (chosen := (value(name) or default).strip().upper()) not in choices:
            raise InputError(f"ROADSTEAD_KAFKA_{name} {shown(chosen)} is not known. Use one of {', '.join(choices)}.")
        return chosen

    def secret(name: str) -> str | None:
        if (path := value(f"{name}_FILE")) is None:
            return value(name)
        try:
            return Path(path).read_text(encoding="utf-8-sig").rstrip("\r\n")
        except (OSError, UnicodeError):
            raise InputError(f"ROADSTEAD_KAFKA_{name}_FILE: cannot read {path} as text. Check the path.") from None

    username, password = value("USERNAME"), secret("PASSWORD")
    # A password goes in the clear only where that was asked for by name.
    implied = "SASL_SSL" if username or password else "SSL" if value("CA_FILE") or value("CERT_FILE") else "PLAINTEXT"
    protocol = choice("SECURITY_PROTOCOL", _PROTOCOLS, implied)
    security: dict[str, Any] = {"security_protocol": protocol}
    if protocol.startswith("SASL"):
        if not (username and password):
            raise InputError(f"{protocol} needs a login. Set ROADSTEAD_KAFKA_USERNAME and ROADSTEAD_KAFKA_PASSWORD.")
        mechanism = choice("SASL_MECHANISM", _MECHANISMS, "PLAIN")
        security |= {"sasl_mechanism": mechanism, "sasl_plain_username": username, "sasl_plain_password": password}
    if protocol.endswith("SSL"):
        variable = "CA_FILE"
        try:
            context = ssl.create_default_context(cafile=value(variable))
            if certificate := value(variable := "CERT_FILE"):
                context.load_cert_chain(certificate, value("KEY_FILE"), secret("KEY_PASSWORD") or "")
        except OSError as error:
            raise InputError(
                f"ROADSTEAD_KAFKA_{variable}: cannot load {value(variable)}: {error.strerror}. "
                "Give readable PEM files, and with a certificate its key."
            ) from None
        security["ssl_context"] = context
    return security
