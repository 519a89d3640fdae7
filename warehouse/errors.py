"""The error that every floor raises for a failure the user can act on."""


class GoldcastError(Exception):
    """An expected failure. Its message names the cause and is shown without a traceback."""
