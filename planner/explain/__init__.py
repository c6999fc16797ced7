"""Why each call waits or goes unserved, and what it costs, worked out from a plan and its facts alone."""

from planner.explain.calls import explain
from planner.explain.records import Explanation

__all__ = ["Explanation", "explain"]
