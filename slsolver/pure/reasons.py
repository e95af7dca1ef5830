"""Why each rewrite is right, as instances of the kernel's axioms. Not trusted: they are checked.

    x in (A u B)   is rewritten to   x in A or x in B        because of   member-union(x, A, B)

Most axioms have a pattern, and are named wherever a term fits it. A rewrite that moves the parts of
a set or a bag about is shown element by element, and one of a sequence by regrouping its parts.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from slsolver.kernel.pure.axioms import TABLE, instance_of, rows_of, witnesses
from slsolver.kernel.terms.expressions import (
    BINDERS,
    Apply,
    Expression,
    as_forall,
    choice,
    numeral,
    relation,
    substitute,
)
from slsolver.kernel.terms.literals import constant
from slsolver.kernel.terms.symbols import ARRAY, BAG, INT, SEQUENCE, SET, Sort, Var, applied
from slsolver.kernel.terms.walks import reachable
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.theories.native import Native
from slsolver.pure.theories.sequences import FILLER, OUT_OF_BOUNDS
from slsolver.pure.theories.theory import TRUE, ZERO, args_of, links

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from slsolver.kernel.pure.decider import Instances

UNIONS = ("set.union", "bag.union_disjoint", "seq.++")
_INTERSECTIONS = ("set.inter", "bag.inter_min")
_EQUALITIES = {SET: "set-equal", BAG: "bag-equal", SEQUENCE: "seq-equal", ARRAY: "array-equal"}
_INCLUSIONS = {"set.subset": "subset", "bag.subbag": "subbag"}

# The pattern of an axiom is the left side of its equation, but for these.
_OTHER_PATTERNS = """
(euclid (div m n) (mod m n))  (card (set.card a))  (size (bag.card a))  (len (seq.len s))
(count (bag.count x a))  (nth-unit (seq.nth (seq.unit x) i))  (contains (seq.contains s t))
(member-empty (set.member x (empty a)))  (set-choose (set.choose a))  (bag-choose (bag.choose a))
(set-equal) (bag-equal) (seq-equal) (array-equal) (subset) (subbag) (contains-unit)
(card-inter) (card-subset) (size-subbag) (count-size)
(append-equal) (extract-middle) (contains-middle)
"""


def _patterns() -> dict[str, list[tuple[str, Any]]]:
    """By their operator."""
    others = {name: patterns for name, *patterns in rows_of(_OTHER_PATTERNS)}
    found: dict[str, list[tuple[str, Any]]] = {}
    for name, (_, formula) in TABLE.items():
        equation = formula[-1] if formula[0] == "=>" else formula
        for pattern in others.get(name, [equation[1]]):
            found.setdefault(pattern[0], []).append((name, pattern))
    return found


_PATTERNS = _patterns()


def _fits(pattern: Any, term: Expression, values: dict[str, Expression]) -> bool:
    if isinstance(pattern, str):
        return values.setdefault(pattern, term) is term
    op, *operands = pattern
    if op == "empty":
        return term.op.endswith(".empty") and _fits(operands[0], term, values)
    pairs = zip(operands, term.args, strict=False)
    return term.op == op and all(_fits(inner, arg, values) for inner, arg in pairs)


def reading_axiom(atom: Expression) -> tuple[str, tuple[Expression, ...]] | None:
    """The instance that says what the atom means of elements."""
    if atom.op == "seq.contains" and (item := args_of(atom.args[1], "seq.unit")):
        return "contains-unit", (atom.args[0], *item)
    name = _EQUALITIES.get(atom.args[0].sort.kind) if atom.op == "=" else _INCLUSIONS.get(atom.op)
    return (name, atom.args) if name else None


class RecordingRewriter(Rewriter):
    """It leaves quantifiers as they are, so every term that it rewrites is ground."""

    def __init__(self, like: Rewriter) -> None:
        super().__init__(lambda: None)
        self._ranks = like._ranks
        self._named: dict[tuple[str, tuple[Expression, ...]], None] = {}
        self._exported: dict[Expression, Expression] = {}
        self._stands_for: dict[Var, Expression] = {}
        self._mentioned: set[Expression] = set()

    def instances(self) -> Instances:
        return list(self._named)

    def variable(self, purpose: Any, sort: Sort) -> Var:
        """It stands for a witness of a quantifier, or for a field of a value that is tested."""
        variable, (formula, which) = super().variable(purpose, sort), purpose
        if formula.op == "forall":
            self._stands_for[variable] = witnesses(formula)[which]
        else:
            self._stands_for[variable] = Apply("select", formula.args, sort, (formula.value, which))
        return variable

    def name(self, axiom: str, *args: Expression) -> None:
        """Name an instance, and those whose patterns fit the terms that it brings in."""
        instance = axiom, tuple(map(self._export, args))
        if instance not in self._named:
            self._named[instance] = None
            for term in _ground_terms(instance_of(*instance)):
                if term.op != "seq.nth":  # its index is rewritten, and then it is mentioned
                    self.mention(term)

    def mention(self, term: Expression) -> None:
        """Name the instances whose patterns fit the term."""
        if term in self._mentioned:
            return
        self._mentioned.add(term)
        if term.op in ("div", "mod") and term.args[1].op == "int":
            return  # the back end knows these
        if term.op == "seq.at":
            self.mention(_length(term.args[0]))
            self.mention(Apply("seq.nth", term.args, term.sort))
        if term.op == "construct":
            self.name("constructor", term)
        for axiom, pattern in _PATTERNS.get(term.op, ()):
            values: dict[str, Expression] = {}
            if _fits(pattern, term, values):
                self.name(axiom, *[values[param] for param in TABLE[axiom][0]])

    def inspect(self, term: Expression) -> None:
        """The same, and the cases of each datatype's value that it looks into."""
        self.mention(term)
        for arg in term.args if term.op in ("is", "select", "=") else ():
            if arg.sort.constructors and arg.op != "construct":
                self.name("cases", arg)

    def show_by_elements(self, *formulas: Expression) -> None:
        """Read their atoms about sets or bags at each other's witnesses, and at their elements."""
        parts = [self._export(part) for formula in formulas for part in _ground_terms(formula)]
        indices = [part.args[0] for part in parts if part.op in ("set.singleton", "bag.make")]
        universals = []
        for axiom, args in filter(None, map(reading_axiom, parts)):
            if args[0].sort.kind in (SET, BAG):
                self.name(axiom, *args)
                universals.append(instance_of(axiom, args).args[1])
        for universal in universals:
            self.name("witness", universal)
            indices += witnesses(universal).values()
        for universal in universals:
            for index in indices:
                if index.sort is universal.value[0].sort:
                    self.name("instance", universal, index)

    def _binder(self, term: Apply, values: Mapping[Var, Expression]) -> Expression:
        universal = as_forall(substitute(term, values))
        return universal if term.op == "forall" else relation("not", universal)

    def _rewrite(self, term: Apply) -> Expression:
        result = super()._rewrite(term)
        self.inspect(term)
        is_reordered = result.op == term.op == "=" and set(result.args) == set(term.args)
        if term.op in Native.operators:
            if constant(term) is not None:
                self.name("evaluate", term)
        elif result is not term and not is_reordered and term.op != "value":
            self._explain(term, result)
        return result

    def _explain(self, term: Apply, result: Expression) -> None:
        op, args = term.op, term.args
        kind = args[0].sort.kind if args and op != "bag.make" else term.sort.kind
        if op in UNIONS:
            self.name("rearrange", term, result)
        elif op == "call":
            self.name("definition", term)
        elif op == "array.select" and args[0].op == "array.const":
            self.name("select-const", term)
        elif op in ("set.card", "bag.card"):
            self._explain_size(term)
        elif op == "bag.member":
            self.make("bag.count", INT, *args)
        elif kind in (SET, BAG) and (op == "=" or op in _INCLUSIONS):
            self.show_by_elements(term, result)
        elif op in ("set.inter", "set.minus", "bag.make", "bag.difference_subtract"):
            self.show_by_elements(relation("=", term, result))
        elif kind == SEQUENCE:
            self._explain_word(term, result)

    def _explain_size(self, size: Apply) -> None:
        """That of an intersection is known by its left operand, so the two may have to swap."""
        [whole] = size.args
        if whole.op not in _INTERSECTIONS:
            return
        for one, other in (whole.args, whole.args[::-1]):
            if one is other or one.op == "bag.empty":
                self.show_by_elements(relation("=", whole, one))
                self.mention(Apply(size.op, (one,), INT))
                return
            parts = links(one, "set.union", "set.empty")
            if single := next((part for part in parts if part.op == "set.singleton"), None):
                rest = self.chain("set.union", [p for p in parts if p is not single], _empty(one))
                one = Apply("set.union", (single, rest), one.sort)
            if single or one.op == "bag.make":
                swapped = Apply(whole.op, (one, other), whole.sort)
                self.show_by_elements(relation("=", whole, swapped))
                self.mention(Apply(size.op, (swapped,), INT))
                return

    def _explain_word(self, term: Apply, result: Expression) -> None:
        op, whole = term.op, term.args[0]
        letters = _letters(whole)
        if op == "=":
            self._explain_equation(*term.args)
        elif op == "seq.rev" and len(letters) > 1:
            *others, expanded = [self.make("seq.rev", whole.sort, letter) for letter in letters]
            for letter in reversed(others):
                expanded = _joined(expanded, letter)
            self.name("rearrange", expanded, result)
        elif op == "seq.extract":
            self.mention(_length(term))
            self._find_middle(whole, result, "extract-middle")
        elif op == "seq.contains" and result == TRUE:
            self._find_middle(whole, term.args[1], "contains-middle")
        elif op == "seq.contains" and len(letters) <= 1 and (reading := reading_axiom(term)):
            self.name(reading[0], *reading[1])
            universal = instance_of(*reading).args[1].args[0]
            self.name("witness", universal)
            self.name("instance", universal, ZERO)
            self.mention(Apply("seq.nth", (whole, ZERO), whole.sort.params[0]))

    def _explain_equation(self, left: Expression, right: Expression) -> None:
        self.mention(_length(left))
        self.mention(_length(right))
        sides = _letters(left), _letters(right)
        for cut, end in ((1, 0), (-1, -1)) if all(sides) else ():
            ends = [letters[end] for letters in sides]
            if ends[0] is ends[1] or all(letter.op == "seq.unit" for letter in ends):
                halves = [self._word(h, left) for s in sides for h in (s[:cut], s[cut:])]
                self.name("rearrange", _joined(*halves[:2]), left)
                self.name("rearrange", _joined(*halves[2:]), right)
                self.name("append-equal", *halves)
                for item in [item for letter in ends for item in args_of(letter, "seq.unit")]:
                    self.name("nth-unit", item)
                return

    def _find_middle(self, whole: Expression, middle: Expression, axiom: str) -> None:
        letters, wanted = _letters(whole), _letters(middle)
        for start in range(len(letters) + 1 if wanted else 1):
            if letters[start : (end := start + len(wanted))] == wanted:
                before, after = self._word(letters[:start], whole), self._word(letters[end:], whole)
                self.name("rearrange", _joined(before, _joined(middle, after)), whole)
                self.name(axiom, before, middle, after)

    def _word(self, letters: Iterable[Expression], like: Expression) -> Expression:
        return self.chain("seq.++", letters, _empty(like))

    def _export(self, term: Expression) -> Expression:
        """In the kernel's operators, and without the variables that the rewriter made up."""
        if isinstance(term, Var):
            return self._export(self._stands_for[term]) if term in self._stands_for else term
        if term not in self._exported:
            args = tuple([self._export(arg) for arg in term.args])
            self._exported[term] = _in_kernel_terms(Apply(term.op, args, term.sort, term.value))
        return self._exported[term]


