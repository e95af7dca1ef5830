"""Random formulas with all the connectives: over predicates, and over heaps of several sorts.

A formula drawn blindly nearly always has a model. So most are an instance of a law, or of something
that looks like one, and some then get one slip.
"""

from dataclasses import dataclass
from itertools import count
from random import Random

from slcomp_bench.checking.slips import slipped
from slcomp_bench.smtlib.sexpr import Expr, Script, atoms, joined, parse, parse_term, substituted
from slcomp_bench.smtlib.signature import signature_of


@dataclass(frozen=True)
class _Layout:
    """`predicates` have EMP for the empty heap."""

    declarations: str
    predicates: tuple[str, ...] = ()


def _segments(sort: str, cell: str = "V", fields: str = "") -> tuple[str, ...]:
    """Predicates from x to y. `cell` holds the pointer V, and `fields` binds what else it holds."""

    def step(at: str, to: str, rest: str) -> str:
        pto = f"(pto {at} {cell.replace('V', to)})"
        return f"(exists ((u {sort}) {fields}) (sep {pto} {rest}))"

    empty = "(and (= x y) EMP)"
    bodies = {
        "acyclic": f"(or {empty} (and (distinct x y) {step('x', 'u', '(acyclic u y)')}))",
        "plain": f"(or {empty} {step('x', 'u', '(plain u y)')})",
        "backward": f"(or {empty} {step('u', 'y', '(backward x u)')})",
        "nonempty": step("x", "u", "(or (and (= u y) EMP) (nonempty u y))"),
        "guarded": f"(ite (= x y) EMP {step('x', 'u', '(guarded u y)')})",
        "reaches": f"(or (= x y) {step('x', 'u', '(reaches u y)')})",
        "halves": f"(or {empty} {step('x', 'u', '(and (= u y) EMP)')} "
        f"(exists ((w {sort})) (sep (halves x w) (halves w y))))",
    }
    params = f"((x {sort}) (y {sort}))"
    return tuple(f"(define-fun-rec {name} {params} Bool {it})" for name, it in bodies.items())


_EVEN = """(define-fun-rec even ((x Loc) (y Loc)) Bool (or (and (= x y) EMP)
  (exists ((u Loc)) (sep (pto x u) (exists ((w Loc)) (sep (pto u w) (even w y)))))))"""
_TREE = """(define-fun-rec tree ((x Loc)) Bool (or (and (= x (as nil Loc)) EMP)
  (exists ((u Loc) (w Loc)) (sep (pto x (node u w)) (tree u) (tree w)))))"""
_DOUBLY = """(define-fun-rec doubly ((x Loc) (y Loc)) Bool (or (and (= x (as nil Loc)) EMP)
  (exists ((u Loc)) (sep (pto x (node u y)) (doubly u x)))))"""
_OWNER = """(define-fun-rec owner ((x Loc) (y Loc)) Bool (or (and (= x y) EMP)
  (exists ((k Ref) (u Loc)) (sep (pto x k) (pto k u) (owner u y)))))"""
_BLOCK = """(define-fun-rec block ((x Int) (y Int)) Bool (or (and (= x y) EMP)
  (and (< x y) (exists ((u Int)) (sep (pto x u) (block (+ x 1) y))))))"""

_LOC, _REF = "(declare-sort Loc 0)", "(declare-sort Ref 0)"
_LISTS = _Layout(f"{_LOC} (declare-heap (Loc Loc))", (*_segments("Loc"), _EVEN))
_PAIRS = _Layout(
    f"{_LOC} (declare-datatype Node ((node (next Loc) (other Loc)))) (declare-heap (Loc Node))",
    (_TREE, _DOUBLY, _segments("Loc", "(node V w)", "(w Loc)")[0]),
)
_SEVERAL_SORTS = (
    _Layout(f"{_LOC} (declare-heap (Int Int) (Loc Loc))", _segments("Loc")[:2]),
    _Layout(f"{_LOC} (declare-heap (Loc Loc) (Int Int))", _segments("Int")[:2]),
    _Layout(f"{_LOC} (declare-heap (Loc Int) (Int Loc))"),
    _Layout(f"{_LOC} (declare-heap (Loc Bool) (Int Bool))"),
    _Layout(f"{_LOC} {_REF} (declare-heap (Loc Ref) (Ref Loc))", (_OWNER,)),
    _Layout(f"{_LOC} {_REF} (declare-heap (Loc Loc) (Ref Ref))", _segments("Ref")[:2]),
    _Layout("(declare-heap (Int Int))", (_BLOCK, *_segments("Int")[:2])),
)
_CONSTANTS = {"Loc": ["a", "b", "c"], "Ref": ["p", "q"], "Int": ["i", "j"]}

