"""The prover of Ta, Le, Khoo and Chin (FM 2016), with nothing added. Read this search first.

    Prove(vault, trace, goal):
        for each rule whose conclusion unifies with the goal:
            prove its premises in turn, each with the vault and what the earlier ones derived
            if all are proved, the goal is derived too: with the status *valid* if its proof
            uses no hypothesis from outside itself, and else with the status *unknown*

Each of the paper's rules is one step of the kernel's, so a proof is checked like any other. The
rules for `emp` and for `exists` on the left need no step, as a sequent has neither.
docs/inside/paper.md lists what is chosen here where the paper is silent.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from slsolver.analysis.matching.pairing import pairings
from slsolver.kernel import rules
from slsolver.kernel.facts import facts
from slsolver.kernel.proof import Node, Proof, Step
from slsolver.kernel.terms.formulas import FALSE, Formula, conjunction, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap, instantiate
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import MAX_ROUNDS
from slsolver.prove.alignment import calls, unifies
from slsolver.prove.goals import unchecked, with_values
from slsolver.pure.solver import PureSolver

# The rules, by the paper's names. It has no disjunction on the right, and so no orR.
PURE, FALSE_LEFT = "|-pure", "falseL"
EQUAL_LEFT, EQUAL_RIGHT, EXISTS_RIGHT, OR_RIGHT = "=L", "=R", "existsR", "orR"
STAR_CELL, STAR_PREDICATE, UNFOLD_RIGHT = "*->", "*P", "PR"
INDUCTION, APPLY_HYPOTHESIS = "Ind", "AH"

Vault = dict[Node, bool]  # the hypotheses, each with whether its status is valid
Trace = tuple[str, ...]  # the rules on the way to a goal, the latest first


class RuleInstance(NamedTuple):
    name: str
    step: Step
    depth: int = 0  # 1 for a rule that could be repeated for ever
    hypothesis: Node | None = None


class Proved(NamedTuple):
    derived: Vault
    used: frozenset[Node]


class PaperProver:
    """Unless it `is_mutual`, the vault holds only the inductions on the path to a goal."""

    def __init__(self, solver: PureSolver, is_mutual: bool) -> None:
        self.solver = solver
        self.is_mutual = is_mutual

    def proof_of(self, sequents: Sequence[Sequent]) -> Proof | None:
        """The bound on depth grows from 0."""
        roots = tuple(map(Derivation, sequents))
        for root in roots:
            if not any(self.prove({}, (), root, depth) for depth in range(MAX_ROUNDS)):
                return None
        return Proof(roots, {})

    def prove(self, vault: Vault, trace: Trace, goal: Derivation, depth: int) -> Proved | None:
        for rule in self.unify(vault, trace, goal.sequent):
            if rule.depth > depth:
                continue
            given = vault | {goal: False} if rule.name == INDUCTION else vault
            derived: Vault = {}
            used = frozenset([rule.hypothesis] if rule.hypothesis else [])
            for premise in goal.apply(rule, self.solver):
                hypotheses = given | derived if self.is_mutual else given
                found = self.prove(hypotheses, (rule.name, *trace), premise, depth - rule.depth)
                if found is None:
                    break
                derived |= found.derived
                used |= found.used
            else:
                # Any other goal is an axiom, or says no more than its premise.
                if rule.name in (INDUCTION, APPLY_HYPOTHESIS, UNFOLD_RIGHT):
                    derived[goal] = used <= {*derived, goal}
                return Proved(derived, used)
        return None

    def unify(self, vault: Vault, trace: Trace, goal: Sequent) -> Iterator[RuleInstance]:
        """The rules to try, in order. One that loses no proof has no alternative."""
        if certain := equal_left(goal) or exists_right(goal) or self.axiom(trace, goal):
            yield certain
            return
        is_one_heap = len(goal.right) == 1
        if is_one_heap and (owed := closed_facts(goal.right[0])):
            if self.follow(goal, owed):
                yield equal_right(goal, owed)
            elif not trace:  # later ones come from a choice, which was then premature
                yield from inductions(goal)
        elif is_one_heap and (certain := same_address(goal)):
            yield certain
        else:
            yield from frames(goal) if is_one_heap else disjuncts(goal)
            yield from self.hypotheses(vault, trace, goal)
            yield from self.right_unfoldings(goal) if is_one_heap else ()
            yield from inductions(goal)

    def axiom(self, trace: Trace, goal: Sequent) -> RuleInstance | None:
        """falseL is for `u != u`, for two cells at one address, and for any other contradiction."""
        has_new_facts = not trace or trace[0] in (INDUCTION, APPLY_HYPOTHESIS, EQUAL_LEFT)
        if has_new_facts and self.solver.context(facts(goal.left, {})).refuted():
            return RuleInstance(FALSE_LEFT, rules.Axiom())
        if self.follow(goal, [rules.pure_ways(goal)]):
            return RuleInstance(PURE, rules.Axiom())
        return None

    def hypotheses(self, vault: Vault, trace: Trace, goal: Sequent) -> Iterator[RuleInstance]:
        """AH. Those with the most atoms come first, and among them the latest."""
        atoms, budget = goal.left.atoms, self.solver.budget
        for hypothesis in sorted(vault, key=lambda each: len(each.sequent.left.atoms))[::-1]:
            left, right = hypothesis.sequent.left, hypothesis.sequent.right
            ways = pairings(left.atoms, atoms, lambda variable: not variable.is_nil, {}, budget)
            for theta, chosen in ways if calls(left) else ():
                leaves_cell = any(atom.is_cell for i, atom in enumerate(atoms) if i not in chosen)
                is_allowed = vault[hypothesis] or leaves_cell or has_removed_cell(trace)
                instance = left.rename(theta)
                equations = equal_arguments(instance.atoms, [atoms[index] for index in chosen])
                if is_allowed and self.follow(goal, [*equations, *instance.pure]):
                    step = rules.Hypothesis(theta, tuple(chosen), renamed_apart(right), leaves_cell)
                    may_repeat = any(len(heap.atoms) >= len(left.atoms) for heap in right)
                    yield RuleInstance(APPLY_HYPOTHESIS, step, int(may_repeat), hypothesis)

    def right_unfoldings(self, goal: Sequent) -> Iterator[RuleInstance]:
        """PR, by the cases whose facts hold and that lead to a cell of the left side."""
        [right] = goal.right
        for index, predicate in calls(right):
            starts_at_cell = False
            for number, case in enumerate(predicate.cases):
                body = instantiate(right.atoms[index], case)
                added = SymbolicHeap(body.atoms, body.pure, right.bound + body.bound)
                if can_go_on(goal, added) and self.follow(goal, closed_facts(added)):
                    starts_at_cell = starts_at_cell or bool(known_addresses(added))
                    only_calls = bool(body.atoms) and len(calls(body)) == len(body.atoms)
                    step = rules.Unfold(index, number, body.bound)
                    yield RuleInstance(UNFOLD_RIGHT, step, int(only_calls))
            if starts_at_cell:
                return  # the other calls can be unfolded later as well as now

    def follow(self, goal: Sequent, claims: Iterable[Formula]) -> bool:
        """From a left side that is not contradictory."""
        owed = conjuncts(claims)
        if not owed or FALSE in owed:
            return not owed
        return self.solver.context(facts(goal.left, {})).implies(conjunction(owed))


class Derivation(Node):
    """A goal, with the rule that was last tried on it."""

    __slots__ = ("rule",)
    rule: str

    def apply(self, rule: RuleInstance, solver: PureSolver) -> list[Derivation]:
        """The kernel says what the premises are. A hypothesis counts as the first."""
        solver.budget.spend(2 + len(self.sequent.left.atoms) // 4)
        cited = [rule.hypothesis] if rule.hypothesis else []
        lemma = cited[0].sequent if cited else None
        needed = rules.premises_of(unchecked(self.sequent, solver), rule.step, lemma)
        premises = [Derivation(sequent) for sequent, _ in needed[len(cited) :]]
        self.rule, self.step, self.premises = rule.name, rule.step, (*cited, *premises)
        return premises


def has_removed_cell(trace: Trace) -> bool:
    """Since the latest induction, so that the heap is smaller than it was there."""
    return INDUCTION in trace and STAR_CELL in trace[: trace.index(INDUCTION)]


def inductions(goal: Sequent) -> Iterator[RuleInstance]:
    for index, predicate in calls(goal.left):
        yield RuleInstance(INDUCTION, rules.Induct(index, renamed_apart(predicate.cases)), 1)


def disjuncts(goal: Sequent) -> Iterator[RuleInstance]:
    return (RuleInstance(OR_RIGHT, rules.Choose(index)) for index in range(len(goal.right)))


def equal_left(goal: Sequent) -> RuleInstance | None:
    for older, younger in equalities(goal.left):
        pure = goal.left.rename({younger: older}).pure
        return RuleInstance(EQUAL_LEFT, rules.Weaken({younger: older}, pure))
    return None


def equal_right(goal: Sequent, met: list[Formula]) -> RuleInstance:
    [right] = goal.right
    rest = tuple(fact for fact in right.pure if fact not in met)
    return RuleInstance(EQUAL_RIGHT, rules.Witness({}, rest, right.bound))


def exists_right(goal: Sequent) -> RuleInstance | None:
    for right in goal.right if len(goal.right) == 1 else ():
        for pair in equalities(right):
            for variable, value in (pair[::-1], pair):
                if variable in right.bound:
                    known = with_values(right, {variable: value})
                    step = rules.Witness({variable: value}, known.pure, known.bound)
                    return RuleInstance(EXISTS_RIGHT, step)
    return None


def same_address(goal: Sequent) -> RuleInstance | None:
    for theirs, wanted in enumerate(goal.right[0].atoms):
        for mine, atom in enumerate(goal.left.atoms):
            if atom.is_cell and atom.symbol is wanted.symbol and atom.args[0] is wanted.args[0]:
                return frame(goal, mine, theirs)
    return None


def frames(goal: Sequent) -> Iterator[RuleInstance]:
    [right] = goal.right
    for theirs, wanted in enumerate(right.atoms):
        for mine, atom in enumerate(goal.left.atoms):
            if unifies(atom, wanted, right.bound):
                yield frame(goal, mine, theirs)


def frame(goal: Sequent, mine: int, theirs: int) -> RuleInstance:
    """*P or *->. A cell leaves behind that its address is not nil, nor that of another cell."""
    left, atom = goal.left, goal.left.atoms[mine]
    if not atom.is_cell:
        return RuleInstance(STAR_PREDICATE, rules.Frame((mine,), (theirs,), left.pure, False))
    address = atom.args[0]
    others = [address.sort.nil, *[other for other in known_addresses(left) if other is not address]]
    apart = [equal(address, other, False) for other in others if other.sort is address.sort]
    kept = conjuncts([*left.pure, *apart])
    return RuleInstance(STAR_CELL, rules.Frame((mine,), (theirs,), kept, True))


def can_go_on(goal: Sequent, added: SymbolicHeap) -> bool:
    """Whether *-> can follow the unfolding. Else it could be repeated for ever, or is premature."""
    if addresses := known_addresses(added):
        return not set(addresses).isdisjoint(known_addresses(goal.left))
    if any(atom.is_cell for atom in goal.right[0].atoms):
        return False
    cells = [atom for atom in added.atoms if atom.is_cell]
    return not cells or any(
        unifies(a, cell, added.bound) for cell in cells for a in goal.left.atoms
    )


def known_addresses(heap: SymbolicHeap) -> list[Var]:
    return [atom.args[0] for atom in heap.atoms if atom.is_cell and atom.args[0] not in heap.bound]


def closed_facts(heap: SymbolicHeap) -> list[Formula]:
    return [fact for fact in heap.pure if set(heap.bound).isdisjoint(fact.variables)]


def equalities(heap: SymbolicHeap) -> Iterator[tuple[Var, Var]]:
    """Between two variables, the older first. So the second is never nil."""
    for fact in heap.pure:
        if len(fact.variables) == 2:
            older, younger = fact.variables
            if older.sort is younger.sort and fact == equal(older, younger):
                yield older, younger


def equal_arguments(mine: Sequence[Atom], theirs: Sequence[Atom]) -> list[Formula]:
    pairs = zip(mine, theirs, strict=True)
    return [equal(*args) for a, b in pairs for args in zip(a.args, b.args, strict=True)]


def renamed_apart(heaps: Iterable[SymbolicHeap]) -> tuple[tuple[Var, ...], ...]:
    """New names for the existentials of each."""
    return tuple(tuple(variable.fresh() for variable in heap.bound) for heap in heaps)
