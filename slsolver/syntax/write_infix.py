"""Pure terms in the infix notation.

What the notation cannot read, such as a selector or an array, is written as a call.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from slsolver.kernel.terms.model import Value
from slsolver.kernel.terms.scalars import Bits, literal_text
from slsolver.kernel.terms.symbols import BOOL, NATIVE, Sort, Term, Var
from slsolver.kernel.terms.walks import run, subterms
from slsolver.syntax.infix_native import NAMES
from slsolver.syntax.infix_terms import OPERATIONS
from slsolver.syntax.infix_tree import PRECEDENCE
from slsolver.syntax.infix_words import is_name
from slsolver.syntax.sexpr import printable
from slsolver.syntax.write_terms import own_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from slsolver.kernel.terms.walks import Recursive

Phrase = tuple[str, int]  # a text, and how tightly it binds
LOOSEST, ATOMIC = 0, max(PRECEDENCE.values()) + 1
_SIGNS = {
    **NAMES,
    **{op: name for name, (_, _, ops) in reversed(OPERATIONS.items()) for op in ops.values()},
    "seq.contains": "contains",
    "distinct": "!=",
    "*": "times",
    "real.*": "times",
    "str.<": "<",
    "str.<=": "<=",
    "div": "/",
    "mod": "%",
    "and": "&",
    "or": "|",
    "sep": "*",
    "wand": "-*",
}
MAX_PLACES = 20  # after the point; a real that needs more is written as a quotient
_NEGATED = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", "in": "notin"}
_ASSOCIATIVE = ("&", "|", "\\/", "*", "++")
_BRACKETS = {"set": ("{", "}"), "bag": ("bag{", "}"), "seq": ("[", "]")}


def spelled(name: str) -> str:
    """A name that is no plain word stands between bars, with control characters escaped."""
    word = name.lstrip("?$").replace("@", "_", 1).replace("!", "_", 1)  # as tools generate them
    if (is_name(word) and name[0] not in "@!") or name in ("data", "pred", "int"):
        return name
    return "|" + printable(name) + "|"


def within(phrase: Phrase, level: int) -> str:
    return phrase[0] if phrase[1] >= level else f"({phrase[0]})"


def joined(sign: str, parts: Sequence[Phrase]) -> Phrase:
    if len(parts) == 1:
        return parts[0]
    level = PRECEDENCE[sign]
    nests_to_the_left = sign in _ASSOCIATIVE or level >= PRECEDENCE["+"]
    first = level if nests_to_the_left else level + 1
    rest = level if sign in _ASSOCIATIVE else level + 1
    texts = [within(parts[0], first), *[within(part, rest) for part in parts[1:]]]
    return ("*" if sign == "times" else f" {sign} ").join(texts), level


def negated(phrase: Phrase) -> Phrase:
    return "!" + within(phrase, ATOMIC), PRECEDENCE["!"]


def quantified(word: str, names: str, body: Phrase) -> Phrase:
    return f"{word} {names}. {body[0]}", LOOSEST


def scalar(value: Any) -> Phrase:
    """An integer, a real, a bit-vector or a string. A real has a point, which tells its type."""
    if isinstance(value, Bits | str):
        return literal_text(value), ATOMIC
    level = ATOMIC if value >= 0 else PRECEDENCE["negate"]
    if isinstance(value, int):
        return str(value), level
    places = next((n for n in range(1, MAX_PLACES) if 10**n % value.denominator == 0), None)
    if places is None:
        return f"{value.numerator}.0/{value.denominator}.0", PRECEDENCE["/"]
    whole, part = divmod(int(abs(value) * 10**places), 10**places)
    return f"{'-' if value < 0 else ''}{whole}.{part:0{places}}", level


def collection(kind: str, elements: Iterable[str]) -> str:
    opening, closing = _BRACKETS[kind.lower()]
    return opening + ", ".join(elements) + closing


class PureWriter:
    """Once `room` subterms are written, the rest is `...`: a shared one is written at each use."""

    def __init__(
        self,
        variable: Callable[[Var], str],
        value: Callable[[Sort, Value], str] | None = None,
        room: float = float("inf"),
    ) -> None:
        self._variable = variable
        self._value = value
        self._room = room

    def phrase(self, term: Term) -> Phrase:
        return run(self._phrase(term))

    def negation(self, term: Term) -> Phrase:
        return run(self._negation(term))

    def _phrase(self, term: Term) -> Recursive[Phrase]:
        op = term.op
        if op == "var":
            return self._variable(term.value), ATOMIC
        self._room -= 1
        if self._room < 0:
            return "...", ATOMIC
        if op == "int" or (op == "value" and term.sort.kind in NATIVE):
            return scalar(term.value)
        if op == "value" and self._value:
            return self._value(term.sort, term.value), ATOMIC
        if op == "not":
            return (yield from self._negation(term.args[0]))
        if op in ("exists", "forall"):
            return (yield from self._quantifier(term))
        if (elements := _elements(term)) is not None:
            return collection(term.sort.kind, (yield from self._items(elements))), ATOMIC
        return self._application(term, (yield from self._phrases(term.args)))

    def _application(self, term: Term, operands: list[Phrase]) -> Phrase:
        op, sign = term.op, _SIGNS.get(term.op, term.op)
        if op == "ite":
            return conditional(*operands)
        if sign == "-" and len(operands) == 1:
            return "-" + within(operands[0], ATOMIC), PRECEDENCE["negate"]
        if op == "distinct" and len(operands) > 2:
            pairs = [(a, b) for i, b in enumerate(operands) for a in operands[:i]]
            return joined("&", [joined("!=", pair) for pair in pairs])
        if sign in PRECEDENCE and operands:
            return joined(sign, operands)
        name = _symbol(term) or sign.removeprefix("array.")
        return (f"{name}({_arguments(term, operands)})" if operands else name), ATOMIC

    def _phrases(self, terms: Iterable[Term]) -> Recursive[list[Phrase]]:
        phrases = []
        for term in terms:
            phrases.append((yield self._phrase(term)))
        return phrases

    def _items(self, terms: Iterable[Term]) -> Recursive[list[str]]:
        return [text for text, _ in (yield from self._phrases(terms))]

    def _negation(self, term: Term) -> Recursive[Phrase]:
        sign = _SIGNS.get(term.op, term.op)
        if sign in _NEGATED and len(term.args) == 2 and term.args[0].sort is not BOOL:
            return joined(_NEGATED[sign], (yield from self._phrases(term.args)))
        return negated((yield self._phrase(term)))

    def _quantifier(self, term: Term) -> Recursive[Phrase]:
        sides = _sides_of_bound(term)
        if sides is None:
            names = ", ".join(map(self._variable, term.value))
            return quantified(term.op, names, (yield self._phrase(term.args[0])))
        phrases = yield from self._phrases(sides)
        bounded = [
            (f"all({phrase[0]})", ATOMIC) if side.sort.params else phrase
            for side, phrase in zip(sides, phrases, strict=True)
        ]
        return joined(term.args[0].args[-1].op, bounded)


def conditional(*parts: Phrase) -> Phrase:
    condition, then, otherwise = (text for text, _ in parts)
    return f"if {condition} then {then} else {otherwise}", LOOSEST


def _arguments(term: Term, operands: list[Phrase]) -> str:
    indices = term.value if term.op in NAMES and term.value else ()
    return ", ".join([*[text for text, _ in operands], *map(str, indices)])


def _symbol(term: Term) -> str | None:
    if term.op == "is":
        return spelled(f"is_{own_name(term)}")
    return spelled(own_name(term)) if term.op in ("call", "construct", "select") else None


def _elements(term: Term) -> Sequence[Term] | None:
    """Those of a collection that is empty or has one."""
    is_once = term.op == "bag.make" and (term.args[1].op, term.args[1].value) == ("int", 1)
    if is_once or term.op in ("set.singleton", "seq.unit") or term.op.endswith(".empty"):
        return term.args[:1]
    return None


def _sides_of_bound(term: Term) -> list[Term] | None:
    """`S` and `k`, if a quantifier says `all(S) < k`: `forall x. x notin S | x < k`."""
    body = term.args[0]
    if term.op != "forall" or body.op != "or":
        return None
    *escapes, fact = body.args
    members = [escape.args[0] for escape in escapes if _is_absence(escape)]
    ranges = {_as_variable(member.args[0]): member.args[1] for member in members}
    has_one_range_each = len(escapes) == len(term.value) and ranges.keys() == set(term.value)
    if fact.op not in ("<", "<=") or not has_one_range_each:
        return None
    sides = [ranges.pop(_as_variable(arg), arg) for arg in fact.args]
    mentioned = set(map(_as_variable, subterms(sides)))
    return sides if not ranges and mentioned.isdisjoint(term.value) else None


def _is_absence(term: Term) -> bool:
    return term.op == "not" and term.args[0].op.endswith(".member")


def _as_variable(term: Term) -> Var | None:
    return term.value if term.op == "var" else None
