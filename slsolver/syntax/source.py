"""Bytes to text, however the file was saved. Every kind of line end becomes a newline."""

from __future__ import annotations

import codecs
import json
import os
from collections.abc import Callable, Iterable, Iterator
from io import IncrementalNewlineDecoder

from slsolver.syntax.errors import InputError
from slsolver.syntax.limits import MAX_SIZE

CHUNK = 2**16
_STRAY_BYTES = "slsolver.windows-1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """For the bytes that do not fit the encoding. One that this lacks too becomes `_x81`, say."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "backslashreplace").replace("\\", "_"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def decode_stream(read: Callable[[int], bytes]) -> Iterator[str]:
    """The text in pieces, each as soon as `read` has returned it."""
    data = read(CHUNK)
    while 0 < len(data) < 4 and (more := read(CHUNK)):
        data += more
    encoding = json.detect_encoding(data)  # UTF-8, -16 or -32, from the first four bytes
    decoder = IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(_STRAY_BYTES), True)
    while data:
        yield decoder.decode(data).replace("\ufeff", "")  # joined files have marks in the middle
        data = read(CHUNK)
    yield decoder.decode(b"", final=True)


def decode_file(path: str | os.PathLike[str]) -> Iterator[str]:
    name = os.fspath(path)
    try:
        with open(name, "rb", buffering=0) as file:
            if os.fstat(file.fileno()).st_size > MAX_SIZE:
                raise _too_large(name)
            yield from limited(decode_stream(file.read), name)
    except OSError as error:
        raise InputError(name, 0, 0, f"cannot read the file: {error.strerror}") from None


def read_text(path: str | os.PathLike[str]) -> str:
    return "".join(decode_file(path))


def whole_text(pieces: Iterable[str], name: str) -> str:
    """For a notation that is read all at once. A pipe does not tell its size beforehand."""
    return "".join(limited(pieces, name))


def limited(pieces: Iterable[str], name: str) -> Iterator[str]:
    size = 0
    for piece in pieces:
        size += len(piece)
        if size > MAX_SIZE:
            raise _too_large(name)
        yield piece


def _too_large(name: str) -> InputError:
    cause = f"the text is larger than the limit of {MAX_SIZE >> 20} MB"
    return InputError(name, 0, 0, cause, is_unsupported=True)


def split_text(text: str) -> Iterator[str]:
    """Text that is already in memory, in the form that `decode_stream` gives."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    for start in range(0, len(text), CHUNK):
        yield text[start : start + CHUNK]
