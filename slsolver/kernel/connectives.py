"""The rules for conjunction, negation and the wand. `premises_of` is the whole interface.

A sequent here says that an assertion G has no model: its conjuncts are the left side, and the
negated ones the right. A rule turns a model of G into a model of a premise, on a heap that is no
larger, except for `extend`. `G[A]` has A at a place that is reached through `and` and `sep` alone,
and a `path` leads there.
"""

from __future__ import annotations

from collections.abc import Sequence

from slsolver.kernel.conclusions import pick, require_sorted
from slsolver.kernel.flattening import flattened
from slsolver.kernel.proof import Indices, Step, Variables
from slsolver.kernel.pure.decider import Decider, Rejected, require
from slsolver.kernel.rewriting import Weakening, cases_of, expanded, simplified, vacant, without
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
from slsolver.kernel.terms.formulas import Renaming
from slsolver.kernel.terms.heaps import Atom, Cell, Sequent
from slsolver.kernel.terms.symbols import Sort, Var

Premise = tuple[Assertion | Sequent, bool]  # with whether it is strict


class Denial:
    """A conclusion: that the assertion has no model on a heap with these kinds of cell."""

    __slots__ = ("assertion", "budget", "kinds", "solver")

    def __init__(self, assertion: Assertion, kinds: tuple[Cell, ...], solver: Decider) -> None:
        self.assertion = assertion
        self.kinds = kinds
        self.solver = solver
        self.budget = solver.budget


class ConnectiveRule(Step):
    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        raise NotImplementedError


def premises_of(goal: Denial, step: Step, first: Sequent) -> list[Premise]:
    """Assertions are simplified, and false ones left out. `first` is the proof's first premise."""
    if type(step) not in RULES or not isinstance(step, ConnectiveRule):
        raise Rejected("this rule is for symbolic heaps", goal.assertion)
    if isinstance(step, Clash | Cut | Replace):
        _require_unbound(list(step.assertion.variables))
    needed = [
        (simplified(premise, goal.budget)[0] if isinstance(premise, Assertion) else premise, strict)
        for premise, strict in step.premises(goal, first)
    ]
    return [premise for premise in needed if premise[0] is not FALSE]


class Clash(ConnectiveRule):
    """G has no model if it plainly implies both A and not A."""

    assertion: Assertion

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        for claim in (self.assertion, negate(self.assertion)):
            require(plainly_implies(goal, claim), "this does not follow plainly", claim)
        return []


class Cut(ConnectiveRule):
    """G  from  G & A  and  G & not A."""

    assertion: Assertion

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        sides = (self.assertion, negate(self.assertion))
        return [(all_of([goal.assertion, side]), False) for side in sides]


class Split(ConnectiveRule):
    """G[A or B]  from  G[A]  and  G[B].      G[exists x. A]  from  G[A],  for a new x.

    `fresh` has a variable if the part is an `exists`.
    """

    path: Indices
    fresh: Variables

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        choice = _necessary_part(goal, self.path)
        require(choice.op in ("or", "exists"), "there is no choice here", choice)
        _require_fresh(goal, self.fresh, [choice.value.sort] if choice.op == "exists" else [])
        cases = cases_of(choice, self.fresh)
        return [(replaced(goal.assertion, self.path, case), False) for case in cases]


class Instantiate(ConnectiveRule):
    """G[forall x. A]  from  G[A[y/x]]."""

    path: Indices
    variable: Var

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        denied = negate(_necessary_part(goal, self.path))
        require(denied.op == "exists", "this is not universal", denied)
        require_sorted({denied.value: self.variable})
        _require_unbound([self.variable])
        return [
            (replaced(goal.assertion, self.path, negate(instance(denied, self.variable))), False)
        ]


class Expand(ConnectiveRule):
    """G  from  G  with an equivalent in place of one call or wand, wherever that is."""

    path: Indices

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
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

        return [(within(goal.assertion, self.path), False)]


class Expose(ConnectiveRule):
    """G  from  G & absent(x)  and, for each kind of cell,  G without x->ys,  which is strict.

    With no address the first premise is  G & emp,  and x is new as well.
    `address` has a variable, or none for any cell. `fresh` has the rest of each kind.
    """

    address: Variables
    fresh: tuple[Variables, ...]

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        require(len(self.address) <= 1, "there are several addresses", self.address)
        _require_unbound(self.address)
        kinds = [k for k in goal.kinds if all(k.sorts[0] is x.sort for x in self.address)]
        require(len(self.fresh) == len(kinds), "not every kind of cell is covered", kinds)
        nothing = absent(self.address[0]) if self.address else EMP
        premises: list[Premise] = [(all_of([goal.assertion, nothing]), False)]
        for kind, fresh in zip(kinds, self.fresh, strict=True):
            _require_fresh(goal, fresh, kind.sorts[len(self.address) :], self.address)
            cell = Atom(kind, self.address + fresh)
            premises.append((without(goal.assertion, cell, goal.budget), True))
        return premises


class Replace(ConnectiveRule):
    """G[A * C]  from  A & not B  and  G[B * C].

    The part at `path`, or these `operands` of it if it is a `sep`, gives way to `assertion`.
    """

    path: Indices
    operands: Indices
    assertion: Assertion

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        operands = operands_of(_necessary_part(goal, self.path))
        return _exchange(
            goal, self.path, operands, self.operands, (), self.assertion, self.assertion
        )


class ApplyWand(ConnectiveRule):
    """G[(A -* B) * S * C]  from  S & not A  and  G[B * C].

    Of the operands of the part at `path`, one is a wand and some supply its antecedent.
    """

    path: Indices
    wand: int
    operands: Indices

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        operands = operands_of(_necessary_part(goal, self.path))
        wand = pick(operands, (self.wand, *self.operands))[0]
        require(wand.op == "wand", "this is not a wand", wand)
        return _exchange(goal, self.path, operands, self.operands, (self.wand,), *wand.parts)


class Extend(ConnectiveRule):
    """G & not (A -* B)  from  (G * A) & not B.  The heap grows, so this may lie on no cycle."""

    conjunct: int

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        [denial] = pick(conjuncts(goal.assertion), [self.conjunct])
        wand = negate(denial)
        require(wand.op == "wand", "this does not deny a wand", denial)
        others = all_of([part for part in conjuncts(goal.assertion) if part is not denial])
        return [(all_of([sep([others, wand.parts[0]]), negate(wand.parts[1])]), False)]


class Instance(ConnectiveRule):
    """G  from  H,  if G plainly implies H[ys/xs].  That weakens, and closes a cycle."""

    renaming: Renaming

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        lemma = nested_in(first)
        if lemma is None:
            raise Rejected("the premise is not an assertion", first)
        require(
            is_instance(goal, lemma, self.renaming), "the goal is no instance of", lemma.assertion
        )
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


class Flatten(ConnectiveRule):
    """G  from  L |- R1 or ... or Rn,  where G implies L and denies each Ri: all symbolic heaps.

    `fresh` has a variable for each existential of the right side, in order.
    """

    fresh: Variables

    def premises(self, goal: Denial, first: Sequent) -> list[Premise]:
        supply = list(reversed(self.fresh))
        sorts: list[Sort] = []

        def next_variable(binder: Var) -> Var:
            sorts.append(binder.sort)
            _require_fresh(goal, supply[-1:], sorts[-1:])
            return supply.pop()

        sequent = flattened(goal.assertion, next_variable)
        _require_fresh(goal, self.fresh, sorts)
        return [(sequent, False)]


RULES = tuple(ConnectiveRule.__subclasses__())  # those above, and none that is made later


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