def _in_kernel_terms(term: Apply) -> Expression:
    if term.op == "seq.at":
        whole, index = term.args
        is_within = relation("<=", ZERO, index), relation("<", index, _length(whole))
        item = Apply("seq.nth", term.args, term.sort)
        return choice(relation("and", *is_within), item, _filler(term.sort))
    if term.op != "opaque":
        return term
    if term.value == FILLER:
        return _filler(term.sort)
    return Apply({OUT_OF_BOUNDS: "seq.nth", "product": "*"}[term.value], term.args, term.sort)


def _filler(sort: Sort) -> Expression:
    return Apply("seq.nth", (Apply("seq.empty", (), applied(SEQUENCE, sort)), numeral(0)), sort)


def _ground_terms(formula: Expression) -> list[Expression]:
    """Those outside quantifiers and witnesses."""
    return reachable([formula], lambda term: () if term.op in (*BINDERS, "witness") else term.args)


def _empty(like: Expression) -> Apply:
    return Apply(f"{like.sort.kind.lower()}.empty", (), like.sort)


def _letters(word: Expression) -> list[Expression]:
    return links(word, "seq.++", "seq.empty")


def _joined(first: Expression, second: Expression) -> Apply:
    return Apply("seq.++", (first, second), first.sort)


def _length(word: Expression) -> Apply:
    return Apply("seq.len", (word,), INT)