# A, B and C stand for formulas, and CELL for one cell. Not all of these are valid.
_LAWS = (
    ("A", "(wand B (sep A B))"),
    ("(sep A (wand A B))", "B"),
    ("(sep (wand A B) (wand B C))", "(wand A C)"),
    ("(wand (sep A B) C)", "(wand A (wand B C))"),
    ("(sep A (wand (sep A B) C))", "(wand B C)"),
    ("(wand A (sep A B))", "B"),
    ("(wand CELL (sep CELL B))", "(or B (wand CELL false))"),
    ("(sep (and A B) C)", "(and (sep A C) (sep B C))"),
    ("(and (sep A C) (sep B C))", "(sep (and A B) C)"),
    ("(and (sep A CELL) (not (sep B CELL)))", "(sep (and A (not B)) CELL)"),
    ("(sep (not A) B)", "(not (sep A B))"),
    ("(sep A (or B C))", "(or (sep A B) (sep A C))"),
    ("(not (wand A (not (sep A B))))", "B"),
    ("(sep A true)", "(wand A false)"),
    ("(and A (wand CELL false))", "false"),
    ("(and A (not EMP))", "(sep (not EMP) true)"),
    ("(and A (sep (not EMP) (not EMP)))", "(sep CELL true)"),
    ("(and A (not (sep B true)))", "(not (sep B C))"),
    ("(and A B)", "C"),
    ("(and A B)", "false"),
    ("A", "B"),
)
# P and Q stand for predicates, W to Z for locations, and LINK for a cell from X to Y.
_LAWS_OF_SEGMENTS = (
    ("(sep LINK (wand (P X Z) (P W Z)))", "(wand (P Y Z) (P W Z))"),
    ("(P X Y)", "(wand (P Y Z) (P X Z))"),
    ("LINK", "(wand (P Y Z) (P X Z))"),
    ("(wand (P Y Z) (P X Z))", "(P X Y)"),
    ("(and (P X Z) (sep LINK true))", "(sep LINK (P Y Z))"),
    ("(and (P X Z) (not EMP))", "(sep (wand LINK false) A)"),
    ("(not (wand LINK (not (P X Z))))", "(P Y Z)"),
    ("(and (P X Y) (Q X Z))", "(= Y Z)"),
    ("(and (P X Y) (not (Q X Y)))", "A"),
    ("(and (sep (P X Y) (P Y Z)) (not (P X Z)))", "(sep A true)"),
)
_CLAIMS = (
    *("SAME", "(and FACT SAME)", "(sep CELL true)", "(sep A true)"),
    *("(wand CELL false)", "(wand CELL (sep CELL SAME))", "(wand CELL A)", "(wand A false)"),
)


def with_predicates(random: Random) -> Script:
    return _Generator(random, _LISTS if random.random() < 0.8 else _PAIRS, 0.5, 0.03).script()


def with_several_sorts(random: Random) -> Script:
    """Also with integers, numerals and nil as addresses."""
    layout = random.choice(_SEVERAL_SORTS)
    return _Generator(random, layout, random.choice([0, 0, 0.4]), 0.25).script()


