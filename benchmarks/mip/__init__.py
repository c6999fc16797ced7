"""Whole-model MIPs: the peers of the benchmarks, and the tests' oracle. They share no code with the solver."""
