"""The words of the infix notation, which its reader and its printer share."""

from __future__ import annotations

import re
from typing import NamedTuple

from slsolver.kernel.terms.symbols import Position

CONSTANTS = ("emp", "junk", "true", "false", "nil", "null", "_")
# Other words, such as `in` and `if`, are special only where a name could not stand.
KEYWORDS = ("data", "pred", "checkentail", "checksat", "int", "exists", "forall", *CONSTANTS)
QUESTIONS = ("checkentail", "checksat", "inferframe", "inferbiabduct")
WORD = r"[^\W\d][\w']*"


class Token(NamedTuple):
    """`kind` is name, number, or the keyword or sign itself. A quantifier has its `names`."""

    kind: str
    text: str
    position: Position
    names: tuple[Token, ...] = ()

    def as_kind(self, kind: str) -> Token:
        return Token(kind, self.text, self.position)


def is_name(word: str) -> bool:
    return re.fullmatch(WORD, word) is not None and word not in KEYWORDS
