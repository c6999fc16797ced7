"""Pilots: the Benders subproblem, and rosters for whole plans."""
