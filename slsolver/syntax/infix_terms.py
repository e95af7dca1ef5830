"""The terms and comparisons of the infix notation."""

from __future__ import annotations

from itertools import repeat

from slsolver.kernel.sorting import as_real, result_sort
from slsolver.kernel.terms.scalars import read_literal
from slsolver.kernel.terms.symbols import (
    BAG,
    BITS,
    BOOL,
    INT,
    INTEGER,
    MAX_BIT_WIDTH,
    REAL,
    REALS,
    SEQUENCE,
    SET,
    STRINGS,
    AnyWidth,
    Sort,
    Term,
)
from slsolver.syntax.errors import InputError
from slsolver.syntax.infix_native import NAMED
from slsolver.syntax.infix_sorts import OpenSorts, describe, find, is_known, unify, unknown
from slsolver.syntax.limits import MAX_DIGITS
from slsolver.syntax.theories import all_pairs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.terms.problem import Function
    from slsolver.kernel.terms.symbols import Position, Var
    from slsolver.kernel.terms.walks import Recursive
    from slsolver.syntax.infix_tree import Tree
    from slsolver.syntax.infix_words import Token

# The `op` on integers, and on reals if there is one.
_ARITHMETIC = {
    "times": ("*", "real.*"),
    "/": ("div", "real./"),
    "%": ("mod",),
    "negate": ("-", "real.-"),
}
# The sorts of the operands and of the result (C: a collection, E: its element, I: int, B: bool),
# and the `op` for each kind of C.
OPERATIONS: dict[str, tuple[str, str, dict[str, str]]] = {
    "+": ("CC", "C", {INTEGER: "+", REALS: "real.+", SET: "set.union", BAG: "bag.union_disjoint"}),
    "-": (
        "CC",
        "C",
        {INTEGER: "-", REALS: "real.-", SET: "set.minus", BAG: "bag.difference_subtract"},
    ),
    "++": ("CC", "C", {SEQUENCE: "seq.++", STRINGS: "str.++"}),
    "in": ("EC", "B", {SET: "set.member", BAG: "bag.member", SEQUENCE: "seq.contains"}),
    "subset": ("CC", "B", {SET: "set.subset", BAG: "bag.subbag"}),
    "union": ("CC", "C", {SET: "set.union", BAG: "bag.union_max"}),
    "inter": ("CC", "C", {SET: "set.inter", BAG: "bag.inter_min"}),
    "card": ("C", "I", {SET: "set.card", BAG: "bag.card"}),
    "count": ("EC", "I", {BAG: "bag.count"}),
    "copies": ("EI", "C", {BAG: "bag.make"}),
    "len": ("C", "I", {SEQUENCE: "seq.len", STRINGS: "str.len"}),
    "nth": ("CI", "E", {SEQUENCE: "seq.nth"}),
    "rev": ("C", "C", {SEQUENCE: "seq.rev"}),
    "extract": ("CII", "C", {SEQUENCE: "seq.extract", STRINGS: "str.substr"}),
    "update": ("CIC", "C", {SEQUENCE: "seq.update"}),
    "contains": ("CC", "B", {SEQUENCE: "seq.contains", STRINGS: "str.contains"}),
    "indexof": ("CCI", "I", {SEQUENCE: "seq.indexof", STRINGS: "str.indexof"}),
    "replace": ("CCC", "C", {SEQUENCE: "seq.replace", STRINGS: "str.replace"}),
    "replace_all": ("CCC", "C", {SEQUENCE: "seq.replace_all", STRINGS: "str.replace_all"}),
    "choose": ("C", "E", {SET: "set.choose", BAG: "bag.choose"}),
    "setof": ("C", "C", {BAG: "bag.setof"}),
    "without": ("CC", "C", {BAG: "bag.difference_remove"}),
}
_CALLED = frozenset(["min", "max", "abs", "all", *OPERATIONS, *NAMED]) - {"in", "subset"}
TESTS = frozenset(["contains", *[name for name, row in NAMED.items() if row.result is BOOL]])
FUNCTIONS = _CALLED - TESTS  # those that `*` may multiply
_LITERALS = {
    "set": (SET, "set.empty", "set.singleton", "set.union"),
    "record": (BAG, "bag.empty", "bag.make", "bag.union_disjoint"),
    "sequence": (SEQUENCE, "seq.empty", "seq.unit", "seq.++"),
}


