"""However a text is saved, and however it is cut into pieces, it reads the same."""

import codecs
from itertools import repeat

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slsolver.syntax import source
from slsolver.syntax.errors import InputError
from slsolver.syntax.scanner import read_commands
from slsolver.syntax.sexpr import text_of
from slsolver.syntax.source import decode_stream, whole_text

TEXT = '; café €5 (\n(set-info :source |Pérez ; "\n)|)\n(echo "a ""b"" | ;")\n  (assert |x|)\n'
EXPECTED = [
    ('(set-info :source |Pérez ; "\n)|)', (2, 1)),
    ('(echo "a ""b"" | ;")', (4, 1)),
    ("(assert x)", (5, 3)),
]


@pytest.mark.parametrize("size", [1, 3, 1000])
@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("cp1252"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.rstrip().encode(),
        TEXT.encode() + b"; no newline",
        TEXT.encode() + b"\x1a",
    ],
    ids=range(14),
)
def test_saved_forms(data, size):
    chunks = iter([data[at : at + size] for at in range(0, len(data), size)])
    commands = read_commands(decode_stream(lambda _: next(chunks, b"")), "f")
    assert [(text_of(command), command.position()) for command in commands] == EXPECTED


def test_a_command_is_delivered_before_more_is_read():
    pieces = iter(["(check-", "sat)", "(exit)"])
    assert next(read_commands(pieces, "pipe")) == ["check-sat"]
    assert list(pieces) == ["(exit)"]


def test_bytes_that_windows_1252_lacks_stay_different():
    chunks = iter([b"(a\x81 a\x8d a\x81)"])
    ((first, second, third),) = read_commands(decode_stream(lambda _: next(chunks, b"")), "f")
    assert first == third != second


def test_a_text_that_is_read_at_once_has_a_limit(monkeypatch):
    monkeypatch.setattr(source, "MAX_SIZE", 100)
    assert whole_text(["emp * "] * 16, "pipe") == "emp * " * 16
    with pytest.raises(InputError, match="pipe: the text is larger than the limit"):
        whole_text(repeat("emp * "), "pipe")


def scan(pieces):
    found = []
    try:
        for item in read_commands(pieces, "f"):
            found.append(str(item) if isinstance(item, InputError) else (item, item.places))
    except InputError as error:
        found.append(str(error))
    return found


@given(st.lists(st.text('(()) ab\n;|"\t\x0c', max_size=6)))
def test_cuts_change_nothing(pieces):
    assert scan(["(", *pieces]) == scan(["(" + "".join(pieces)])
