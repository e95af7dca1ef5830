"""The grammar of the infix notation: text to statements.

Here an expression is a flat run of operands, operators and brackets, which `infix_tree` nests. So
the grammar neither recurses nor backtracks, however deep the input is.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import NamedTuple

import pyparsing as pp

from slsolver.logic.terms import Position
from slsolver.syntax.errors import InputError

KEYWORDS = (
    *("data", "pred", "checkentail", "checksat", "int", "exists", "forall"),
    *("emp", "junk", "true", "false", "nil", "null"),
)
WORD = r"[^\W\d][\w']*"
_COMMENT = re.compile(r"//[^\n]*|/\*(?:.*?\*/|(.*))", re.DOTALL)


class Token(NamedTuple):
    """`text` is the name, for a kind that has one. `names` are those that a quantifier binds."""

    kind: str
    text: str
    position: Position
    names: tuple[Token, ...] = ()


class Statement(NamedTuple):
    """`names`: for data its name, then each field's type and name; for pred its name and params."""

    keyword: Token
    names: list[Token]
    formulas: list[list[Token]]


def _token(kind: str, element: pp.ParserElement) -> pp.ParserElement:
    """The position is an offset until `read_statements` knows the lines."""

    def build(_: str, offset: int, parts: pp.ParseResults) -> list[Token]:
        return [Token(kind or parts[0], parts[0], (0, offset), tuple(parts[1:]))]

    return element.copy().set_parse_action(build)


def _words(*words: str) -> pp.ParserElement:
    return pp.Regex(rf"(?:{'|'.join(words)})(?![\w'])").set_name(" or ".join(words))


def _sign(text: str) -> pp.ParserElement:
    return pp.Suppress(text).set_name(f"'{text}'")


def _grammars() -> tuple[pp.ParserElement, pp.ParserElement]:
    word = pp.Regex(rf"(?!(?:{'|'.join(KEYWORDS)}|_)(?![\w'])){WORD}").set_name("a name")
    name = _token("name", word)
    names = name + pp.ZeroOrMore(_sign(",") - name)
    prefix = (
        _token("", _words("exists", "forall") - names - _sign("."))
        | _token("name(", word + _sign("(") + ~_sign(")"))
        | _token("name{", word + _sign("{") + ~_sign("}"))
        | _token("label", word + pp.Suppress(pp.Regex(":(?!=)")))
        | _token("", pp.Regex(r"\(|!(?!=)"))
        | _token("negate", pp.Regex("-(?!>)"))
    )
    atom = (
        _token("call", word + _sign("(") + _sign(")"))
        | _token("record", word + _sign("{") + _sign("}"))
        | name
        | _token("number", pp.Regex(r"[0-9]+(?![\w'])"))
        | _token("", _words("emp", "junk", "true", "false", "nil", "null", "_"))
    ).set_name("a term or a formula")
    operand = pp.ZeroOrMore(prefix) + atom + pp.ZeroOrMore(_token("", pp.Regex("[)}]")))
    operator = _token("", pp.Regex(r"\\/|\|(?!-)|->|!=|<=|>=|[-+*%&=<>,]"))
    formula = pp.Group(operand + pp.ZeroOrMore(operator - operand))

    field = (_token("", _words("int")) | name).set_name("a type") - name - _sign(";")
    fields = _sign("{") - pp.ZeroOrMore(field) - _sign("}").set_name("a field or '}'")
    params = _sign("(") - pp.Opt(names) - _sign(")").set_name("a parameter or ')'")
    end = _sign(";").set_name("an operator or ';'")
    entailment = formula - _sign("|-").set_name("an operator or '|-'") - formula
    data = pp.Group(_token("", _words("data")) - name - fields - pp.Opt(_sign(";")))
    pred = pp.Group(_token("", _words("pred")) - name - params - _sign(":=") - formula - end)
    checkentail = _token("", _words("checkentail"))
    question = checkentail - entailment - end | _token("", _words("checksat")) - formula - end
    file_end = pp.StringEnd().set_name("data, pred, checkentail or checksat")
    file = pp.ZeroOrMore(data | pred | pp.Group(question)) + file_end
    keyword = checkentail | _token("checkentail", pp.Regex("(?=.)"))
    line_end = pp.Opt(_sign(";")) + pp.StringEnd().set_name("an operator or the end")
    line = pp.ZeroOrMore(data | pred) + pp.Group(pp.Opt(keyword) + entailment) + line_end
    return file.parse_with_tabs(), line.parse_with_tabs()


_FILE, _ENTAILMENT = _grammars()


def read_statements(text: str, file: str, bare: bool = False) -> list[Statement]:
    """With `bare`, the text ends in one entailment, which needs no `checkentail` and no `;`."""
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    starts = [0, *[match.end() for match in re.finditer("\n", text)]]

    def locate(offset: int) -> Position:
        line = bisect_right(starts, offset)
        return line, offset - starts[line - 1] + 1

    def blank(comment: re.Match[str]) -> str:
        if comment[1] is not None:
            raise InputError(file, *locate(comment.start()), "this comment is never closed")
        return " " * len(comment[0])

    def placed(token: Token) -> Token:
        names = tuple(map(placed, token.names))
        return Token(token.kind, token.text, locate(token.position[1]), names)

    text = re.sub(r"\s", " ", _COMMENT.sub(blank, text)).rstrip()
    try:
        parsed = (_ENTAILMENT if bare else _FILE).parse_string(text)
    except pp.ParseBaseException as error:
        found = re.compile(r" *([\w']{1,40}|[-|\\/<>=:]{2}|[^ ])").match(text, error.loc)
        cause = f"expected {error.msg.removeprefix('Expected ')}, found "
        shown = found and (f"'{found[1]}'" if found[1].isprintable() else ascii(found[1]))
        cause += shown or "the end of the input"
        raise InputError(file, *locate(found.start(1) if found else len(text)), cause) from None
    return [
        Statement(
            placed(keyword),
            [placed(part) for part in parts if isinstance(part, Token)],
            [list(map(placed, part)) for part in parts if not isinstance(part, Token)],
        )
        for keyword, *parts in parsed
    ]
