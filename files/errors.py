"""Expected failures. The command line prints their message, and no traceback."""


class LetheError(Exception):
    """A run or a check that failed."""

    exit_status = 1


class InputError(LetheError, ValueError):
    """A file, name or argument that cannot be used."""

    exit_status = 2
