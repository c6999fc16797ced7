"""Time, threads and processes: the engine, HTTP, the console and the command line. Private to Roadstead."""