class InfixTerms:
    """A subclass reads the formulas that a term may hold.

    Terms nest deeper than Python's stack allows, so what reads a subterm is a generator for `run`.
    """

    def __init__(self) -> None:
        self.file = ""
        self.sorts = OpenSorts()
        self.predicates: dict[str, Function] = {}
        self.constants: dict[str, Var] = {}
        self.scope: dict[str, list[Var]] = {}
        self.defining: str | None = None

    def condition(self, tree: Tree) -> Recursive[Term]:
        raise NotImplementedError

    def error(self, token: Token, cause: str, is_unsupported: bool = False) -> InputError:
        return InputError(self.file, *token.position, cause, is_unsupported)

    def check_count(self, name: Token, expected: int, given: int, role: str) -> None:
        if expected != given:
            plural = "" if expected == 1 else "s"
            raise self.error(name, f"{name.text} takes {expected} {role}{plural}, not {given}")

    def term(self, tree: Tree, sort: Sort) -> Recursive[Term]:
        token, kind = tree.token, tree.kind
        if kind == "name":
            term = self.sorts.use(self.lookup(token), token.position)
        elif kind in ("nil", "null"):
            term = self.sorts.nil(token.position)
        elif kind == "number":
            term = self._whole_number(token, sort)
        elif kind == "literal":
            if (literal := read_literal(token.text)) is None:
                raise self.error(token, "this literal has a leading zero, or is too long")
            term = Term("value", (), *literal, token.position)
        else:
            term = yield from self._compound(tree, sort)
        self._expect(tree, term.sort, sort)
        return term

    def _whole_number(self, token: Token, sort: Sort) -> Term:
        if len(token.text) > MAX_DIGITS:
            cause = f"a number has more than {MAX_DIGITS} digits"
            raise self.error(token, cause, is_unsupported=True)
        whole, number = Term("int", (), INT, int(token.text), token.position), _number()
        if find(sort) is INT:
            return whole
        return self.sorts.built_later(
            number, token.position, lambda: as_real(whole) if find(number) is REAL else whole
        )

    def _on_numbers(
        self, op: str, args: list[Term], sort: Sort, at: Position, real: str = ""
    ) -> Term:
        """`op` is that on integers. The operands may turn out to be reals or strings."""
        ops = {INTEGER: op, REALS: real or f"real.{op}", STRINGS: f"str.{op}"}
        return self.sorts.built_later(
            sort, at, lambda: Term(ops[find(args[0].sort).kind], tuple(args), sort)
        )

    def _terms(self, trees: list[Tree], sorts: Iterable[Sort]) -> Recursive[list[Term]]:
        terms = []
        for tree, sort in zip(trees, sorts, strict=False):
            terms.append((yield self.term(tree, sort)))
        return terms

    def lookup(self, name: Token) -> Var:
        if self.scope.get(name.text):
            return self.scope[name.text][-1]
        if self.defining is not None:
            cause = f"{name.text} is neither a parameter of {self.defining} nor quantified"
            raise self.error(name, cause)
        if name.text not in self.constants:
            self.constants[name.text] = self.sorts.variable(name.text)
        return self.constants[name.text]

    def _expect(self, tree: Tree, found: Sort, needed: Sort) -> None:
        if not unify(found, needed):
            is_word = tree.kind in ("name", "number", "literal", "nil", "null", "true", "false")
            subject = tree.token.text if is_word else "this term"
            cause = f"{subject} is {describe(found)}, but {describe(needed)} is needed here"
            raise self.error(tree.token, cause)

    def _compound(self, tree: Tree, sort: Sort) -> Recursive[Term]:
        token, kind, at = tree.token, tree.kind, tree.token.position
        if kind in _ARITHMETIC or (kind in ("+", "-") and find(sort) is INT):
            return (yield from self._arithmetic(tree, sort))
        if kind in ("+", "-", "++"):
            return (yield from self.operation(tree, sort))
        if kind in ("set", "sequence") or (kind == "record" and token.text == "bag"):
            return (yield from self._literal(tree, sort))
        if kind == "if":
            condition = yield from self.condition(tree.children[0])
            branches = yield from self._terms(tree.children[1:], repeat(sort))
            return self.sorts.sorted_later(Term("ite", (condition, *branches), sort, None, at))
        if kind == "call" and (token.text in _CALLED or token.text not in self.predicates):
            return (yield from self._function(tree, sort))
        if kind == "_":
            raise self.error(token, "'_' stands only for a whole argument or field")
        if kind in ("record", "label", "call", "->", "emp", "junk", "*", "-*"):
            raise self.error(token, f"expected a term, found '{token.text}'")
        return (yield from self.condition(tree))

    def _arithmetic(self, tree: Tree, sort: Sort) -> Recursive[Term]:
        op, *on_reals = _ARITHMETIC.get(tree.kind, (tree.kind,))
        number = _number() if on_reals and find(sort) is not INT else INT
        args = yield from self._terms(tree.children, repeat(number))
        return self._on_numbers(op, args, number, tree.token.position, *on_reals)

    def _function(self, tree: Tree, sort: Sort) -> Recursive[Term]:
        token, name, at = tree.token, tree.token.text, tree.token.position
        if name in OPERATIONS and name not in ("in", "subset"):
            self.check_count(token, len(OPERATIONS[name][0]), len(tree.children), "argument")
            return (yield from self.operation(tree, sort))
        if name in NAMED:
            return (yield from self._native(tree))
        if name == "all":
            raise self.error(token, "all(...) stands only beside <, <=, > or >=")
        if name not in FUNCTIONS:
            raise self.error(token, f"there is no function {name}")
        number = _number()
        if name == "abs":
            self.check_count(token, 1, len(tree.children), "argument")
            return self._on_numbers(
                "abs", [(yield self.term(tree.children[0], number))], number, at
            )
        if len(tree.children) < 2:
            raise self.error(token, f"{name} takes two or more ints; for a bound, write all(S) < k")
        best, *others = yield from self._terms(tree.children, repeat(number))
        for other in others:
            test = self._on_numbers(
                "<=", [best, other] if name == "min" else [other, best], BOOL, at
            )
            best = self.sorts.sorted_later(Term("ite", (test, best, other), number, None, at))
        return best

    def _native(self, tree: Tree) -> Recursive[Term]:
        token, row = tree.token, NAMED[tree.token.text]
        self.check_count(token, len(row.operands) + row.indices, len(tree.children), "argument")
        indices = tuple(map(self._index, tree.children[len(row.operands) :])) or None
        widths: dict[Sort, Sort] = {
            s: unknown(BITS) for s in (*row.operands, row.result) if isinstance(s, AnyWidth)
        }
        args = yield from self._terms(tree.children, [widths.get(s, s) for s in row.operands])
        result = widths.get(row.result, row.result)

        def find_width() -> None:
            if not all(is_known(arg.sort) for arg in args):
                raise self.error(token, "nothing tells the width of this bit-vector")
            sort = result_sort(row.op, [Term("", (), find(arg.sort)) for arg in args], indices)
            if sort is None:
                raise self.error(token, f"{token.text} has no value at these widths")
            self._expect(tree, sort, result)

        self.sorts.once_known([arg.sort for arg in args], find_width)
        return self.sorts.sorted_later(Term(row.op, tuple(args), result, indices, token.position))

    def _index(self, tree: Tree) -> int:
        if tree.kind != "number" or len(tree.token.text) > len(str(MAX_BIT_WIDTH)):
            raise self.error(tree.token, f"expected a number from 0 to {MAX_BIT_WIDTH}")
        return int(tree.token.text)

    def operation(self, tree: Tree, sort: Sort) -> Recursive[Term]:
        name = tree.token.text
        operands, result, _ = OPERATIONS[name]
        sorts = _sorts_of(name)
        self._expect(tree, sorts[result], sort)
        letters = operands.ljust(len(tree.children), "C")  # a sum is flat
        args = yield from self._terms(tree.children, [sorts[letter] for letter in letters])
        return self._overloaded(name, args, sorts, tree.token.position)

    def _overloaded(
        self, name: str, args: list[Term], sorts: dict[str, Sort], at: Position
    ) -> Term:
        _, result, ops = OPERATIONS[name]

        def build() -> Term:
            collection = find(sorts["C"])
            op = ops[collection.kind]
            if name == "in" and collection.kind == SEQUENCE:
                return Term(op, (args[1], Term("seq.unit", (args[0],), collection, None, at)), BOOL)
            if name == "+" and collection not in (INT, REAL):
                return _joined(op, args, at)
            return Term(op, tuple(args), find(sorts[result]))

        return self.sorts.built_later(sorts[result], at, build)

    def _literal(self, tree: Tree, sort: Sort) -> Recursive[Term]:
        kind, empty, single, union = _LITERALS[tree.kind]
        at, element = tree.token.position, unknown()
        self._expect(tree, unknown(kind, element=element), sort)
        elements = yield from self._terms(tree.children, repeat(element))
        count = (Term("int", (), INT, 1, at),) if kind == BAG else ()

        def build() -> Term:
            parts = [Term(single, (each, *count), find(sort), None, at) for each in elements]
            return _joined(union, parts, at) if parts else Term(empty, (), find(sort))

        return self.sorts.built_later(sort, at, build)

    def comparison(self, tree: Tree) -> Recursive[Term]:
        assert tree.links
        links = []
        read: dict[Tree, Term] = {}  # so that a term between two signs is read once
        for i, sign in enumerate(tree.links):
            sides = tree.children[i : i + 2]
            if sign.kind in ("=", "!="):
                same = unknown()
                args = yield from self._operands(sides, [same, same], read)
                op = "=" if sign.kind == "=" else "distinct"
                links.append(Term(op, tuple(args), BOOL, None, sign.position))
            elif sign.kind[0] in "<>":
                links.append((yield from self._ordering(sign, sides, read)))
            else:
                links.append((yield from self._inclusion(sign, sides, read)))
        if len(links) == 1:
            return links[0]
        return Term("and", tuple(links), BOOL, None, tree.token.position)

    def _operands(
        self, sides: list[Tree], sorts: list[Sort], read: dict[Tree, Term]
    ) -> Recursive[list[Term]]:
        left = yield from self._operand(sides[0], sorts[0], read)
        return [left, (yield from self._operand(sides[1], sorts[1], read))]

    def _operand(self, tree: Tree, sort: Sort, read: dict[Tree, Term]) -> Recursive[Term]:
        if tree in read:
            self._expect(tree, read[tree].sort, sort)
        else:
            read[tree] = yield self.term(tree, sort)
        return read[tree]

    def _ordering(self, sign: Token, sides: list[Tree], read: dict[Tree, Term]) -> Recursive[Term]:
        bounds = [side for side in sides if side.kind == "call" and side.token.text == "all"]
        args, ordered = [], INT if bounds else unknown(INTEGER, REALS, STRINGS)
        for side in sides:
            if side in bounds:
                self.check_count(side.token, 1, len(side.children), "argument")
                integers = unknown(SET, BAG, element=INT)
                args.append((yield from self._operand(side.children[0], integers, read)))
            else:
                args.append((yield from self._operand(side, ordered, read)))
        op, at = sign.kind.replace(">", "<"), sign.position
        left, right = args if op == sign.kind else args[::-1]
        if not bounds:
            return self._on_numbers(op, [left, right], BOOL, at)
        return self.sorts.built_later(BOOL, at, lambda: all_pairs(op, left, right, at))

    def _inclusion(self, sign: Token, sides: list[Tree], read: dict[Tree, Term]) -> Recursive[Term]:
        name = sign.kind.removeprefix("not")
        sorts = _sorts_of(name)
        letters = OPERATIONS[name][0]
        args = yield from self._operands(sides, [sorts[letter] for letter in letters], read)
        term = self._overloaded(name, args, sorts, sign.position)
        return term if name == sign.kind else Term("not", (term,), BOOL, None, sign.position)


def _number() -> Sort:
    return unknown(INTEGER, REALS)


def _sorts_of(name: str) -> dict[str, Sort]:
    operands, result, ops = OPERATIONS[name]
    element = unknown() if "E" in operands + result else None
    return {"C": unknown(*ops, element=element), "E": element or INT, "I": INT, "B": BOOL}


def _joined(op: str, parts: list[Term], at: Position) -> Term:
    result = parts[0]
    for part in parts[1:]:
        result = Term(op, (result, part), part.sort, None, at)
    return result
