"""The port, its facts, the solvers and the validator. Pure: no clock, socket or file. Private to Roadstead."""
