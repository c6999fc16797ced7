"""The Kafka bus, and the client that the commands use."""
