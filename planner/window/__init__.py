"""The rolling window: the facts and the last plan, turned into whole steps."""
