"""The inference rules. Each is a class, and `premises_of` applies an instance of one.

A rule turns a counter-model of its conclusion into a counter-model of one of its premises, on a
heap that is no larger. A premise is *strict* if that heap is smaller. In the pictures, F is the
facts of the conclusion's left side, and `=>` a question to the pure solver.

The rules rely on every sequent being well formed, which `check.py` sees to.
"""

from __future__ import annotations

from collections import Counter

from slsolver.kernel.facts import facts, never_allocates, part, placed, size_of_atom
from slsolver.kernel.proof import Indices, Step, Variables
from slsolver.kernel.pure.decider import Rejected, require
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import (
    Apply,
    Expression,
    numeral,
    relation,
    substitute,
    sum_of,
)
from slsolver.kernel.terms.formulas import (
    Constraint,
    Formula,
    Owner,
    Renaming,
    conjunction,
    conjuncts,
    disjunction,
    equal,
    exists,
    linear,
)
from slsolver.kernel.terms.heaps import (
    ANY_HEAP,
    Atom,
    Predicate,
    Sequent,
    SymbolicHeap,
    instantiate,
)
from slsolver.kernel.terms.symbols import (
    ARRAY,
    BOOL,
    DATATYPE,
    INT,
    INTEGER,
    Bound,
    Sort,
    Term,
    Var,
    applied,
    bound,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence
    from typing import TypeVar

    from slsolver.kernel.pure.decider import Decider, Facts

    Item = TypeVar("Item")

Formulas = tuple[Formula, ...]
Premises = list[tuple[Sequent, bool]]  # each with whether it is strict


class Conclusion:
    """A conclusion, with its facts computed when first needed."""

    __slots__ = ("_context", "invariants", "left", "sequent", "solver")

    def __init__(
        self,
        sequent: Sequent,
        invariants: Mapping[Predicate, Formula],
        solver: Decider,
        context: Facts | None = None,
    ) -> None:
        self.sequent = sequent
        self.left = sequent.left
        self.invariants = invariants
        self.solver = solver
        self._context = context

    @property
    def context(self) -> Facts:
        if self._context is None:
            known = facts(self.left, self.invariants, new_size=size_of_atom)
            self._context = self.solver.context(known)
        return self._context

    @property
    def right(self) -> SymbolicHeap:
        require(len(self.sequent.right) == 1, "the right side is not a single heap", self.sequent)
        return self.sequent.right[0]


class HeapRule(Step):
    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        raise NotImplementedError


def premises_of(goal: Conclusion, step: Step, lemma: Sequent | None = None) -> Premises:
    """What remains to be proved. `lemma` is the first premise, for the rules that cite one."""
    if type(step) not in RULES or not isinstance(step, HeapRule):
        raise Rejected("this rule is not for symbolic heaps", goal.sequent)
    return step.premises(goal, lemma)


class Axiom(HeapRule):
    """emp |- exists x. emp & p      S |- exists x. true & p      if F => exists x. p

    Calls that never allocate count as emp. With no such disjunct, F must be contradictory.
    """

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        claim = pure_ways(goal.sequent)
        require(goal.context.implies(claim), "the right side does not follow", goal.sequent)
        return []


def pure_ways(sequent: Sequent) -> Formula:
    ways = [
        exists(heap.bound, conjunction(heap.pure))
        for heap in sequent.right
        if all(atom == ANY_HEAP for atom in heap.atoms)
        and (heap.atoms or never_allocates(sequent.left))
    ]
    return disjunction(ways)


class Case(HeapRule):
    """From  L & p |- R  and  L & not p |- R."""

    formula: Formula

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        sides = (self.formula, self.formula.negate())
        return [(_grown(goal, (), SymbolicHeap((), (side,))), False) for side in sides]


class Choose(HeapRule):
    """L |- R1 or ... or Rn  from  L |- Ri."""

    disjunct: int

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        return [(Sequent(goal.left, tuple(pick(goal.sequent.right, [self.disjunct]))), False)]


class Weaken(HeapRule):
    """S & p |- R  from  S[y/x] & q |- R[y/x],  if F => x = y and F => exists new variables. q."""

    renaming: Renaming
    pure: Formulas

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        require_sorted(self.renaming)
        _require_implied(goal, [equal(old, new) for old, new in self.renaming.items()])
        left = SymbolicHeap(
            tuple([atom.rename(self.renaming) for atom in goal.left.atoms]), self.pure
        )
        old = goal.sequent.free_variables()
        new = {v: None for p in self.pure for v in p.variables if v not in old and not v.is_nil}
        whole = part(range(len(left.atoms)))
        claims = [placed(formula, {}, whole) for formula in self.pure]
        _require_implied(goal, _hiding(new, claims))
        return [
            (Sequent(left, tuple([r.rename(self.renaming) for r in goal.sequent.right])), False)
        ]


class Witness(HeapRule):
    """L |- exists x, y, z. S & p  from  L |- exists y. S[t/x] & q,

    if F & q => exists z. p[t/x].
    """

    renaming: Renaming
    pure: Formulas
    bound: Variables

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        right = goal.right
        bound = set(right.bound)
        require(
            bound.issuperset(self.renaming), "a witness replaces a free variable", self.renaming
        )
        require(bound.issuperset(self.bound), "a free variable becomes bound", self.bound)
        require_sorted(self.renaming)
        renamed = right.rename(self.renaming)
        new = SymbolicHeap(renamed.atoms, self.pure, self.bound)
        kept = new.variables()
        still_claimed = set(self.pure)
        owed = [formula for formula in renamed.pure if formula not in still_claimed]
        if owed:
            hidden = {variable: None for variable in right.bound if variable not in kept}
            claim = conjunction(_hiding(hidden, owed))
            context = goal.context.assume(self.pure) if self.pure else goal.context
            require(context.implies(claim), "an obligation is dropped", claim)
        return [(Sequent(goal.left, (new,)), False)]


class Induct(HeapRule):
    """L * P(x) |- R  from  L * C(x) |- R  for each case C of P.

    `fresh` has the new variables of each case.
    """

    atom: int
    fresh: tuple[Variables, ...]

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        atom, cases = _definition(goal.left, self.atom)
        require(len(self.fresh) == len(cases), "not every case is covered", atom)
        premises = []
        for body, fresh in zip(cases, self.fresh, strict=True):
            _require_fresh(goal, fresh, body.bound)
            premises.append((_grown(goal, [self.atom], instantiate(atom, body, fresh)), False))
        return premises


class Unfold(HeapRule):
    """L |- R * P(x)  from  L |- R * C(x)  for one case C of P."""

    atom: int
    case: int
    fresh: Variables

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        right = goal.right
        atom, cases = _definition(right, self.atom)
        [body] = pick(cases, [self.case])
        _require_fresh(goal, self.fresh, body.bound, right.bound)
        body = instantiate(atom, body, self.fresh)
        atoms = _without(right.atoms, [self.atom]) + body.atoms
        new = SymbolicHeap(atoms, conjuncts(right.pure + body.pure), right.bound + self.fresh)
        return [(Sequent(goal.left, (new,)), False)]


class Frame(HeapRule):
    """S * A(x) & p |- R * A(y)  from  S & q |- R & x = y,  if F => q, said of S.

    `left[i]` goes with `right[i]`. `shrinks` claims that they hold at least one cell.
    """

    left: Indices
    right: Indices
    pure: Formulas
    shrinks: bool

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        right = goal.right
        require(len(self.left) == len(self.right), "the atoms are not in pairs", self.left)
        pure = list(right.pure)
        pairs = zip(pick(goal.left.atoms, self.left), pick(right.atoms, self.right), strict=True)
        for mine, theirs in pairs:
            pure += _equalities(mine, theirs)
        rest = _without(range(len(goal.left.atoms)), self.left)
        new = SymbolicHeap(_without(right.atoms, self.right), conjuncts(pure), right.bound)
        return [(Sequent(_sub_heap(goal, rest, self.pure, self.shrinks), (new,)), self.shrinks)]


class Part(Step):
    """One premise of `Separate`: its atoms, its share of the right pure part, its assumptions."""

    left: Indices
    right: Indices
    obligations: Indices
    pure: Formulas
    shrinks: bool


class Separate(HeapRule):
    """S1 * S2 & p |- R1 * R2  from  each Si & qi |- Ri,  if F => qi, said of Si.

    A call that never allocates may be in the Si any number of times.
    """

    parts: tuple[Part, ...]

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        right, parts = goal.right, self.parts
        uses = Counter(index for share in parts for index in share.left)
        pick(goal.left.atoms, list(uses))
        copied = tuple(atom for index, atom in enumerate(goal.left.atoms) if uses[index] != 1)
        require(never_allocates(SymbolicHeap(copied)), "the parts are no partition", copied)
        for whole, shares in (
            (right.atoms, [index for share in parts for index in share.right]),
            (right.pure, [index for share in parts for index in share.obligations]),
        ):
            require(sorted(shares) == list(range(len(whole))), "the parts are no partition", whole)
        premises: Premises = []
        taken: set[Var] = set()
        for share in parts:
            atoms, pure = pick(right.atoms, share.right), pick(right.pure, share.obligations)
            used = SymbolicHeap(tuple(atoms), tuple(pure)).variables()
            bound = tuple([variable for variable in right.bound if variable in used])
            require(taken.isdisjoint(bound), "two parts share an existential", bound)
            taken.update(bound)
            _sub_heap(goal, list(set(share.left)), share.pure, share.shrinks)
            left = SymbolicHeap(tuple([goal.left.atoms[index] for index in share.left]), share.pure)
            new = SymbolicHeap(tuple(atoms), tuple(pure), bound)
            premises.append((Sequent(left, (new,)), share.shrinks))
        return premises


class Hypothesis(HeapRule):
    """L * S' |- R  from  S & p |- H1 or ... or Hn  and  each L * Hi' |- R,  if F => p', said of S'.

    The prime is a substitution. The edge to the hypothesis is strict if L holds a cell.
    The first premise is the hypothesis. `fresh` has the new variables of each disjunct.
    """

    renaming: Renaming
    atoms: Indices
    fresh: tuple[Variables, ...]
    shrinks: bool

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        assert lemma is not None
        require_sorted(self.renaming)
        require(len(self.atoms) == len(lemma.left.atoms), "the hypothesis has other atoms", lemma)
        for mine, theirs in zip(pick(goal.left.atoms, self.atoms), lemma.left.atoms, strict=True):
            _require_implied(goal, _equalities(mine, theirs.rename(self.renaming)))
        guard = tuple([formula.rename(self.renaming) for formula in lemma.left.pure])
        _sub_heap(goal, self.atoms, guard, self.shrinks)
        require(len(self.fresh) == len(lemma.right), "not every disjunct is covered", lemma)
        instance = [self.renaming.get(variable, variable) for variable in lemma.free_variables()]
        premises = [(lemma, self.shrinks)]
        for heap, fresh in zip(lemma.right, self.fresh, strict=True):
            _require_fresh(goal, fresh, heap.bound, instance)
            renaming = self.renaming | dict(zip(heap.bound, fresh, strict=True))
            premises.append((_grown(goal, self.atoms, heap.rename(renaming)), False))
        return premises


class Rewrite(HeapRule):
    """L |- R * B'  from  A |- B  and  L |- R * A',  where the prime is a substitution.

    The first premise is a lemma whose right side is one atom.
    """

    renaming: Renaming
    atom: int

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        assert lemma is not None
        right = goal.right
        require_sorted(self.renaming)
        require(not lemma.left.pure, "the lemma has a guard", lemma)
        require(len(lemma.right) == 1 and not lemma.right[0].bound, "the lemma has choices", lemma)
        target = tuple(pick(right.atoms, [self.atom]))
        require(
            lemma.right[0].rename(self.renaming).atoms == target, "the lemma does not fit", lemma
        )
        atoms = _without(right.atoms, [self.atom]) + lemma.left.rename(self.renaming).atoms
        new = SymbolicHeap(atoms, right.pure, right.bound)
        return [(lemma, False), (Sequent(goal.left, (new,)), False)]


class Pointwise(HeapRule):
    """L |- R  for cells and iterated conjunctions, if the conditions of `pointwise.py` hold.

    `fresh` has new indices, and `partners` the guessed ones. `owned` are further cells of L,
    which may show the pure part of R, or that L is contradictory. A heap has finitely many integer
    addresses, so they lie between some new `beyond` and its negative.
    """

    fresh: tuple[Variables, ...]
    partners: tuple[tuple[tuple[Term, ...], ...], ...]
    owned: tuple[tuple[int, tuple[Term, ...]], ...]
    beyond: Var

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        from slsolver.kernel.pointwise import Comparison

        def checked(terms: Iterable[Term]) -> list[Expression]:
            return [_well_sorted(term, term.sort) for term in terms]

        sides = Comparison(goal.sequent, goal.invariants)
        binders = [region.indices for region in sides.generic()]
        require([*map(len, self.fresh)] == [*map(len, binders)], "wrong new variables", self.fresh)
        _require_fresh(goal, new := sum(self.fresh, (self.beyond,)), sum(binders, (INT.nil,)))
        require(Bound not in map(type, new), "a new variable is numbered", new)
        partners = [list(map(checked, guesses)) for guesses in self.partners]
        owned = [(atom, checked(terms)) for atom, terms in self.owned]
        context = goal.context.assume(sides.known(owned, self.beyond))
        for known, claim in sides.conditions(self.fresh, partners):
            require(context.assume(known).implies(claim), "the cells differ", claim)
        return []


class Tabulate(HeapRule):
    """L |- R  from  L & (forall i. low <= i < high => m[i] = value) |- R,  for a new array m."""

    array: Var
    index: Var
    low: Term
    high: Term
    value: Term

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        array, index = self.array, self.index
        low, high = _well_sorted(self.low, INT), _well_sorted(self.high, INT)
        value = _well_sorted(self.value, self.value.sort)
        require(array.sort is applied(ARRAY, INT, value.sort), "ill sorted", array)
        _require_fresh(goal, [index], [INT.nil], [*low.variables, *high.variables])
        _require_fresh(goal, [array], [array], [*low.variables, *high.variables, *value.variables])
        outside = relation("<", index, low), relation("<=", high, index)
        entry = relation("=", Apply("array.select", (array, index), value.sort), value)
        table = Apply("forall", (relation("or", *outside, entry),), BOOL, (index,))
        return [(_grown(goal, (), SymbolicHeap((), (Constraint(table, True),))), False)]


class Destruct(HeapRule):
    """p |- false  from  p[C(ys)/x] |- false  for each constructor C of x's datatype.

    `fresh` has the new variables of each constructor. Each is smaller than x.
    """

    variable: Var
    fresh: tuple[Variables, ...]

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        facts, sort = facts_about_values(goal.sequent), self.variable.sort
        require(0 < len(sort.constructors) == len(self.fresh), "not every case is covered", sort)
        premises = []
        for made, fresh in zip(sort.constructors, self.fresh, strict=True):
            _require_fresh(goal, fresh, [field.nil for _, field in made.fields])
            built = {self.variable: Apply("construct", fresh, sort, made)}
            premises.append((about_values([substitute(fact, built) for fact in facts]), False))
        return premises


class Specialise(HeapRule):
    """L |- R  from  p |- false  and  L & not p[ts/xs] |- R.

    The first premise is the hypothesis. Each of the `measures` is an integer term that falls:
    F => 0 <= m and m[ts/xs] < m.
    """

    values: dict[Var, Term]
    measures: tuple[Term, ...]

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        assert lemma is not None
        require(not any(v.is_nil for v in self.values), "nil is replaced", lemma)
        values = {v: _well_sorted(value, v.sort) for v, value in self.values.items()}
        for measure in [_well_sorted(each, INT) for each in self.measures]:
            _require_implied(goal, [falls(measure, substitute(measure, values))])
        facts = [substitute(fact, values) for fact in facts_about_values(lemma)]
        denial = Constraint(relation("and", relation("true"), *facts), False)
        return [(lemma, False), (_grown(goal, (), SymbolicHeap((), (denial,))), False)]


def falls(measure: Expression, after: Expression) -> Formula:
    is_natural = relation("<=", numeral(0), measure)
    return Constraint(relation("and", is_natural, relation("<", after, measure)), True)


def about_values(facts: Iterable[Expression]) -> Sequent:
    """That the facts cannot all hold, on whatever heap."""
    atoms = [fact if isinstance(fact, Apply) else relation("and", fact) for fact in facts]
    return Sequent(SymbolicHeap((ANY_HEAP,), conjuncts(Constraint(a, True) for a in atoms)), ())


def facts_about_values(sequent: Sequent) -> list[Expression]:
    """The inverse of `about_values`."""
    facts = [fact for fact in sequent.left.pure if isinstance(fact, Constraint)]
    is_pure = sequent.left.atoms == (ANY_HEAP,) and len(facts) == len(sequent.left.pure)
    require(is_pure and not sequent.right, "this is about more than values", sequent)
    return [f.expression if f.positive else relation("not", f.expression) for f in facts]


def _well_sorted(term: Term, sort: Sort) -> Expression:
    if not isinstance(term, Var | Apply) or term.sort is not sort:
        raise Rejected("ill sorted", term)
    require(is_well_sorted(relation("=", term, term)), "ill sorted", term)
    return term


class ValueInduction(HeapRule):
    """L |- R  from  L & forall x, y. p |- R,  if F => each case of an induction on x.

    `law` is a `forall`, proved by induction on its variable at this position. Only certificates of
    version 2 use this rule.
    """

    law: Formula
    variable: int

    def premises(self, goal: Conclusion, lemma: Sequent | None) -> Premises:
        law = self.law
        if not isinstance(law, Constraint) or not law.positive or law.expression.op != "forall":
            raise Rejected("the law is not universal", law)
        require(is_well_sorted(law.expression), "ill sorted", law)
        [variable] = pick(law.expression.value, [self.variable])
        require(variable.sort.kind in (INTEGER, DATATYPE), "there is no induction on", variable)
        for hypotheses, claim in induction_cases(law.expression, variable):
            require(goal.context.assume(hypotheses).implies(claim), "this case fails", claim)
        return [(_grown(goal, (), SymbolicHeap((), (law,))), False)]


RULES = tuple(HeapRule.__subclasses__())  # those above, and none that is made later


def _require_implied(goal: Conclusion, claims: Iterable[Formula]) -> None:
    claims = conjuncts(claims)
    if claims and not goal.context.implies(conjunction(claims)):
        culprit = next((claim for claim in claims if not goal.context.implies(claim)), claims)
        raise Rejected("this does not follow from the left side", culprit)


def require_sorted(renaming: Renaming) -> None:
    for old, new in renaming.items():
        require(not old.is_nil, "nil is replaced", new)
        require(old.sort is new.sort, "a variable is replaced by one of another sort", (old, new))


def _require_fresh(
    goal: Conclusion, fresh: Sequence[Var], binders: Sequence[Var], taken: Iterable[Var] = ()
) -> None:
    require([v.sort for v in fresh] == [v.sort for v in binders], "wrong new variables", fresh)
    if fresh:
        used = {*goal.sequent.free_variables(), *taken, *[v for v in fresh if v.is_nil]}
        require(len(set(fresh) - used) == len(fresh), "a variable is not new", fresh)


def _sub_heap(
    goal: Conclusion, indices: Sequence[int], pure: tuple[Formula, ...], shrinks: bool
) -> SymbolicHeap:
    """Some of the left atoms, with `pure` true of them and, if `shrinks`, a cell left over."""
    atoms, mask = goal.left.atoms, part(indices)
    _require_implied(goal, [placed(formula, {}, mask) for formula in pure])
    others = _without(range(len(atoms)), indices)
    if shrinks and not any(atoms[index].is_cell for index in others):
        holders = [Owner(arg, 2 << index) for index in others for arg in atoms[index].args]
        require(goal.context.implies(disjunction(holders)), "the heap may not shrink", goal.left)
    return SymbolicHeap(tuple(pick(atoms, indices)), pure)


def _grown(goal: Conclusion, removed: Sequence[int], added: SymbolicHeap) -> Sequent:
    atoms = _without(goal.left.atoms, removed) + added.atoms
    return Sequent(SymbolicHeap(atoms, conjuncts(goal.left.pure + added.pure)), goal.sequent.right)


def _hiding(hidden: Mapping[Var, None], formulas: list[Formula]) -> list[Formula]:
    """`exists hidden. formulas`, with the quantifier on only the formulas that need it."""
    inside = [formula for formula in formulas if not hidden.keys().isdisjoint(formula.variables)]
    outside = [formula for formula in formulas if hidden.keys().isdisjoint(formula.variables)]
    return [*outside, exists(hidden, conjunction(inside))]


def _definition(heap: SymbolicHeap, index: int) -> tuple[Atom, tuple[SymbolicHeap, ...]]:
    [atom] = pick(heap.atoms, [index])
    if not isinstance(atom.symbol, Predicate):
        raise Rejected("only a predicate can be unfolded", atom)
    return atom, atom.symbol.cases


def _equalities(mine: Atom, theirs: Atom) -> list[Formula]:
    require(mine.symbol is theirs.symbol, "the atoms are of different kinds", (mine, theirs))
    return [equal(a, b) for a, b in zip(mine.args, theirs.args, strict=True) if a is not b]


def pick(items: Sequence[Item], indices: Sequence[int]) -> list[Item]:
    require(all(0 <= index < len(items) for index in indices), "no such position", indices)
    require(len(set(indices)) == len(indices), "a position is used twice", indices)
    return [items[index] for index in indices]


def _without(items: Sequence[Item], indices: Sequence[int]) -> tuple[Item, ...]:
    removed = set(indices)
    return tuple([item for index, item in enumerate(items) if index not in removed])


def induction_cases(law: Apply, variable: Var) -> list[tuple[list[Formula], Formula]]:
    """Hypotheses and a claim. If each claim follows from its hypotheses, the `forall` holds."""
    others = tuple(other for other in law.value if other is not variable)
    general = Apply("forall", law.args, BOOL, others)

    def at(value: Expression) -> Formula:
        instance = substitute(general, {variable: value})
        assert isinstance(instance, Apply)
        return Constraint(instance, True)

    if variable.sort is INT:
        n = _arbitrary(INT, 0)
        is_small = linear([(n, 1)], 0, "<=")
        return [([is_small], at(n)), ([is_small.negate(), at(sum_of([(n, 1)], -1))], at(n))]
    cases = []
    for constructor in variable.sort.constructors:
        fields = tuple(_arbitrary(sort, i) for i, (_, sort) in enumerate(constructor.fields))
        hypotheses = [at(field) for field in fields if field.sort is variable.sort]
        cases.append((hypotheses, at(Apply("construct", fields, variable.sort, constructor))))
    return cases


def _arbitrary(sort: Sort, position: int) -> Var:
    """No fact speaks of it: the sizes of atoms have the numbers from 0 up."""
    return bound(sort, -1 - position)
