"""The grammar of the infix notation: text to statements.

Here a formula is a flat run of operands, operators and brackets, which `infix_tree` nests. So the
grammar neither recurses nor backtracks, however deep the input is.
"""

from __future__ import annotations

from slsolver.syntax.errors import InputError
from slsolver.syntax.infix_tokens import CONSTANTS, END, Token, scan

QUESTIONS = ("checkentail", "checksat", "inferframe", "inferbiabduct")
_OPERATORS = frozenset(
    [
        *("\\/", "|", "&", "=>", "<=>", "-*", "->", ","),
        *("=", "!=", "<", "<=", ">", ">=", "+", "++", "-", "*", "/", "%"),
    ]
)
_OPERATOR_WORDS = ("in", "notin", "subset", "then", "else")
_OPENERS = {"(": ")", "{": "}", "[": "]"}
_CLOSERS = (")", "}", "]")
_NOT_AFTER_IF = _OPERATORS - {"-"} | {*_CLOSERS, ";", ":", "|-", END}


class Statement:
    """`names` are a data's or a pred's own, and then its fields or parameters.

    Each field has one of the `types`, outermost first: `set<int>` is `set` and `int`.
    """

    __slots__ = ("file", "formulas", "keyword", "names", "types")

    def __init__(self, file: str, keyword: Token) -> None:
        self.file = file
        self.keyword = keyword
        self.names: list[Token] = []
        self.types: list[list[Token]] = []
        self.formulas: list[list[Token]] = []


def read_statements(text: str, file: str, bare: bool = False) -> list[Statement]:
    """With `bare`, the text ends in one entailment, which needs no `checkentail` and no `;`."""
    return _Parser(scan(text, file), file).statements(bare)


class _Parser:
    def __init__(self, tokens: list[Token], file: str) -> None:
        self._pending = tokens[::-1]
        self._file = file
        self._has_then = any(token.text == "then" for token in tokens)

    def statements(self, bare: bool) -> list[Statement]:
        statements = []
        while bare or self._next.kind != END:
            if self._next.kind == "data":
                statements.append(self._data())
            elif self._next.kind == "pred":
                statements.append(self._predicate())
            elif bare:
                return [*statements, self._last_question()]
            elif self._next.text in QUESTIONS:
                statements.append(self._question(self._pending.pop()))
                self._expect(";", "an operator or ';'")
            else:
                raise self._unexpected("data, pred, checkentail or checksat")
        return statements

    @property
    def _next(self) -> Token:
        return self._pending[-1]

    def _accept(self, kind: str) -> Token | None:
        return self._pending.pop() if self._pending[-1].kind == kind else None

    def _expect(self, kind: str, description: str = "") -> Token:
        if self._next.kind != kind:
            raise self._unexpected(description or f"'{kind}'")
        return self._pending.pop()

    def _unexpected(self, expected: str) -> InputError:
        text = self._next.text[:40]
        found = f"'{text}'" if text.isprintable() else ascii(text)
        cause = f"expected {expected}, found {found if text else 'the end of the input'}"
        return InputError(self._file, *self._next.position, cause)

    def _names(self) -> list[Token]:
        names = [self._expect("name", "a name")]
        while self._accept(","):
            names.append(self._expect("name", "a name"))
        return names

    def _data(self) -> Statement:
        statement = Statement(self._file, self._pending.pop())
        statement.names.append(self._expect("name", "a name"))
        self._expect("{")
        while self._next.kind in ("int", "name"):
            written = [self._pending.pop()]
            while self._accept("<"):
                written.append(self._accept("int") or self._expect("name", "a type"))
            for _ in written[1:]:
                self._expect(">")
            statement.types.append(written)
            statement.names.append(self._expect("name", "a name"))
            self._expect(";")
        self._expect("}", "a field or '}'")
        self._accept(";")
        return statement

    def _predicate(self) -> Statement:
        statement = Statement(self._file, self._pending.pop())
        statement.names.append(self._expect("name", "a name"))
        self._expect("(")
        if self._next.kind == "name":
            statement.names += self._names()
        self._expect(")", "a parameter or ')'")
        self._expect(":=")
        statement.formulas.append(self._formula())
        self._expect(";", "an operator or ';'")
        return statement

    def _question(self, keyword: Token) -> Statement:
        statement = Statement(self._file, keyword.as_kind(keyword.text))
        statement.formulas.append(self._formula())
        if keyword.text != "checksat":
            self._expect("|-", "an operator or '|-'")
            statement.formulas.append(self._formula())
        return statement

    def _last_question(self) -> Statement:
        if self._next.text in QUESTIONS:
            keyword = self._pending.pop()
        else:
            keyword = Token("checkentail", "checkentail", self._next.position)
        statement = self._question(keyword)
        self._accept(";")
        self._expect(END, "an operator or the end")
        return statement

    def _formula(self) -> list[Token]:
        run: list[Token] = []
        pending = self._pending
        while True:
            while not self._operand(run):
                pass
            while pending[-1].kind in _CLOSERS:
                run.append(pending.pop())
            if pending[-1].kind in _OPERATORS:
                run.append(pending.pop())
            elif pending[-1].text in _OPERATOR_WORDS:
                run.append(pending[-1].as_kind(pending.pop().text))
            else:
                return run

    def _operand(self, run: list[Token]) -> bool:
        """Read an atom, and say so, or else one prefix or opening bracket."""
        kind = self._pending[-1].kind
        if kind == "name":
            return self._named(self._pending.pop(), run)
        if kind in ("exists", "forall"):
            run.append(self._pending.pop())
            run[-1].names = self._names()
            self._expect(".")
            return False
        if kind not in ("number", "!", "-", *CONSTANTS, *_OPENERS):
            raise self._unexpected("a term or a formula")
        token = self._pending.pop()
        run.append(token.as_kind("negate") if kind == "-" else token)
        if kind in ("{", "[") and self._accept(_OPENERS[kind]):
            token.kind = "set" if kind == "{" else "sequence"
            return True
        return kind == "number" or kind in CONSTANTS

    def _named(self, name: Token, run: list[Token]) -> bool:
        run.append(name)
        following = self._pending[-1].kind
        if name.text == "if" and self._has_then and following not in _NOT_AFTER_IF:
            name.kind = "if"
        elif following == ":":
            self._pending.pop()
            name.kind = "label"
        elif following in ("(", "{"):
            self._pending.pop()
            if self._accept(_OPENERS[following]):
                name.kind = "call" if following == "(" else "record"
                return True
            name.kind += following
        return name.kind == "name"
