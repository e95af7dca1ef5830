"""The rules for conjunction, negation and the wand. `premises_of` is the whole interface.

A sequent here says that an assertion G has no model: its conjuncts are the left side, and the
negated ones the right. A rule turns a model of G into a model of a premise, on a heap that is no
larger, except for `extend`. `G[A]` has A at a place that is reached through `and` and `sep` alone.
"""

from __future__ import annotations

from slsolver.kernel import connective_steps as steps
from slsolver.kernel.flattening import flattened
from slsolver.kernel.pure.decider import Rejected, require
from slsolver.kernel.rewriting import Weakening, cases_of, expanded, simplified, vacant, without
from slsolver.kernel.rules import pick, require_sorted
from slsolver.kernel.terms.assertions import (
    EMP,
    FALSE,
    Assertion,
    Nested,
    absent,
    all_of,
    as_formula,
    conjuncts,
    divided,
    equated,
    exists,
    instance,
    necessary,
    negate,
    nested_in,
    rebuilt,
    rename,
    replaced,
    sep,
)
from slsolver.kernel.terms.heaps import Atom, Cell, Sequent
from slsolver.kernel.terms.symbols import Sort, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from slsolver.kernel.pure.decider import Decider
    from slsolver.kernel.steps import Indices, Step

Premise = tuple[Assertion | Sequent, bool]  # with whether it is strict


class Denial:
    """A conclusion: that the assertion has no model on a heap with these kinds of cell."""

    __slots__ = ("assertion", "budget", "kinds", "solver")

    def __init__(self, assertion: Assertion, kinds: tuple[Cell, ...], solver: Decider) -> None:
        self.assertion = assertion
        self.kinds = kinds
        self.solver = solver
        self.budget = solver.budget


def premises_of(goal: Denial, step: Step, first: Sequent) -> list[Premise]:
    """Assertions are simplified, and false ones left out. `first` is the proof's first premise."""
    require(type(step) in RULES, "this rule is for symbolic heaps", goal.assertion)
    if isinstance(step, steps.Clash | steps.Cut | steps.Replace):
        _require_unbound(list(step.assertion.variables))
    needed = [
        (simplified(premise, goal.budget)[0] if isinstance(premise, Assertion) else premise, strict)
        for premise, strict in RULES[type(step)](goal, step, first)
    ]
    return [premise for premise in needed if premise[0] is not FALSE]


def clash(goal: Denial, step: steps.Clash, _first: object) -> list[Premise]:
    """G has no model if it plainly implies both A and not A."""
    for claim in (step.assertion, negate(step.assertion)):
        require(plainly_implies(goal, claim), "this does not follow plainly", claim)
    return []


def cut(goal: Denial, step: steps.Cut, _first: object) -> list[Premise]:
    """G  from  G & A  and  G & not A."""
    sides = (step.assertion, negate(step.assertion))
    return [(all_of([goal.assertion, side]), False) for side in sides]


def split(goal: Denial, step: steps.Split, _first: object) -> list[Premise]:
    """G[A or B]  from  G[A]  and  G[B].      G[exists x. A]  from  G[A],  for a new x."""
    choice = _necessary_part(goal, step.path)
    require(choice.op in ("or", "exists"), "there is no choice here", choice)
    _require_fresh(goal, step.fresh, [choice.value.sort] if choice.op == "exists" else [])
    cases = cases_of(choice, step.fresh)
    return [(replaced(goal.assertion, step.path, case), False) for case in cases]


def instantiate(goal: Denial, step: steps.Instantiate, _first: object) -> list[Premise]:
    """G[forall x. A]  from  G[A[y/x]]."""
    denied = negate(_necessary_part(goal, step.path))
    require(denied.op == "exists", "this is not universal", denied)
    require_sorted({denied.value: step.variable})
    _require_unbound([step.variable])
    return [(replaced(goal.assertion, step.path, negate(instance(denied, step.variable))), False)]


