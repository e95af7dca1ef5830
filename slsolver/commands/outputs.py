"""Where the command writes: its streams, and the files of `--certificate` and `--dot`."""

from __future__ import annotations

import os
import stat

from slsolver.syntax.errors import InputError


class CannotWrite(Exception):
    """A stream has failed. The run ends with this `status`, and with any message."""

    def __init__(self, status: int, message: str = "") -> None:
        super().__init__(message)
        self.status = status


def write_line(descriptor: int, text: str) -> None:
    """In UTF-8, whatever the locale, and with no buffer to flush."""
    rest = memoryview((text.removesuffix("\n") + "\n").encode("utf-8", "backslashreplace"))
    try:
        while rest:
            rest = rest[os.write(descriptor, rest) :]
    except BrokenPipeError:
        raise CannotWrite(0) from None  # nobody is listening any more
    except OSError as error:
        raise CannotWrite(1, f"slsolver: cannot write the output: {error.strerror}") from None


def save(path: str, text: str) -> None:
    """A file gets all of the text, or else keeps what it had."""
    try:
        if _is_stream(path):
            with open(path, "a", encoding="utf-8") as stream:
                stream.write(text)
        else:
            _replace(os.path.realpath(path), text)
    except OSError as error:
        raise InputError(path, 0, 0, f"cannot write the file: {error.strerror}") from None


def _is_stream(path: str) -> bool:
    """A device, a pipe, or a name for one of our own streams, such as `/dev/stdout`."""
    return os.path.exists(path) and (not os.path.isfile(path) or is_open_as(path, 1, 2))


def is_open_as(path: str, *descriptors: int) -> bool:
    for descriptor in descriptors:
        try:
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return True
        except OSError:  # there is no such file, or the stream is closed
            continue
    return False


def _replace(path: str, text: str) -> None:
    draft = os.path.join(os.path.dirname(path), f".slsolver-{os.urandom(8).hex()}")
    try:
        with open(draft, "x", encoding="utf-8") as file:
            file.write(text)
        if os.path.exists(path):
            os.close(os.open(path, os.O_WRONLY))  # a file that is read-only must stay as it is
            os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        if os.path.exists(draft):
            os.remove(draft)
