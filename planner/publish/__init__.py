"""From a solution back to a plan in the port's own terms."""