def expand(goal: Denial, step: steps.Expand, _first: object) -> list[Premise]:
    """G  from  G  with an equivalent in place of one call or wand, wherever that is."""

    def within(part: Assertion, path: Indices) -> Assertion:
        if not path:
            require(part.op in ("call", "wand"), "this is neither a call nor a wand", part)
            return expanded(part, goal.budget)
        parts = list(part.parts)
        [inner] = pick(parts, path[:1])
        if part.op == "exists":  # opened, since the equivalent may have more binders
            variable = part.value.fresh()
            return exists([variable], within(instance(part, variable), path[1:]))
        parts[path[0]] = within(inner, path[1:])
        return rebuilt(part, parts)

    return [(within(goal.assertion, step.path), False)]


def expose(goal: Denial, step: steps.Expose, _first: object) -> list[Premise]:
    """G  from  G & absent(x)  and, for each kind of cell,  G without x->ys,  which is strict.

    With no address the first premise is  G & emp,  and x is new as well.
    """
    require(len(step.address) <= 1, "there are several addresses", step.address)
    _require_unbound(step.address)
    kinds = [k for k in goal.kinds if all(k.sorts[0] is x.sort for x in step.address)]
    require(len(step.fresh) == len(kinds), "not every kind of cell is covered", kinds)
    nothing = absent(step.address[0]) if step.address else EMP
    premises: list[Premise] = [(all_of([goal.assertion, nothing]), False)]
    for kind, fresh in zip(kinds, step.fresh, strict=True):
        _require_fresh(goal, fresh, kind.sorts[len(step.address) :], step.address)
        cell = Atom(kind, step.address + fresh)
        premises.append((without(goal.assertion, cell, goal.budget), True))
    return premises


def replace(goal: Denial, step: steps.Replace, _first: object) -> list[Premise]:
    """G[A * C]  from  A & not B  and  G[B * C]."""
    operands = operands_of(_necessary_part(goal, step.path))
    return _exchange(goal, step.path, operands, step.operands, (), step.assertion, step.assertion)


def apply(goal: Denial, step: steps.ApplyWand, _first: object) -> list[Premise]:
    """G[(A -* B) * S * C]  from  S & not A  and  G[B * C]."""
    operands = operands_of(_necessary_part(goal, step.path))
    wand = pick(operands, (step.wand, *step.operands))[0]
    require(wand.op == "wand", "this is not a wand", wand)
    return _exchange(goal, step.path, operands, step.operands, (step.wand,), *wand.parts)


def extend(goal: Denial, step: steps.Extend, _first: object) -> list[Premise]:
    """G & not (A -* B)  from  (G * A) & not B.  The heap grows, so this may lie on no cycle."""
    [denial] = pick(conjuncts(goal.assertion), [step.conjunct])
    wand = negate(denial)
    require(wand.op == "wand", "this does not deny a wand", denial)
    others = all_of([part for part in conjuncts(goal.assertion) if part is not denial])
    return [(all_of([sep([others, wand.parts[0]]), negate(wand.parts[1])]), False)]


def instance_of(goal: Denial, step: steps.Instance, first: Sequent) -> list[Premise]:
    """G  from  H,  if G plainly implies H[ys/xs].  That weakens, and closes a cycle."""
    lemma = nested_in(first)
    if lemma is None:
        raise Rejected("the premise is not an assertion", first)
    require(is_instance(goal, lemma, step.renaming), "the goal is no instance of", lemma.assertion)
    return [(first, False)]


def is_instance(goal: Denial, lemma: Nested, renaming: dict[Var, Var]) -> bool:
    """A variable that only the lemma's pure conjuncts have may take any value."""
    require_sorted(renaming)
    _require_unbound([*renaming, *renaming.values()])
    facts, shape = divided(lemma.assertion)
    if not plainly_implies(goal, rename(shape, renaming)):
        return False
    hidden = [v for v in lemma.params if v not in shape.variables and not v.is_nil]
    claims = (all_of(facts), exists(hidden, all_of(facts))) if hidden else (all_of(facts),)
    return any(plainly_implies(goal, rename(claim, renaming)) for claim in claims)


