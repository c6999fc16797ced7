# One daemon and one Kafka node, both published on loopback only.
services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # Roadstead makes its own topics: one that the broker made for it would not be compacted.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      # These default to three nodes, and groups and transactions would wait for the other two.
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    ports:
      - 127.0.0.1:9092:9092
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "localhost:19092"]
      interval: 15s
      timeout: 15s
      retries: 8

  roadstead:
    build: ..
    image: roadstead:local
    command: [run, --port, /etc/roadstead/port.toml]
    restart: unless-stopped
    init: true
    depends_on:
      kafka:
        condition: service_healthy
    environment:
      ROADSTEAD_KAFKA: kafka:19092
      ROADSTEAD_READ_TOKEN: ${ROADSTEAD_READ_TOKEN:?make one with openssl rand -hex 24}
      ROADSTEAD_CHANGE_TOKEN: ${ROADSTEAD_CHANGE_TOKEN:?make one with openssl rand -hex 24}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - ${PORT_FILE:-../examples/port.toml}:/etc/roadstead/port.toml:ro
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 15s

volumes:
  kafka:
