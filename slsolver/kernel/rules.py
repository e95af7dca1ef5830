"""The inference rules for heaps. Each is a class, and `premises_of` applies an instance of one.

A rule turns a counter-model of its conclusion into a counter-model of one of its premises, on a
heap that is no larger. A premise is *strict* if that heap is smaller. In the pictures, F is the
facts of the conclusion's left side, and `=>` a question to the pure solver.

The rules rely on every sequent being well formed, which `check.py` sees to.
"""

from __future__ import annotations

from collections import Counter

from slsolver.kernel.conclusions import (
    Conclusion,
    HeapRule,
    Premises,
    grown,
    pick,
    require_fresh,
    require_implied,
    require_sorted,
    well_sorted,
    without_positions,
)
from slsolver.kernel.facts import never_allocates, part, placed
from slsolver.kernel.proof import Indices, Step, Variables
from slsolver.kernel.pure.decider import Rejected, require
from slsolver.kernel.terms.expressions import (
    Apply,
    Expression,
    relation,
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
    INT,
    Bound,
    Term,
    Var,
    applied,
)
from slsolver.kernel.value_rules import Destruct, Specialise, ValueInduction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping, Sequence


Formulas = tuple[Formula, ...]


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
        return [(grown(goal, (), SymbolicHeap((), (side,))), False) for side in sides]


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
        require_implied(goal, [equal(old, new) for old, new in self.renaming.items()])
        left = SymbolicHeap(
            tuple([atom.rename(self.renaming) for atom in goal.left.atoms]), self.pure
        )
        old = goal.sequent.free_variables()
        new = {v: None for p in self.pure for v in p.variables if v not in old and not v.is_nil}
        whole = part(range(len(left.atoms)))
        claims = [placed(formula, {}, whole) for formula in self.pure]
        require_implied(goal, _hiding(new, claims))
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
            require_fresh(goal, fresh, body.bound)
            premises.append((grown(goal, [self.atom], instantiate(atom, body, fresh)), False))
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
        require_fresh(goal, self.fresh, body.bound, right.bound)
        body = instantiate(atom, body, self.fresh)
        atoms = without_positions(right.atoms, [self.atom]) + body.atoms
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
        rest = without_positions(range(len(goal.left.atoms)), self.left)
        new = SymbolicHeap(without_positions(right.atoms, self.right), conjuncts(pure), right.bound)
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
            require_implied(goal, _equalities(mine, theirs.rename(self.renaming)))
        guard = tuple([formula.rename(self.renaming) for formula in lemma.left.pure])
        _sub_heap(goal, self.atoms, guard, self.shrinks)
        require(len(self.fresh) == len(lemma.right), "not every disjunct is covered", lemma)
        instance = [self.renaming.get(variable, variable) for variable in lemma.free_variables()]
        premises = [(lemma, self.shrinks)]
        for heap, fresh in zip(lemma.right, self.fresh, strict=True):
            require_fresh(goal, fresh, heap.bound, instance)
            renaming = self.renaming | dict(zip(heap.bound, fresh, strict=True))
            premises.append((grown(goal, self.atoms, heap.rename(renaming)), False))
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
        atoms = without_positions(right.atoms, [self.atom]) + lemma.left.rename(self.renaming).atoms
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
            return [well_sorted(term, term.sort) for term in terms]

        sides = Comparison(goal.sequent, goal.invariants)
        binders = [region.indices for region in sides.generic()]
        require([*map(len, self.fresh)] == [*map(len, binders)], "wrong new variables", self.fresh)
        require_fresh(goal, new := sum(self.fresh, (self.beyond,)), sum(binders, (INT.nil,)))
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
        low, high = well_sorted(self.low, INT), well_sorted(self.high, INT)
        value = well_sorted(self.value, self.value.sort)
        require(array.sort is applied(ARRAY, INT, value.sort), "ill sorted", array)
        require_fresh(goal, [index], [INT.nil], [*low.variables, *high.variables])
        require_fresh(goal, [array], [array], [*low.variables, *high.variables, *value.variables])
        outside = relation("<", index, low), relation("<=", high, index)
        entry = relation("=", Apply("array.select", (array, index), value.sort), value)
        table = Apply("forall", (relation("or", *outside, entry),), BOOL, (index,))
        return [(grown(goal, (), SymbolicHeap((), (Constraint(table, True),))), False)]


RULES = (
    *(Axiom, Case, Choose, Weaken, Witness, Induct, Unfold, Frame, Separate, Hypothesis, Rewrite),
    *(Pointwise, Tabulate, Destruct, Specialise, ValueInduction),
)


def _sub_heap(
    goal: Conclusion, indices: Sequence[int], pure: tuple[Formula, ...], shrinks: bool
) -> SymbolicHeap:
    """Some of the left atoms, with `pure` true of them and, if `shrinks`, a cell left over."""
    atoms, mask = goal.left.atoms, part(indices)
    require_implied(goal, [placed(formula, {}, mask) for formula in pure])
    others = without_positions(range(len(atoms)), indices)
    if shrinks and not any(atoms[index].is_cell for index in others):
        holders = [Owner(arg, 2 << index) for index in others for arg in atoms[index].args]
        require(goal.context.implies(disjunction(holders)), "the heap may not shrink", goal.left)
    return SymbolicHeap(tuple(pick(atoms, indices)), pure)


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
