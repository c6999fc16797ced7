"""The files and feeds that ports already have, turned into events. `convert` is the way in."""
