"""The one error that reading can raise."""

from __future__ import annotations


class InputError(Exception):
    """Bad input, with its place. Lines and columns count from 1; line 0 is the file as a whole.

    It `is_unsupported` if it may be valid, but is of another theory or past a limit.
    """

    def __init__(
        self, file: str, line: int, column: int, cause: str, is_unsupported: bool = False
    ) -> None:
        super().__init__(file, line, column, cause)
        self.is_unsupported = is_unsupported
        self.file = file
        self.line = line
        self.column = column
        self.cause = cause

    def __str__(self) -> str:
        place = f":{self.line}:{self.column}" if self.line else ""
        return f"{self.file}{place}: {self.cause}"


def string_fault(literal: str) -> str | None:
    """Solvers differ on what any other character means."""
    for odd in (character for character in literal if not " " <= character <= "~"):
        return f"a string may have only printable ASCII: write \\u{{{ord(odd):x}}} for {odd!a}"
    return None
