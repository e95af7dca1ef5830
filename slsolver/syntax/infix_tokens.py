"""The infix notation's words and signs. As in `sexpr`, string methods do the scanning."""

from __future__ import annotations

from slsolver.syntax.errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.logic.terms import Position

END = "end"
CONSTANTS = ("emp", "junk", "true", "false", "nil", "null", "_")
# Other words, such as `in` and `if`, are special only where a name could not stand.
KEYWORDS = frozenset(
    ["data", "pred", "checkentail", "checksat", "int", "exists", "forall", *CONSTANTS]
)
_SIGNS = '!"#$%&()*+,-./:;<=>?@[\\]^`{|}~'
_LONG_SIGNS = frozenset(["\\/", "|-", "->", "-*", "!=", "<=", ">=", "=>", "<=>", ":=", "++"])
_SPACED = {ord(sign): f" {sign} " for sign in _SIGNS}


class Token:
    """`kind` is name, number, or the keyword or sign itself. A quantifier has its `names`."""

    __slots__ = ("kind", "names", "position", "text")

    def __init__(self, kind: str, text: str, position: Position) -> None:
        self.kind = kind
        self.text = text
        self.position = position
        self.names: list[Token] = []

    def as_kind(self, kind: str) -> Token:
        return Token(kind, self.text, self.position)


def is_name(word: str) -> bool:
    is_word = word.replace("_", "a").replace("'", "a").isalnum()
    return is_word and word[0] != "'" and not word[0].isdecimal() and word not in KEYWORDS


def scan(text: str, file: str) -> list[Token]:
    """The tokens, and then one of kind `END`."""
    text = text.removeprefix("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    tokens: list[Token] = []
    kinds = {sign: sign for sign in _SIGNS}
    end = (1, 1)
    for number, line in enumerate(_without_comments(text, file).split("\n"), 1):
        at, last = 0, ""
        for word in line.translate(_SPACED).split():
            start = line.find(word, at)
            if start == at and last and last + word in _LONG_SIGNS:
                last = tokens[-1].kind = tokens[-1].text = last + word
            else:
                if word not in kinds:
                    kinds[word] = _kind(word)
                tokens.append(Token(kinds[word], word, (number, start + 1)))
                last = word
            at = start + len(word)
        if at:
            end = (number, at + 1)
    return [*tokens, Token(END, "", end)]


def _kind(word: str) -> str:
    if word.isascii() and word.isdigit():
        return "number"
    return word if word in KEYWORDS else "name" if is_name(word) else "stray"


def _without_comments(text: str, file: str) -> str:
    """Every other character keeps its line and column."""
    pieces = []
    done = at = 0
    while (at := text.find("/", at)) >= 0:
        if text.startswith("//", at):
            end = text.find("\n", at)
            end = len(text) if end < 0 else end
        elif text.startswith("/*", at):
            end = text.find("*/", at + 2) + 2
            if end < 2:
                line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
                raise InputError(file, line, column, "this comment is never closed")
        else:
            at += 1
            continue
        pieces += [text[done:at], "\n".join([" " * len(s) for s in text[at:end].split("\n")])]
        done = at = end
    return "".join([*pieces, text[done:]])
