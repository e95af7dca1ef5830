"""Finding the instances of axioms that a checker needs. Not trusted: the kernel checks them.

It follows `combination.py`, but a checker cannot rewrite a quantifier. So each stays as it is, and
its normal form only says where to instantiate it:

    forall T. T != A u {x} or p(T)      has the normal form  p(A u {x}),  so  T  is  A u {x}
"""

from __future__ import annotations

from copy import copy
from typing import TYPE_CHECKING

from slsolver.kernel.pure.axioms import instance_of
from slsolver.kernel.pure.checker import Checker
from slsolver.kernel.pure.decider import Decider, Facts
from slsolver.kernel.pure.lowering import expression_of, is_linear
from slsolver.kernel.terms.expressions import Apply, Expression, relation, substitute
from slsolver.kernel.terms.formulas import Formula, Quantified, conjuncts, subformulas
from slsolver.kernel.terms.symbols import BOOL, Var
from slsolver.kernel.terms.walks import subterms
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import MAX_INSTANCES
from slsolver.pure.instantiation import Instantiation, solved
from slsolver.pure.reasons import RecordingRewriter, reading_axiom
from slsolver.pure.rewriting import Rewriter
from slsolver.pure.theories.quantifiers import Universal
from slsolver.pure.theories.table import of_term
from slsolver.pure.theories.theory import args_of

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.kernel.pure.decider import Instances
    from slsolver.pure.solver import PureSolver

    Point = tuple[Expression, ...]  # a value for each variable of a quantifier


class Justifier(Decider):
    """Answers as `solver` does, and adds the instances for each answer to the list it was `given`.

    An answer for which there is no such list goes to `refutations`.
    """

    def __init__(self, solver: PureSolver) -> None:
        self.budget, self.locations, self.hints = solver.budget, solver.locations, solver.hints
        self.refutations: dict[tuple[Formula, ...], Instances] = {}
        self._solver = solver
        self._checker = Checker(locations=solver.locations)
        self._found: dict[tuple[Formula, ...], Instances | None] = {}
        self._instances: Instances | None = None

    def context(self, formulas: Iterable[Formula] = ()) -> Facts:
        return _Question(self, conjuncts(formulas))

    def given(self, instances: Instances) -> Decider:
        justifier = copy(self)
        justifier._instances = instances
        return justifier

    def refutes(self, formulas: tuple[Formula, ...]) -> bool:
        is_checked = self._instances is not None  # a step of a proof that the kernel has accepted
        is_plain = all(map(self._has_plain_quantifiers, formulas))
        if is_plain and not any(map(has_theory, formulas)):
            return is_checked or self._solver.context(formulas).refuted()
        if not is_checked and not self._solver.context(formulas).refuted():
            return False
        found = self._justified(formulas, is_plain)
        if self._instances is not None:
            self._instances += [each for each in found or () if each not in self._instances]
        elif found:
            self.refutations[formulas] = found
        return is_checked or found is not None

    def _has_plain_quantifiers(self, formula: Formula) -> bool:
        """Whether the back end decides those that our own procedures might open."""
        binders = [expression_of(f) for f in subformulas([formula]) if isinstance(f, Quantified)]
        return all(is_linear(binder, self.is_infinite) for binder in binders)

    def _justified(self, formulas: tuple[Formula, ...], is_plain: bool) -> Instances | None:
        """From the smallest part of the query that is contradictory, if that does for the whole."""
        context = self._solver.context(formulas)
        if is_plain and self._solver.is_refuted_without_theories(context):
            return []
        theories, variables = self._solver.theories, {v for f in formulas for v in f.variables}
        for group in theories.groups(context):
            is_derived = not all(variables.issuperset(formula.variables) for formula in group)
            if not is_derived and theories.refutes(group):
                found = self._instances_for(tuple(group))
                if found is not None and (is_plain or self._suffice(found, formulas)):
                    return found
        return self._instances_for(formulas)

    def _instances_for(self, formulas: tuple[Formula, ...]) -> Instances | None:
        if formulas not in self._found:
            found = _Search(self._solver).instances(formulas)
            self._found[formulas] = found if self._suffice(found, formulas) else None
        return self._found[formulas]

    def _suffice(self, instances: Instances, formulas: tuple[Formula, ...]) -> bool:
        return self._checker.given(instances).context(formulas).refuted()


class _Question(Facts):
    def __init__(self, justifier: Justifier, formulas: tuple[Formula, ...]) -> None:
        self._justifier = justifier
        self._formulas = formulas

    def assume(self, formulas: Iterable[Formula]) -> Facts:
        return _Question(self._justifier, conjuncts([*self._formulas, *formulas]))

    def refuted(self) -> bool:
        return self._justifier.refutes(self._formulas)

    def implies(self, formula: Formula) -> bool:
        owed = [claim for claim in conjuncts([formula]) if claim not in self._formulas]
        return all(self.assume([claim.negate()]).refuted() for claim in owed)


class _Search:
    """The instances for one query."""

    def __init__(self, solver: PureSolver) -> None:
        self.solver = solver
        self.guide = Rewriter(lambda: None)
        self.terms = RecordingRewriter(self.guide)

    def instances(self, formulas: Sequence[Formula]) -> Instances:
        terms, raw = self.terms, [expression_of(formula) for formula in formulas]
        for term in subterms(raw):
            if term.op in ("div", "mod"):  # its divisor may become a numeral only when rewritten
                terms.mention(term)
        parts, _ = solved([self._opened(terms.instance(each, {})) for each in raw], terms)
        _RawInstantiation(parts, self)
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
            if clause in self.axioms and not is_linear(universal, self._is_infinite):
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
