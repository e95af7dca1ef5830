"""The inference rules. `premises_of(goal, step, lemma)` is the whole interface.

A rule turns a counter-model of its conclusion into a counter-model of one of its premises, on a
heap that is no larger. A premise is *strict* if that heap is smaller. In the pictures, F is the
facts of the conclusion's left side, and `=>` a question to the pure solver.

The rules rely on every sequent being well formed, which `check.py` sees to.
"""

from __future__ import annotations

from slsolver.kernel import steps
from slsolver.kernel.facts import facts, never_allocates, part, placed, size_of_atom
from slsolver.kernel.pure.decider import Rejected, require
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.expressions import Apply, Expression, substitute, sum_of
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
from slsolver.kernel.terms.symbols import BOOL, DATATYPE, INT, INTEGER, Sort, Var, bound

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping, Sequence
    from typing import Any, TypeVar

    from slsolver.kernel.pure.decider import Decider, Facts

    Item = TypeVar("Item")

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


def premises_of(goal: Conclusion, step: steps.Step, lemma: Sequent | None = None) -> Premises:
    """What remains to be proved. `lemma` is the first premise, for the rules that cite one."""
    require(type(step) in RULES, "this rule is not for symbolic heaps", goal.sequent)
    return RULES[type(step)](goal, step, lemma)


def axiom(goal: Conclusion, _step: steps.Axiom, _lemma: object) -> Premises:
    """emp |- exists x. emp & p      S |- exists x. true & p      if F => exists x. p

    Calls that never allocate count as emp. With no such disjunct, F must be contradictory.
    """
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


def case(goal: Conclusion, step: steps.Case, _lemma: object) -> Premises:
    """From  L & p |- R  and  L & not p |- R."""
    sides = (step.formula, step.formula.negate())
    return [(_grown(goal, (), SymbolicHeap((), (side,))), False) for side in sides]


def choose(goal: Conclusion, step: steps.Choose, _lemma: object) -> Premises:
    """L |- R1 or ... or Rn  from  L |- Ri."""
    return [(Sequent(goal.left, tuple(pick(goal.sequent.right, [step.disjunct]))), False)]


def weaken(goal: Conclusion, step: steps.Weaken, _lemma: object) -> Premises:
    """S & p |- R  from  S[y/x] & q |- R[y/x],  if F => x = y and F => exists new variables. q."""
    require_sorted(step.renaming)
    _require_implied(goal, [equal(old, new) for old, new in step.renaming.items()])
    left = SymbolicHeap(tuple([atom.rename(step.renaming) for atom in goal.left.atoms]), step.pure)
    old = goal.sequent.free_variables()
    new = {v: None for p in step.pure for v in p.variables if v not in old and not v.is_nil}
    whole = part(range(len(left.atoms)))
    claims = [placed(formula, {}, whole) for formula in step.pure]
    _require_implied(goal, _hiding(new, claims))
    return [(Sequent(left, tuple([r.rename(step.renaming) for r in goal.sequent.right])), False)]


def witness(goal: Conclusion, step: steps.Witness, _lemma: object) -> Premises:
    """L |- exists x, y, z. S & p  from  L |- exists y. S[t/x] & q,

    if F & q => exists z. p[t/x].
    """
    right = goal.right
    bound = set(right.bound)
    require(bound.issuperset(step.renaming), "a witness replaces a free variable", step.renaming)
    require(bound.issuperset(step.bound), "a free variable becomes bound", step.bound)
    require_sorted(step.renaming)
    renamed = right.rename(step.renaming)
    new = SymbolicHeap(renamed.atoms, step.pure, step.bound)
    kept = new.variables()
    owed = [formula for formula in renamed.pure if formula not in step.pure]
    if owed:
        hidden = {variable: None for variable in right.bound if variable not in kept}
        claim = conjunction(_hiding(hidden, owed))
        context = goal.context.assume(step.pure) if step.pure else goal.context
        require(context.implies(claim), "an obligation is dropped", claim)
    return [(Sequent(goal.left, (new,)), False)]


def induct(goal: Conclusion, step: steps.Induct, _lemma: object) -> Premises:
    """L * P(x) |- R  from  L * C(x) |- R  for each case C of P."""
    atom, cases = _definition(goal.left, step.atom)
    require(len(step.fresh) == len(cases), "not every case is covered", atom)
    premises = []
    for body, fresh in zip(cases, step.fresh, strict=True):
        _require_fresh(goal, fresh, body.bound)
        premises.append((_grown(goal, [step.atom], instantiate(atom, body, fresh)), False))
    return premises


def unfold(goal: Conclusion, step: steps.Unfold, _lemma: object) -> Premises:
    """L |- R * P(x)  from  L |- R * C(x)  for one case C of P."""
    right = goal.right
    atom, cases = _definition(right, step.atom)
    [body] = pick(cases, [step.case])
    _require_fresh(goal, step.fresh, body.bound, right.bound)
    body = instantiate(atom, body, step.fresh)
    atoms = _without(right.atoms, [step.atom]) + body.atoms
    new = SymbolicHeap(atoms, conjuncts(right.pure + body.pure), right.bound + step.fresh)
    return [(Sequent(goal.left, (new,)), False)]


