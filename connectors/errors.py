"""The two failures that reach a user as a message, not as a traceback."""


class InputError(Exception):
    """Bad usage or input. The message names the place, the value and the remedy."""


class RunError(Exception):
    """The input was good, but the work could not be done."""
