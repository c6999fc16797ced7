"""A seeded day at a small port, on a fake clock, with a daemon that keeps crashing. A failing seed replays exactly."""