class _Generator:
    def __init__(self, random: Random, layout: _Layout, calls: float, nils: float) -> None:
        self.random = random
        self.calls = calls if layout.predicates else 0  # how often an atom is a call
        self.nils = nils  # how often a cell's address is nil
        self.names = count()
        self.bound: list[Expr] = []
        chosen = random.sample(layout.predicates, min(2, len(layout.predicates))) if calls else []
        commands = parse(" ".join([layout.declarations, *chosen]))
        self.emp = ["_", "emp", *next(iter(signature_of(commands).heap.items()))]
        self.commands = substituted(commands, {"EMP": self.emp})
        self.signature = signature_of(self.commands)

    def script(self) -> Script:
        left, right = self.entailment()
        script = [
            ["set-logic", "ALL"],
            *self.commands,
            *(
                ["declare-const", it, sort]
                for sort in self.signature.heap
                for it in _CONSTANTS[sort]
            ),
            ["assert", left],
            *([["assert", ["not", right]]] if right != "false" else []),
            ["check-sat"],
        ]
        return (
            change[0]
            if self.random.random() < 0.3 and (change := slipped(script, self.random))
            else script
        )

    def entailment(self) -> Expr:
        random, heap = self.random, self.signature.heap
        if random.random() < (0.6 if len(heap) > 1 else 0.15):
            return self.about_given_heap()
        values: dict[str, Expr] = {it: self.formula(random.choice([0, 0, 1, 1, 2])) for it in "ABC"}
        values |= {"EMP": self.emp, "CELL": self.cell()}
        segments = [
            (name, it.params[0][1])
            for name, it in self.signature.definitions.items()
            if len(it.params) == 2
        ]
        if not segments or random.random() < 0.7:
            return substituted([parse_term(side) for side in random.choice(_LAWS)], values)
        (values["P"], sort), (values["Q"], _) = random.choices(segments, k=2)
        values |= {it: self.term(sort) for it in "WXYZ"}
        values["LINK"] = self.cell(sort, values["X"], values["Y"])
        return substituted([parse_term(side) for side in random.choice(_LAWS_OF_SEGMENTS)], values)

    def about_given_heap(self) -> Expr:
        """A symbolic heap, and a claim or a denial of what is in it and what can be added to it."""
        random = self.random
        parts = [self.atom(nils=0) for _ in range(random.randint(1, 3))]
        values = {
            "SAME": joined("sep", parts[::-1]),
            "CELL": self.cell(),
            "FACT": self.fact(),
            "A": self.formula(1),
        }
        claim = substituted(parse_term(random.choice(_CLAIMS)), values)
        return joined("sep", parts), random.choice([claim, ["not", claim]])

    def term(self, sort: str, nils: float = 0.2) -> Expr:
        if sort == "Bool":
            return self.random.choice(["true", "false"])
        if sort in self.signature.heap and self.random.random() < nils:
            return ["as", "nil", sort]
        choices: list[Expr] = [*_CONSTANTS[sort], *[it for it, of in self.bound if of == sort] * 3]
        return self.random.choice(choices + (["0", "0", "1", ["+", "i", "1"]] * (sort == "Int")))

    def cell(self, sort: str = "", address: Expr = None, target: Expr = None) -> Expr:
        sort = sort or self.random.choice(list(self.signature.heap))
        content = self.signature.heap[sort]
        address = address or self.term(sort, self.nils)
        if content == "Node":
            return ["pto", address, ["node", target or self.term(sort), self.term(sort)]]
        return ["pto", address, target if target and content == sort else self.term(content)]

    def fact(self) -> Expr:
        sort = self.random.choice(list(self.signature.heap))
        return [self.random.choice(["=", "distinct"]), self.term(sort), self.term(sort)]

    def atom(self, nils: float | None = None) -> Expr:
        if self.random.random() < self.calls:
            name, definition = self.random.choice(list(self.signature.definitions.items()))
            return [name, *(self.term(sort) for _, sort in definition.params)]
        sort = self.random.choice(list(self.signature.heap))
        return self.cell(sort, self.term(sort, self.nils if nils is None else nils))

    def formula(self, depth: int) -> Expr:
        random = self.random
        if not depth:
            others = [self.emp, self.emp, "true", self.fact(), ["and", self.fact(), self.emp]]
            return self.atom() if random.random() < 0.8 else random.choice(others)
        connective = random.choice(
            ["sep"] * 4 + ["and", "or", "not"] * 2 + ["wand", "=>", "exists"]
        )
        if connective == "exists":
            # No integer is bound, since brute force tries only a few.
            sorts = [sort for sort in self.signature.heap if sort != "Int"]
            if not sorts:
                return self.atom()
            self.bound.append([f"e{next(self.names)}", random.choice(sorts)])
            body = self.formula(depth - 1)
            variable = self.bound.pop()
            quantifier = random.choice(["exists", "exists", "forall"])
            return [quantifier, [variable], body] if variable[0] in atoms(body) else body
        arity = 1 if connective == "not" else 2
        return [connective, *(self.formula(random.randrange(depth)) for _ in range(arity))]
