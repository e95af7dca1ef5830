"""The errors that reach the user as one line."""


class BenchError(Exception):
    """Something the user can mend: a missing folder, a damaged file, a solver not installed."""


class Unsupported(BenchError):
    """A problem lies outside what a conversion or the brute-force search understands."""
