"""Finding the instances of axioms that a checker needs. Not trusted: the kernel checks them.

It follows `combination.py`, but a checker cannot rewrite a quantifier. So each stays as it is, and
its normal form only says where to instantiate it:

    forall T. T != A u {x} or p(T)      has the normal form  p(A u {x}),  so  T  is  A u {x}
"""

from __future__ import annotations

from itertools import combinations, islice
from typing import TYPE_CHECKING

from slsolver.kernel.pure.axioms import instance_of
from slsolver.kernel.pure.lowering import expression_of, is_linear
from slsolver.kernel.terms.expressions import Apply, Expression, relation, substitute
from slsolver.kernel.terms.formulas import Formula
from slsolver.kernel.terms.symbols import ARRAY, BOOL, COLLECTIONS, INT, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.parameters import MAX_COMPARED, MAX_INSTANCES
from slsolver.pure.instantiation import Instantiation, solved
from slsolver.pure.reasons import RecordingRewriter, reading_axiom
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.theories.quantifiers import Universal
from slsolver.pure.theories.table import of_term
from slsolver.pure.theories.theory import ZERO, args_of

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.kernel.pure.decider import Decider, Instances

    Point = tuple[Expression, ...]  # a value for each variable of a quantifier


def instances_for(
    formulas: Sequence[Formula], solver: Decider, is_thorough: bool = False
) -> Instances:
    """If it `is_thorough`, with some that the search's own queries do without, as they are many."""
    return _Search(solver).instances(formulas, is_thorough)


class _Search:
    """The instances for one query."""

    def __init__(self, solver: Decider) -> None:
        self.solver = solver
        self.guide = Rewriter(lambda: None)
        self.terms = RecordingRewriter(self.guide)

    def instances(self, formulas: Sequence[Formula], is_thorough: bool) -> Instances:
        terms, raw = self.terms, [expression_of(formula) for formula in formulas]
        for term in subterms(raw):
            if term.op in ("div", "mod"):  # its divisor may become a numeral only when rewritten
                terms.mention(term)
        parts, _ = solved([self._opened(terms.instance(each, {})) for each in raw], terms)
        ground = _RawInstantiation(parts, self)
        if is_thorough:
            ground.compare_arguments()
            ground.count_members()
        return terms.instances()

    def _opened(self, formula: Expression) -> Expression:
        """With the witnesses and the fixed instances of its quantifiers, for `solved` to use."""
        terms = self.terms
        if formula.op in ("and", "or"):
            return terms.holds(formula.op, *map(self._opened, formula.args))
        for denied in args_of(formula, "not"):
            if isinstance(denied, Apply) and denied.op == "forall":
                return self._opened(self.counterexample(denied))
        if not isinstance(formula, Apply) or formula.op != "forall":
            return formula
        points = self.points(formula)
        fixed = [self._opened(self.instance(formula, at)) for at, clause in points if not clause]
        return terms.holds("and", *fixed, *([formula] if len(fixed) < len(points) else []))

    def counterexample(self, universal: Apply) -> Expression:
        terms = self.terms
        values = {v: terms.variable((universal, v), v.sort) for v in universal.value}
        terms.name("witness", universal)
        return terms.negation(terms.instance(universal.args[0], values))

    def instance(self, universal: Apply, point: Point) -> Expression:
        values = [self.terms.instance(value, {}) for value in point]
        self.terms.name("instance", universal, *values)
        return self.terms.instance(
            universal.args[0], dict(zip(universal.value, values, strict=True))
        )

    def points(self, universal: Apply) -> list[tuple[Point, Apply | None]]:
        """Each clause of its normal form, after the values of its variables in those of the clause.

        A clause that has no variable left is None.
        """
        body = self.guide.instance(universal.args[0], {})
        cases = self._cases(Apply("forall", (body,), BOOL, universal.value))
        points = [(tuple(at.get(v, v) for v in universal.value), clause) for at, clause in cases]
        return list(dict.fromkeys(points))

    def _cases(self, term: Apply) -> Iterator[tuple[dict[Var, Expression], Apply | None]]:
        universal = Universal(term, self.guide)
        normal = universal.rewritten()
        if not universal.bound:
            yield {}, None
        elif not universal.cases:
            assert isinstance(normal, Apply)
            yield dict(zip(universal.bound, normal.value, strict=True)), normal
        for point, case in universal.cases:
            for inner, clause in self._cases(case):
                yield inner | {v: substitute(value, inner) for v, value in point.items()}, clause


