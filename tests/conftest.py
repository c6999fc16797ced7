"""Real brokers. Without a way to run one, the tests that need it are skipped; under CI=true they fail.

Each pytest-xdist worker starts a broker of its own, so a test that kills one disturbs no other.
"""

import os
import uuid

import pytest

LOGIN = "harbour", "s3cret-of-the-test-broker"


@pytest.fixture(scope="session")
def own_broker(tmp_path_factory):
    """A broker that a test may kill and start again. It also listens for TLS with client certificates, and for SASL."""
    from benchmarks.broker import ADDRESS_VARIABLE, LocalBroker, NoBrokerError
    from tests.certificates import write_certificates

    folder = tmp_path_factory.mktemp("broker")
    write_certificates(folder)
    user, password = LOGIN
    modules = "org.apache.kafka.common.security"
    settings = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": folder / "broker.pem",
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": folder / "ca.pem",
        "listener.name.ssl.ssl.client.auth": "required",
        "listener.name.sasl_ssl.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512",
        "listener.name.sasl_ssl.plain.sasl.jaas.config": (
            f'{modules}.plain.PlainLoginModule required user_{user}="{password}";'
        ),
        "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": f"{modules}.scram.ScramLoginModule required;",
    }
    try:
        broker = LocalBroker(folder, ("SSL", "SASL_SSL"), settings)
        broker.format("--add-scram", f"SCRAM-SHA-512=[name={user},password={password}]")
    except NoBrokerError as error:
        refuse = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        refuse(f"no Kafka broker: {error}. Most of these tests also run with Docker, or with {ADDRESS_VARIABLE} set.")
    broker.start()
    broker.certificates = folder
    yield broker
    broker.kill()


@pytest.fixture(scope="session")
def broker(request):
    """A broker's address: the one in the environment, else a container's, else one run from Kafka's jars."""
    from benchmarks.broker import outside_broker

    with outside_broker() as address:
        yield address or request.getfixturevalue("own_broker").address


@pytest.fixture
def prefix():
    """Keeps one test's topics apart from the others'."""
    return f"test-{uuid.uuid4().hex[:8]}"


def pytest_collection_modifyitems(items):
    for item in items:
        if {"broker", "own_broker"} & set(item.fixturenames):
            item.add_marker(pytest.mark.kafka)
