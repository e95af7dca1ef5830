"""How the operators beyond the core and the integers are read, and their abbreviations."""

from __future__ import annotations

from slsolver.kernel.terms.operators import (
    CHAINABLE,
    LEFT_ASSOCIATIVE,
    NEW_WIDTH,
    OPERATORS,
    Operator,
)
from slsolver.kernel.terms.symbols import (
    BOOL,
    INT,
    SEQUENCE,
    SET,
    STRING,
    Parameter,
    Sort,
    Term,
    Var,
    applied,
)
from slsolver.syntax.operators import ON_REALS, chain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from slsolver.kernel.terms.symbols import Position

    Build = Callable[[str, list[Term], Sort, Position | None], Term]

_T = Parameter("T")
_SET, _SEQ = applied(SET, _T), applied(SEQUENCE, _T)
SPELLINGS = {op: row.spelling for op, row in OPERATORS.items() if row.spelling != op}
_RENAMED = {name: op for op, name in SPELLINGS.items()}


def _plain(name: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    return Term(_RENAMED.get(name, name), tuple(args), sort, None, at)


def _left_associative(name: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    result = args[0]
    for arg in args[1:]:
        result = _plain(name, [result, arg], sort, at)
    return result


def _insert(_: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    singletons = [Term("set.singleton", (arg,), sort, None, at) for arg in args[:-1]]
    return _left_associative("set.union", [*singletons, args[-1]], sort, at)


def _chain(name: str, args: list[Term], _: Sort, at: Position | None) -> Term:
    return chain(name, args, at)


def _member(_: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    return Term("set.member", (args[1], args[0]), sort, None, at)


def _with_member(_: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    whole, element, is_member = args
    alone = Term("set.singleton", (element,), sort, None, at)
    cases = {
        truth: Term(op, (whole, alone), sort, None, at)
        for truth, op in (("true", "set.union"), ("false", "set.minus"))
    }
    return cases.get(is_member.op) or Term("ite", (is_member, *cases.values()), sort, None, at)


def _is_empty(_: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    return Term("=", (args[0], Term("set.empty", (), args[0].sort, None, at)), sort, None, at)


def _is_singleton(_: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    size = Term("set.card", (args[0],), INT, None, at)
    return Term("=", (size, Term("int", (), INT, 1, at)), sort, None, at)


def _at(_: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    return Term("seq.extract", (*args, Term("int", (), INT, 1, at)), sort, None, at)


def _affix(name: str, args: list[Term], sort: Sort, at: Position | None) -> Term:
    part, whole = args
    length, total = [Term("seq.len", (arg,), INT, None, at) for arg in args]
    if name == "seq.prefixof":
        start = Term("int", (), INT, 0, at)
    else:
        start = Term("-", (total, length), INT, None, at)
    there = Term("seq.extract", (whole, start, length), whole.sort, None, at)
    return Term("=", (part, there), sort, None, at)


class Reading:
    """If `repeats`, the first operand may be given any number of times, but at least once."""

    __slots__ = ("build", "operands", "repeats", "result")

    def __init__(
        self, operands: list[Sort], result: Sort, build: Build = _plain, repeats: bool = False
    ) -> None:
        self.operands = operands
        self.result = result
        self.build = build
        self.repeats = repeats


def _reading(row: Operator) -> Reading:
    builders: dict[str | None, Build] = {LEFT_ASSOCIATIVE: _left_associative, CHAINABLE: _chain}
    build = builders.get(row.repetition, _plain)
    return Reading(list(row.operands), row.result, build, row.repetition is not None)


_OWN = [row for op, row in OPERATORS.items() if "." in op and row.spelling not in ON_REALS]
INDEXED = {row.spelling: row for row in _OWN if row.indices}
RESIZING = {row.spelling: row for row in _OWN if row.result is NEW_WIDTH}
# What Z3, or a later SMT-LIB, calls them.
SYNONYMS = {
    "union": "set.union",
    "intersection": "set.inter",
    "setminus": "set.minus",
    "subset": "set.subset",
    "bag.duplicate_removal": "bag.setof",
    "bv2int": "bv2nat",
    "ubv_to_int": "bv2nat",
    "int_to_bv": "int2bv",
    "nat2bv": "int2bv",
    "str.to.int": "str.to_int",
    "int.to.str": "str.from_int",
}
# To Z3 a set is an array of truth values.
ON_SETS = {
    "select": Reading([_SET, _T], BOOL, _member),
    "store": Reading([_SET, _T, BOOL], _SET, _with_member),
}
THEORY_OPERATORS = {row.spelling: _reading(row) for row in _OWN if not row.indices} | {
    # Abbreviations, which no term keeps.
    "set.insert": Reading([_T, _SET], _SET, _insert, repeats=True),
    "set.is_empty": Reading([_SET], BOOL, _is_empty),
    "set.is_singleton": Reading([_SET], BOOL, _is_singleton),
    "seq.++": Reading([_SEQ], _SEQ, _left_associative, repeats=True),  # also of one operand
    "str.++": Reading([STRING], STRING, _left_associative, repeats=True),
    "seq.at": Reading([_SEQ, INT], _SEQ, _at),
    "seq.prefixof": Reading([_SEQ, _SEQ], BOOL, _affix),
    "seq.suffixof": Reading([_SEQ, _SEQ], BOOL, _affix),
}


def all_pairs(op: str, left: Term, right: Term, at: Position | None) -> Term:
    """`x op y` for all `x` of `left` and `y` of `right`. An integer is its own only element."""
    bound: list[Var] = []
    escapes: list[Term] = []
    elements: list[Term] = []
    for side, name in ((left, "x"), (right, "y")):
        if side.sort is INT:
            elements.append(side)
        elif _has_one_element(side):
            elements.append(side.args[0])
        else:
            bound.append(Var(name, INT))
            elements.append(Term("var", (), INT, bound[-1], at))
            member = "set.member" if side.sort.kind == SET else "bag.member"
            inside = Term(member, (elements[-1], side), BOOL, None, at)
            escapes.append(Term("not", (inside,), BOOL, None, at))
    fact = Term(op, tuple(elements), BOOL, None, at)
    if not bound:
        return fact
    return Term("forall", (Term("or", (*escapes, fact), BOOL, None, at),), BOOL, tuple(bound), at)


def _has_one_element(collection: Term) -> bool:
    if collection.op == "bag.make":
        return collection.args[1].op == "int" and collection.args[1].value > 0
    return collection.op == "set.singleton"