class _RawInstantiation(Instantiation):
    """Clauses choose the instances, which are then made of the quantifiers that they come from."""

    def __init__(self, formulas: list[Expression], search: _Search) -> None:
        self._search = search
        self._recorder = search.terms
        self._origins: dict[Apply, list[tuple[Apply, Point]]] = {}
        super().__init__(formulas, search.terms, search.solver, search.guide)

    def compare_arguments(self) -> None:
        """Extensionality, for any two collections that one function is applied to."""
        for indices in list(self._indices.values()):
            wholes = [index for index in indices if index.sort.kind in (*COLLECTIONS, ARRAY)]
            for pair in islice(combinations(wholes, 2), MAX_COMPARED):
                self._pending.append((self._terms.holds("=", *pair), False, 0))
        self._saturate()

    def count_members(self) -> None:
        """A set is no smaller than its part among the elements that are in sight."""
        terms = self._terms
        elements = {term.args[0]: None for term in self.terms if term.op == "set.member"}
        for whole in [term.args[0] for term in self.terms if term.op == "set.card"]:
            own = [each for each in elements if each.sort is whole.sort.params[0]][:MAX_COMPARED]
            if own and whole.op != "set.inter":
                singletons = [Apply("set.singleton", (each,), whole.sort) for each in own]
                named = terms.instance(terms.chain("set.union", singletons, whole), {})
                self._recorder.name("card-inter", named, whole)
                size = terms.make(
                    "set.card", INT, terms.make("set.inter", whole.sort, named, whole)
                )
                self._pending.append((terms.holds("<=", size, ZERO), True, 0))
        self._saturate()

    def _deny(self, universal: Apply, generation: int) -> None:
        self._recorder.name("witness", universal)
        super()._deny(universal, generation)
        for point, clause in self._search.points(universal):
            if clause is None:  # the witness may well be this point, where rewriting gets further
                self._pending.append((self._search.instance(universal, point), False, generation))

    def _register(self, universal: Apply, generation: int) -> None:
        for point, clause in self._search.points(universal):
            if clause is None:
                instance = self._search.instance(universal, point)
                self._add(instance, generation, relation("not", universal))
                continue
            super()._register(clause, generation)
            self._origins.setdefault(clause, []).append((universal, point))
            if clause in self.axioms and not is_linear(universal, self._keeps_size):
                self._recorder.name("matching", universal)

    def _add_instance(self, universal: Apply, values: Point, generation: int) -> None:
        chosen = dict(zip(universal.value, values, strict=True))
        for origin, template in self._origins[universal]:
            point = tuple(substitute(value, chosen) for value in template)
            if (origin, point) not in self._instances and len(self._instances) < MAX_INSTANCES:
                self._instances.add((origin, point))
                self._add(
                    self._search.instance(origin, point), generation + 1, relation("not", origin)
                )

    def _reading(self, atom: Apply) -> Expression | None:
        if (axiom := reading_axiom(atom)) is None:
            return None
        self._recorder.name(axiom[0], *axiom[1])
        return self._terms.instance(instance_of(*axiom).args[1], {})

    def _lemmas(self, term: Apply) -> Iterable[Expression]:
        recorder, op = self._recorder, term.op
        recorder.inspect(term)
        lemmas = list(of_term(term).lemmas(term, self._operators, self._terms))
        if op == "call" and lemmas:
            recorder.name("definition", term)
        if op in _WITH_SIZES and _WITH_SIZES[op][0] in self._operators:
            recorder.name(_WITH_SIZES[op][1], *term.args)
        if op in ("set.card", "bag.card") and term.args[0].op in ("set.inter", "bag.inter_min"):
            inclusion = "set.subset" if op == "set.card" else "bag.subbag"
            for side in term.args[0].args:
                recorder.show_by_elements(relation(inclusion, term.args[0], side))
        return lemmas


# The axioms that are of use only if the query has this operator for sizes.
_WITH_SIZES = {
    "set.subset": ("set.card", "card-subset"),
    "bag.subbag": ("bag.card", "size-subbag"),
    "bag.count": ("bag.card", "count-size"),
}
