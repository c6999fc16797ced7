"""A real Apache Kafka broker for the tests and the benchmark."""

import base64
import fcntl
import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from connectors.bus.kafka.cluster import Cluster
from connectors.errors import RunError

KAFKA_VERSION = "4.1.0"
ADDRESS_VARIABLE = "ROADSTEAD_TEST_KAFKA"

_POM = f"""<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>roadstead</groupId><artifactId>test-broker</artifactId><version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.kafka</groupId><artifactId>kafka_2.13</artifactId><version>{KAFKA_VERSION}</version>
    </dependency>
    <dependency><groupId>org.slf4j</groupId><artifactId>slf4j-simple</artifactId><version>1.7.36</version></dependency>
  </dependencies>
</project>
"""
_ONE_NODE = {
    "process.roles": "broker,controller",
    "node.id": "1",
    "controller.listener.names": "CONTROLLER",
    "listener.security.protocol.map": "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL",
    "inter.broker.listener.name": "PLAINTEXT",
    "offsets.topic.replication.factor": "1",
    "offsets.topic.num.partitions": "2",
    "transaction.state.log.replication.factor": "1",
    "transaction.state.log.min.isr": "1",
    "transaction.state.log.num.partitions": "2",
    "transaction.abort.timed.out.transaction.cleanup.interval.ms": "1000",
    "group.initial.rebalance.delay.ms": "0",
    "group.min.session.timeout.ms": "1000",
    "log.index.size.max.bytes": "65536",
    "log.cleaner.dedupe.buffer.size": "16777216",
}


class NoBrokerError(Exception):
    """This machine has no way to run one."""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def _jars() -> Path:
    """Fetched once, and kept outside the checkout."""
    if shutil.which("java") is None:
        raise NoBrokerError("java is not installed (Kafka needs version 17 or later)")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "roadstead"
    jars = cache / f"kafka-{KAFKA_VERSION}"
    cache.mkdir(parents=True, exist_ok=True)
    with (cache / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # test workers start together, and two Mavens can spoil each other's downloads
        if not jars.is_dir():
            _fetch(jars)
    return jars


def _fetch(jars: Path) -> None:
    if shutil.which("mvn") is None:
        raise NoBrokerError("Maven, which fetches Kafka's jars, is not installed")
    with tempfile.TemporaryDirectory(dir=jars.parent) as scratch:
        Path(scratch, "pom.xml").write_text(_POM)
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
        command = ["mvn", "--quiet", "--batch-mode", goal, "-DoutputDirectory=jars"]
        done = subprocess.run(command, cwd=scratch, capture_output=True)
        if done.returncode:
            raise NoBrokerError(f"Maven could not fetch Kafka's jars: {done.stdout[:500].decode(errors='replace')}")
        Path(scratch, "jars").rename(jars)


class LocalBroker:
    """One KRaft node on loopback, from Kafka's own jars. `protocols` adds listeners beside the plain one."""

    def __init__(
        self, folder: Path, protocols: tuple[str, ...] = (), settings: Mapping[str, str] | None = None
    ) -> None:
        self.addresses = {name: f"127.0.0.1:{free_port()}" for name in ("CONTROLLER", "PLAINTEXT", *protocols)}
        self.address = self.addresses["PLAINTEXT"]
        self._process: subprocess.Popen[bytes] | None = None
        self._log, self._config = folder / "broker.log", folder / "server.properties"
        # The quick compiler and the simple collector leave the cores to what is being tested.
        tuning = ["-Xmx512m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
        self._java = ["java", *tuning, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", f"{_jars()}/*"]
        listeners = [f"{name}://{address}" for name, address in self.addresses.items()]
        properties = _ONE_NODE | {
            "log.dirs": str(folder / "data"),
            "controller.quorum.voters": f"1@{self.addresses['CONTROLLER']}",
            "listeners": ",".join(listeners),
            "advertised.listeners": ",".join(listeners[1:]),
            **(settings or {}),
        }
        self._config.write_text("".join(f"{key}={value}\n" for key, value in properties.items()))

    def format(self, *flags: str) -> None:
        cluster_id = "A" + base64.urlsafe_b64encode(uuid.uuid4().bytes).decode()[1:22]
        command = [*self._java, "kafka.tools.StorageTool", "format", "-t", cluster_id, "-c", str(self._config), *flags]
        if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
            raise NoBrokerError(f"Kafka does not run with this Java: {(done.stdout + done.stderr)[-500:]}")

    def start(self) -> None:
        with self._log.open("ab") as log:
            self._process = subprocess.Popen([*self._java, "kafka.Kafka", str(self._config)], stdout=log, stderr=log)
        deadline = time.monotonic() + 180
        while self._process.poll() is None and time.monotonic() < deadline:
            try:
                with Cluster(self.address).admin() as admin:
                    if admin.describe_cluster()["brokers"]:
                        return
            except RunError:
                time.sleep(0.2)
        self.kill()
        raise RuntimeError(f"the broker did not start:\n{self._log.read_text()[-2000:]}")

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()


def docker_answers() -> bool:
    try:
        import docker  # type: ignore[import-untyped]

        return bool(docker.from_env(timeout=5).ping())
    except Exception:  # the client has an error type for each way in which no engine answers
        return False


@contextmanager
def outside_broker() -> Iterator[str | None]:
    """The address in the environment, else a container's where Docker runs, else None."""
    if address := os.environ.get(ADDRESS_VARIABLE):
        yield address
    elif docker_answers():
        from testcontainers.kafka import KafkaContainer

        container = KafkaContainer().with_kraft().with_env("KAFKA_GROUP_MIN_SESSION_TIMEOUT_MS", "1000")
        with container:
            yield container.get_bootstrap_server()
    else:
        yield None


@contextmanager
def any_broker() -> Iterator[str]:
    with outside_broker() as address, tempfile.TemporaryDirectory() as folder:
        if address is not None:
            yield address
            return
        broker = LocalBroker(Path(folder))
        broker.format()
        broker.start()
        try:
            yield broker.address
        finally:
            broker.kill()
