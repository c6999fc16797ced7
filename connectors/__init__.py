"""Wire formats and buses: files, feeds, Kafka and SQLite. Private to Roadstead."""