def flatten(goal: Denial, step: steps.Flatten, _first: object) -> list[Premise]:
    """G  from  L |- R1 or ... or Rn,  where G implies L and denies each Ri: all symbolic heaps."""
    supply = list(reversed(step.fresh))
    sorts: list[Sort] = []

    def next_variable(binder: Var) -> Var:
        sorts.append(binder.sort)
        _require_fresh(goal, supply[-1:], sorts[-1:])
        return supply.pop()

    sequent = flattened(goal.assertion, next_variable)
    _require_fresh(goal, step.fresh, sorts)
    return [(sequent, False)]


RULES: dict[type[Step], Callable[[Denial, Any, Sequent], list[Premise]]] = {
    steps.Clash: clash,
    steps.Cut: cut,
    steps.Split: split,
    steps.Instantiate: instantiate,
    steps.Expand: expand,
    steps.Expose: expose,
    steps.Replace: replace,
    steps.ApplyWand: apply,
    steps.Extend: extend,
    steps.Instance: instance_of,
    steps.Flatten: flatten,
}


def plainly_implies(goal: Denial, claim: Assertion) -> bool:
    """Each conjunct of the claim is a vacancy, weakens the goal, or follows from its facts."""
    weakening, given = Weakening(goal.budget), set(conjuncts(goal.assertion))
    owed = []
    for part in conjuncts(claim):
        if part in given or is_vacancy(goal, part):
            continue
        if part.is_pure or not weakening.holds(goal.assertion, part):
            if not _is_fact(part):
                return False
            owed.append(part)
    facts = [as_formula(fact) for fact in facts_of(goal.assertion)] if owed else []
    return not owed or goal.solver.context(facts).implies(as_formula(all_of(owed)))


def is_vacancy(goal: Denial, claim: Assertion) -> bool:
    """Whether it says only that some address is absent and differs from given ones.

    That is true, since a heap is finite and a location sort is not.
    """
    if claim.op != "exists":
        return False
    address = claim.value
    is_location = any(kind.sorts[0] is address.sort for kind in goal.kinds)
    others = [part for part in conjuncts(claim.parts[0]) if part is not absent(address)]
    are_disequalities = all(address in (equated(negate(part)) or ()) for part in others)
    return is_location and goal.solver.is_infinite(address) and are_disequalities


def facts_of(assertion: Assertion) -> list[Assertion]:
    """The conjuncts that hold of every part of the heap as well."""
    return [part for part in conjuncts(assertion) if _is_fact(part)]


def operands_of(assertion: Assertion) -> tuple[Assertion, ...]:
    return assertion.parts if assertion.op == "sep" else (assertion,)


def _is_fact(assertion: Assertion) -> bool:
    return assertion.is_pure or assertion.op == "absent"


def _exchange(
    goal: Denial,
    path: Indices,
    operands: tuple[Assertion, ...],
    given: Indices,
    used: Indices,
    needed: Assertion,
    gained: Assertion,
) -> list[Premise]:
    """The `given` operands imply `needed`, knowing where the cells of the others are."""
    others = [part for index, part in enumerate(operands) if index not in given]
    cells = [cell for part in others for _, cell in necessary(part) if cell.op == "cell"]
    known = [*facts_of(goal.assertion), *[vacant(cell.value.args[0]) for cell in cells]]
    lemma = all_of([*known, sep(pick(operands, given)), negate(needed)])
    kept = [part for index, part in enumerate(operands) if index not in given + used]
    return [(lemma, False), (replaced(goal.assertion, path, sep([gained, *kept])), False)]


def _necessary_part(goal: Denial, path: Indices) -> Assertion:
    part = goal.assertion
    for index in path:
        require(part.op in ("and", "sep"), "the path leaves the conjunctions", part)
        [part] = pick(part.parts, [index])
    return part


def _require_fresh(
    goal: Denial, fresh: Sequence[Var], sorts: Sequence[Sort], taken: Sequence[Var] = ()
) -> None:
    require([variable.sort for variable in fresh] == list(sorts), "wrong new variables", fresh)
    _require_unbound(fresh)
    new = {v for v in fresh if not v.is_nil and v not in goal.assertion.variables}
    require(len(new.difference(taken)) == len(fresh), "a variable is not new", fresh)


def _require_unbound(variables: Sequence[Var]) -> None:
    require(all(type(v) is Var for v in variables), "a bound variable is used as free", variables)