def frame(goal: Conclusion, step: steps.Frame, _lemma: object) -> Premises:
    """S * A(x) & p |- R * A(y)  from  S & q |- R & x = y,  if F => q, said of S."""
    right = goal.right
    require(len(step.left) == len(step.right), "the atoms are not in pairs", step.left)
    pure = list(right.pure)
    pairs = zip(pick(goal.left.atoms, step.left), pick(right.atoms, step.right), strict=True)
    for mine, theirs in pairs:
        pure += _equalities(mine, theirs)
    rest = _without(range(len(goal.left.atoms)), step.left)
    new = SymbolicHeap(_without(right.atoms, step.right), conjuncts(pure), right.bound)
    return [(Sequent(_sub_heap(goal, rest, step.pure, step.shrinks), (new,)), step.shrinks)]


def separate(goal: Conclusion, step: steps.Separate, _lemma: object) -> Premises:
    """S1 * S2 & p |- R1 * R2  from  each Si & qi |- Ri,  if F => qi, said of Si."""
    right, parts = goal.right, step.parts
    for whole, shares in (
        (goal.left.atoms, [index for share in parts for index in share.left]),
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
        left = _sub_heap(goal, share.left, share.pure, share.shrinks)
        new = SymbolicHeap(tuple(atoms), tuple(pure), bound)
        premises.append((Sequent(left, (new,)), share.shrinks))
    return premises


def hypothesis(goal: Conclusion, step: steps.Hypothesis, lemma: Sequent | None) -> Premises:
    """L * S' |- R  from  S & p |- H1 or ... or Hn  and  each L * Hi' |- R,  if F => p', said of S'.

    The prime is a substitution. The edge to the hypothesis is strict if L holds a cell.
    """
    assert lemma is not None
    require_sorted(step.renaming)
    require(len(step.atoms) == len(lemma.left.atoms), "the hypothesis has other atoms", lemma)
    for mine, theirs in zip(pick(goal.left.atoms, step.atoms), lemma.left.atoms, strict=True):
        _require_implied(goal, _equalities(mine, theirs.rename(step.renaming)))
    guard = tuple([formula.rename(step.renaming) for formula in lemma.left.pure])
    _sub_heap(goal, step.atoms, guard, step.shrinks)
    require(len(step.fresh) == len(lemma.right), "not every disjunct is covered", lemma)
    instance = [step.renaming.get(variable, variable) for variable in lemma.free_variables()]
    premises = [(lemma, step.shrinks)]
    for heap, fresh in zip(lemma.right, step.fresh, strict=True):
        _require_fresh(goal, fresh, heap.bound, instance)
        renaming = step.renaming | dict(zip(heap.bound, fresh, strict=True))
        premises.append((_grown(goal, step.atoms, heap.rename(renaming)), False))
    return premises


def rewrite(goal: Conclusion, step: steps.Rewrite, lemma: Sequent | None) -> Premises:
    """L |- R * B'  from  A |- B  and  L |- R * A',  where the prime is a substitution."""
    assert lemma is not None
    right = goal.right
    require_sorted(step.renaming)
    require(not lemma.left.pure, "the lemma has a guard", lemma)
    require(len(lemma.right) == 1 and not lemma.right[0].bound, "the lemma has choices", lemma)
    target = tuple(pick(right.atoms, [step.atom]))
    require(lemma.right[0].rename(step.renaming).atoms == target, "the lemma does not fit", lemma)
    atoms = _without(right.atoms, [step.atom]) + lemma.left.rename(step.renaming).atoms
    new = SymbolicHeap(atoms, right.pure, right.bound)
    return [(lemma, False), (Sequent(goal.left, (new,)), False)]


def value_induction(goal: Conclusion, step: steps.ValueInduction, _lemma: object) -> Premises:
    """L |- R  from  L & forall x, y. p |- R,  if F => each case of an induction on x."""
    law = step.law
    if not isinstance(law, Constraint) or not law.positive or law.expression.op != "forall":
        raise Rejected("the law is not universal", law)
    require(is_well_sorted(law.expression), "ill sorted", law)
    [variable] = pick(law.expression.value, [step.variable])
    require(variable.sort.kind in (INTEGER, DATATYPE), "there is no induction on", variable)
    for hypotheses, claim in induction_cases(law.expression, variable):
        require(goal.context.assume(hypotheses).implies(claim), "this case fails", claim)
    return [(_grown(goal, (), SymbolicHeap((), (law,))), False)]


RULES: dict[type[steps.Step], Callable[[Conclusion, Any, Sequent | None], Premises]] = {
    steps.Axiom: axiom,
    steps.Case: case,
    steps.Choose: choose,
    steps.Weaken: weaken,
    steps.Witness: witness,
    steps.Induct: induct,
    steps.Unfold: unfold,
    steps.Frame: frame,
    steps.Separate: separate,
    steps.Hypothesis: hypothesis,
    steps.Rewrite: rewrite,
    steps.ValueInduction: value_induction,
}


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
