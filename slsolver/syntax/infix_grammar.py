"""The grammar of the infix notation, in pyparsing: text to statements.

A formula is a flat run of operands, operators and brackets, which `infix_tree` then groups:

    !p(x) * emp    is the run    !  p(  x  )  *  emp

So the grammar neither recurses nor backtracks, however deep the input is. It changes none of
pyparsing's global settings and relies on none, since the host program may use pyparsing too.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from functools import cache
from typing import NamedTuple

import pyparsing as pp

from slsolver.kernel.terms.symbols import Position
from slsolver.syntax.errors import InputError, string_fault
from slsolver.syntax.infix_words import CONSTANTS, KEYWORDS, WORD, Token

_PUNCTUATION = re.escape('!"#$%&()*+,-./:;<=>?@[\\]^`{|}~')
_LETTER = f"[^ {_PUNCTUATION}]"  # a word ends only at a blank or a sign
_LONG_SIGNS = ("<=>", "\\/", "|-", "->", "-*", "!=", "<=", ">=", "=>", ":=", "++")
_OPERATORS = (
    *("\\/", "|", "&", "=>", "<=>", "-*", "->", ","),
    *("=", "!=", "<", "<=", ">", ">=", "+", "++", "-", "*", "/", "%"),
)
_OPERATOR_WORDS = ("in", "notin", "subset", "then", "else")
_CLOSERS = (")", "}", "]")
_COMMENT = re.compile(r'(?P<string>"[^"\n]*")|//[^\n]*|/\*.*?\*/|(?P<unclosed>/\*)', re.DOTALL)
_LITERALS = (r"[0-9]+\.[0-9]+", "#b[01]+", "#x[0-9a-fA-F]+")  # as in SMT-LIB
_ANY_TOKEN = re.compile("|".join([*map(re.escape, _LONG_SIGNS), f"{_LETTER}+", "[^ ]"]))


class Statement(NamedTuple):
    """`names` are a data's or a pred's own, and then its fields or parameters.

    Each field has one of the `types`, outermost first: `set<int>` is `set` and `int`.
    """

    file: str
    keyword: Token
    names: list[Token]
    types: list[list[Token]]
    formulas: list[list[Token]]


def _words(*words: str) -> str:
    return f"(?:{'|'.join(words)})(?!{_LETTER})"


def _signs(*signs: str) -> str:
    """The pattern of any of them, but not as the start of a longer sign."""
    patterns = []
    for sign in signs:
        longer = [each for each in _LONG_SIGNS if each.startswith(sign) and each != sign]
        patterns.append("".join(f"(?!{re.escape(each)})" for each in longer) + re.escape(sign))
    return f"(?:{'|'.join(patterns)})"


def _terminal(pattern: str) -> pp.ParserElement:
    return pp.Regex(pattern).set_whitespace_chars(" ")


def _sign(sign: str) -> pp.ParserElement:
    return _terminal(_signs(sign)).suppress()


def _token(element: pp.ParserElement, kind: str = "") -> pp.ParserElement:
    """Its kind is its text, unless one is given. Its place is an offset until `_Source.placed`."""

    def build(_: str, offset: int, parts: pp.ParseResults) -> list[Token]:
        return [Token(kind or parts[0], parts[0], (0, offset), tuple(parts[1:]))]

    return element.copy().set_parse_action(build)


def _keyword(*words: str) -> pp.ParserElement:
    return _token(_terminal(_words(*words)))


def _required(element: pp.ParserElement, description: str) -> pp.ParserElement:
    """Where it is missing, no other alternative is tried."""

    def fail(text: str, offset: int, _: pp.ParseResults) -> None:
        raise pp.ParseFatalException(text, offset, description)

    return element | pp.Empty().set_whitespace_chars(" ").set_parse_action(fail)


def _required_sign(sign: str, otherwise: str = "") -> pp.ParserElement:
    return _required(_sign(sign), f"{otherwise} or '{sign}'" if otherwise else f"'{sign}'")


_WORD = _terminal(f"(?!{_words(*KEYWORDS)}){WORD}(?!{_LETTER})")
_NAME = _token(_WORD, "name")
_A_NAME = _required(_NAME, "a name")
_MORE_NAMES = pp.ZeroOrMore(_sign(",") + _A_NAME)


def _formula(has_conditionals: bool) -> pp.ParserElement:
    """In a text with no `then`, `if` is a name like any other."""
    not_after_if = _signs(*{*_OPERATORS, *_CLOSERS, ";", ":", "|-"} - {"-"})
    conditional = _token(_terminal(f"{_words('if')}(?! *(?:{not_after_if}|$))"))
    binder = _terminal(_words("exists", "forall")) + _A_NAME + _MORE_NAMES + _required_sign(".")
    prefixes = [
        _token(_WORD + _terminal(r"\((?! *\))").suppress(), "name("),
        _token(_WORD + _terminal(r"\{(?! *\})").suppress(), "name{"),
        _token(_WORD + _sign(":"), "label"),
        _token(_terminal(_signs("(", "!") + r"|\{(?! *\})|\[(?! *\])")),
        _token(_terminal(_signs("-")), "negate"),
        _token(binder),
        _token(_terminal(_words("each")) + _NAME + pp.ZeroOrMore(_sign(",") + _NAME) + _sign(".")),
    ]
    prefix = pp.MatchFirst([conditional, *prefixes] if has_conditionals else prefixes)
    atom = (
        _token(_WORD + _terminal(r"\( *\)").suppress(), "call")
        | _token(_WORD + _terminal(r"\{ *\}").suppress(), "record")
        | _NAME
        | _token(_terminal(f'{_words(*_LITERALS)}|(?:"[^"]*")+'), "literal")
        | _token(_terminal(_words("[0-9]+")), "number")
        | _keyword(*CONSTANTS)
        | _token(_terminal(r"\{") + _sign("}"), "set")
        | _token(_terminal(r"\[") + _sign("]"), "sequence")
    )
    closer = _token(_terminal(_signs(*_CLOSERS)))
    operator = _token(_terminal(f"{_signs(*_OPERATORS)}|{_words(*_OPERATOR_WORDS)}"))
    operand = pp.ZeroOrMore(prefix) + _required(atom, "a term or a formula") + pp.ZeroOrMore(closer)
    return pp.Group(operand + pp.ZeroOrMore(operator + operand))


def _closed_type(text: str, _: int, parts: pp.ParseResults) -> list[pp.ParseResults]:
    """The names of a type, which has a `>` for each `<`."""
    names, *closers = parts
    wanted = len(names) - 1
    if len(closers) > wanted:
        raise pp.ParseFatalException(text, closers[wanted].position[1], "a name")
    if len(closers) < wanted:
        last = parts[-1] if closers else names[-1]
        raise pp.ParseFatalException(text, last.position[1] + len(last.text), "'>'")
    return [names]


def _data() -> pp.ParserElement:
    simple = _keyword("int") | _NAME
    parameter = _sign("<") + _required(simple, "a type")
    names = pp.Group(simple + pp.ZeroOrMore(parameter))
    type_ = (names + pp.ZeroOrMore(_token(_terminal(_signs(">"))))).set_parse_action(_closed_type)
    field = type_ + _A_NAME + _required_sign(";")
    fields = _required_sign("{") + pp.ZeroOrMore(field) + _required_sign("}", "a field")
    return _keyword("data") + _A_NAME + fields + pp.Opt(_sign(";"))


@cache
def _grammar(bare: bool, has_conditionals: bool) -> pp.ParserElement:
    formula, end = _formula(has_conditionals), _required_sign(";", "an operator")
    parameters = (
        _required_sign("(") + pp.Opt(_NAME + _MORE_NAMES) + _required_sign(")", "a parameter")
    )
    pred = _keyword("pred") + _A_NAME + parameters + _required_sign(":=") + formula + end
    entailment = formula + _required_sign("|-", "an operator") + formula
    lemma = _keyword("lemma") + _NAME + _sign(":") + entailment + end  # else it is a name
    definition = pp.Group(_data() | pred | lemma)
    question = (
        _keyword("checksat") + formula
        | _keyword("checkentail", "inferframe", "inferbiabduct") + entailment
    )
    text_end = pp.StringEnd().set_whitespace_chars(" ")
    if bare:
        unannounced = _token(_terminal("(?:)"), "checkentail") + entailment
        last = pp.Group(question | unannounced) + pp.Opt(_sign(";"))
        whole = pp.ZeroOrMore(definition) + last + _required(text_end, "an operator or the end")
    else:
        statements = pp.ZeroOrMore(definition | pp.Group(question + end))
        whole = statements + _required(text_end, "data, pred, checkentail or checksat")
    return whole.streamline()


def read_statements(text: str, file: str, bare: bool = False) -> list[Statement]:
    """With `bare`, the text ends in one entailment, which needs no `checkentail` and no `;`."""
    source = _Source(text, file)
    has_conditionals = re.search(f"(?<!{_LETTER}){_words('then')}", source.text) is not None
    try:
        parsed = _grammar(bare, has_conditionals).parse_string(source.text)
    except pp.ParseFatalException as error:
        raise source.unexpected(error.loc, error.msg) from None
    statements = []
    for parts in parsed:
        keyword, *names = [source.placed(part) for part in parts if isinstance(part, Token)]
        runs = [list(map(source.placed, part)) for part in parts if not isinstance(part, Token)]
        types, formulas = (runs, []) if keyword.kind == "data" else ([], runs)
        statements.append(Statement(file, keyword, names, types, formulas))
    return statements


class _Source:
    """`text` has a blank for each character of a comment or of white space."""

    def __init__(self, text: str, file: str) -> None:
        text = text.removeprefix("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z
        text = re.sub(r"\r\n?", "\n", text)
        self._file = file
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        self.text = re.sub(r"\s", " ", _COMMENT.sub(self._blanked, text)).rstrip()

    def _blanked(self, comment: re.Match[str]) -> str:
        if comment["unclosed"]:
            position = self._position(comment.start())
            raise InputError(self._file, *position, "this comment is never closed")
        if comment["string"] and (cause := string_fault(comment["string"])):
            raise InputError(self._file, *self._position(comment.start()), cause)
        return comment["string"] or " " * len(comment[0])

    def _position(self, offset: int) -> Position:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def placed(self, token: Token) -> Token:
        names = tuple(map(self.placed, token.names))
        return Token(token.kind, token.text, self._position(token.position[1]), names)

    def unexpected(self, offset: int, expected: str) -> InputError:
        if (token := _ANY_TOKEN.search(self.text, offset)) is None:
            offset, found = len(self.text), "the end of the input"
        else:
            offset, word = token.start(), token[0][:40]
            found = f"'{word}'" if word.isprintable() else ascii(word)
        cause = f"expected {expected}, found {found}"
        return InputError(self._file, *self._position(offset), cause)
