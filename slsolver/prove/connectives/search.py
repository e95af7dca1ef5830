"""A tableau for assertions: depth first, in rounds that allow more unfoldings.

It takes the heap apart a cell at a time, and hands symbolic heaps to the prover. A branch that
stays open describes a model: the cells taken on the way, and a heap of what is left.
"""

from __future__ import annotations

from slsolver.kernel.connective_steps import (
    Clash,
    Cut,
    Expose,
    Extend,
    Flatten,
    Instance,
    Instantiate,
    Replace,
)
from slsolver.kernel.connectives import RULES, Goal, facts_of, is_instance, plainly_implies
from slsolver.kernel.flattening import flattened
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.rewriting import Weakening, simplified
from slsolver.kernel.steps import Step
from slsolver.logic import formulas
from slsolver.logic.assertions import (
    FALSE,
    TRUE,
    Assertion,
    Nested,
    all_of,
    conjuncts,
    descendants,
    divided,
    necessary,
    negate,
    nested_in,
    rename,
    sep,
)
from slsolver.logic.budget import Budget
from slsolver.logic.formulas import Equal, Formula
from slsolver.logic.heaps import ANY_HEAP, Atom, Sequent, predicates_of
from slsolver.logic.parameters import (
    LEAF_STEPS,
    OPEN_BRANCH_STEPS,
    SHORTCUT_STEPS,
    TABLEAU_ROUNDS,
)
from slsolver.logic.symbols import Var
from slsolver.prove.connectives.decomposition import Decomposition, choice
from slsolver.prove.connectives.hypotheses import matches, positions
from slsolver.prove.connectives.shortcuts import (
    groups,
    is_denial,
    is_plain,
    shortcuts,
)
from slsolver.prove.connectives.suspects import suspects

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.prove.search import Prover
    from slsolver.pure.solver import PureSolver

CLOSED = 1 << 30  # as the place of the oldest ancestor that a proof cites, if it cites none

Result = tuple[Node, int] | None  # a proof, and the place of the oldest ancestor that it cites


class _Branch:
    """`history` has the cells taken and the equations solved. It is None if models are no use.

    The first `citable` ancestors are those from which the heap has shrunk.
    """

    __slots__ = ("ancestors", "citable", "fuel", "guesses", "history", "is_tentative", "oldest")

    def __init__(self, fuel: int, guesses: int) -> None:
        self.fuel = fuel
        self.guesses = guesses
        self.history: tuple[Atom | Formula, ...] | None = ()
        self.ancestors: tuple[tuple[Node, Nested], ...] = ()
        self.oldest = self.citable = 0
        self.is_tentative = False  # then one open branch ends the attempt

    def but(self, **changes: object) -> _Branch:
        other = _Branch(0, 0)
        for name in self.__slots__:
            setattr(other, name, changes.get(name, getattr(self, name)))
        return other


class Tableau:
    """`suspect` is told of sequents whose counter-models are likely to be models of the root."""

    def __init__(
        self,
        sequent: Sequent,
        solver: PureSolver,
        prover: Callable[[], Prover],
        suspect: Callable[[Sequent, int, bool, bool], None],
    ) -> None:
        root = nested_in(sequent)
        assert root is not None
        self.has_calls = root.assertion.has_calls
        self._root = root
        self._solver = solver
        self._prover = prover
        self._suspect = suspect
        self._round = 0
        self._is_cut_short = False
        self._used_prover = False
        self._proved: dict[Assertion, Node] = {}
        self._failed: dict[object, int] = {}
        self._open: set[Assertion] = set()  # goals that seem to have a model
        self._suspected: set[Assertion] = set()
        self._consistent: set[Assertion] = set()
        self._steps = Decomposition(root.kinds, Budget())

    def prove(self, steps: float) -> Proof | None:
        """If the steps run out, another call goes on with the same round, and what was proved."""
        root = Node(self._root.sequent())
        if self._attempt(lambda: self._in_rounds(root), steps) is None:
            return None
        return self._with_invariants(Proof((root,), {}))

    def _in_rounds(self, root: Node) -> int | None:
        while self._round < TABLEAU_ROUNDS:
            self._failed, self._is_cut_short = {}, False
            branch = _Branch(1 + self._round, 4 + self._round)
            if (cited := self._follow(root, self._root.assertion, Cut(TRUE), branch)) is not None:
                return cited
            self._round = self._round + 1 if self._is_cut_short else TABLEAU_ROUNDS
        return None

    def _with_invariants(self, proof: Proof) -> Proof:
        if self._used_prover:
            known = self._prover().analysis.invariants
            on_left = predicates_of([node.sequent.left for node in proof.nodes()])
            proof.invariants = {p: known[p] for p in on_left if p in known}
        return proof

    def _goal(self, assertion: Assertion) -> Goal:
        return Goal(assertion, self._root.kinds, self._solver)

    def _node(self, assertion: Assertion) -> tuple[Node, Nested]:
        nested = Nested(assertion, self._root.kinds)
        return Node(nested.sequent()), nested

    def _prove(self, goal: Assertion, branch: _Branch) -> Result:
        if goal in self._proved:
            return self._proved[goal], CLOSED
        key = (goal, branch.history is None, branch.is_tentative, branch.guesses)
        if self._failed.get(key, -1) >= branch.fuel:
            return None
        self._solver.budget.spend(4)
        node, nested = self._node(goal)
        cited = self._search(node, nested, branch)
        if cited is None:
            self._failed[key] = branch.fuel
            return None
        if cited >= len(branch.ancestors):
            self._proved[goal], cited = node, CLOSED
        return node, cited

    def _search(self, node: Node, nested: Nested, branch: _Branch) -> int | None:
        goal = nested.assertion
        if (clash := self._clash(goal)) is not None:
            node.step = clash
            return CLOSED
        if (step := self._steps.opening(goal)) is not None:
            return self._follow(node, goal, step, branch)
        if (cited := self._close_cycle(node, goal, branch)) is not None:
            return cited
        if not branch.ancestors and self._without_claims(node, goal, branch) is not None:
            return CLOSED
        is_recursive = goal.has_calls and goal.most > 0
        inner = branch.but(ancestors=(*branch.ancestors, (node, nested)))
        if is_recursive or any(part.op == "wand" for part in descendants([goal])):
            has_claims = any(part.has_calls and is_denial(part) for part in conjuncts(goal))
            is_tangled = not all(
                is_denial(p) or is_plain(p) or p.op == "absent" for p in conjuncts(goal)
            )
            waits = is_tangled and self._goes_by_cells(goal)
            if has_claims and not waits and (step := choice(goal)) is not None:
                return self._follow(node, goal, step, branch)
            if is_recursive and self._by_prover(node, goal, branch):
                return CLOSED
            if goal in self._open:
                return None
            if (cited := self._by_shortcut(node, goal, inner)) is not None:
                return cited
        if (step := self._steps.finite(goal)) is not None:
            return self._follow(node, goal, step, inner)
        return self._by_unfolding(node, goal, inner)

    def _follow(self, node: Node, goal: Assertion, step: Step, branch: _Branch) -> int | None:
        """Apply the step, and prove its premises."""
        results = []
        premises = RULES[type(step)](self._goal(goal), step, node.sequent)
        cells = _cells_of(step, self._root)
        for (raw, is_strict), cell in zip(premises, cells or [()] * len(premises), strict=True):
            assert isinstance(raw, Assertion)
            premise, solved = simplified(raw, self._solver.budget)
            if premise is FALSE:
                continue
            inner = branch.but(citable=len(branch.ancestors)) if is_strict else branch
            if isinstance(step, Extend):
                inner = inner.but(oldest=len(branch.ancestors))
            if branch.history is not None and (cell or solved):
                equations = map(formulas.equal, solved, solved.values())
                inner = inner.but(history=(*branch.history, *cell, *equations))
            results.append(self._prove(premise, inner))
            if results[-1] is None and branch.is_tentative:
                return None
        proved = [result for result in results if result is not None]
        if len(proved) < len(results):
            return None
        node.step, node.premises = step, tuple([premise for premise, _ in proved])
        return min([cited for _, cited in proved], default=CLOSED)

    def _attempt(self, work: Callable[[], int | None], steps: float) -> int | None:
        with self._solver.budget.share(steps) as share, self._solver.charging(share):
            return work()
        self._is_cut_short = True
        return None

    def _clash(self, goal: Assertion) -> Clash | None:
        facts = all_of(divided(goal)[0])
        is_easy = all(isinstance(fact.value, Equal) for fact in conjuncts(facts))
        if not is_easy and facts not in self._consistent:
            if plainly_implies(self._goal(goal), FALSE):
                return Clash(TRUE)
            self._consistent.add(facts)
        weakening = Weakening(self._solver.budget)
        for part in conjuncts(goal):
            if part.op in ("not", "or") and not part.is_pure:
                shape = divided(negate(part))[1]
                if weakening.holds(goal, shape) and plainly_implies(self._goal(goal), negate(part)):
                    return Clash(negate(part))
        return None

    def _citable(self, goal: Assertion, branch: _Branch) -> Iterator[tuple[int, dict[Var, Var]]]:
        for place in range(branch.oldest, branch.citable) if goal.has_calls else ():
            ancestor = branch.ancestors[place][1].assertion
            if ancestor.has_calls and not any(p.op == "cell" for _, p in necessary(ancestor)):
                for renaming in matches(ancestor, goal, self._solver.budget):
                    yield place, renaming

    def _close_cycle(self, node: Node, goal: Assertion, branch: _Branch) -> int | None:
        for place, renaming in self._citable(goal, branch):
            companion, lemma = branch.ancestors[place]
            if is_instance(self._goal(goal), lemma, renaming):
                node.step, node.premises = Instance(renaming), (companion,)
                return place
        return None

    def _weakened(self, node: Node, weaker: Assertion, branch: _Branch) -> int | None:
        result = self._prove(weaker, branch)
        if result is None:
            return None
        node.step, node.premises = Instance({}), (result[0],)
        return result[1]

    def _without_claims(self, node: Node, goal: Assertion, branch: _Branch) -> int | None:
        """A left side with several heaps is often contradictory, or has a model that will do."""
        left = all_of([part for part in conjuncts(goal) if not is_denial(part)])
        if left is goal or is_plain(left) or branch.is_tentative:
            return None
        inner = branch.but(is_tentative=True, fuel=branch.fuel + 3, guesses=0)
        return self._attempt(
            lambda: self._weakened(node, left, inner), 10 * SHORTCUT_STEPS * 3**self._round
        )

    def _by_prover(self, node: Node, goal: Assertion, branch: _Branch) -> bool:
        """Try each heap of the left side against those of the right."""
        denials = [part for part in conjuncts(goal) if is_denial(part)]
        shapes = [p for p in conjuncts(goal) if p not in denials and p not in facts_of(goal)]
        is_exact = len(shapes) <= 1 and all(map(is_plain, [*shapes, *map(negate, denials)]))
        if not is_exact and not any(is_plain(negate(part)) for part in denials):
            return False
        if not is_exact and self._goes_by_cells(goal):
            return False
        if is_exact and choice(goal) and not denials:
            return False
        for shape in shapes or [TRUE]:
            weaker = all_of([p for p in conjuncts(goal) if p is shape or p not in shapes])
            if weaker not in self._proved and weaker not in self._open:
                self._flatten(weaker, branch, is_exact)
            if weaker in self._proved:
                proof = self._proved[weaker]
                is_same = weaker is goal
                node.step = proof.step if is_same else Instance({})
                node.premises = proof.premises if is_same else (proof,)
                return True
        if not is_exact:
            self._open.discard(goal)
        return False

    def _flatten(self, goal: Assertion, branch: _Branch, is_exact: bool) -> None:
        fresh: list[Var] = []

        def new_variable(binder: Var) -> Var:
            fresh.append(Var("e", binder.sort))
            return fresh[-1]

        def prove() -> int | None:
            proof = self._prover().prove([sequent], lambda _: None)
            if proof is None:
                self._failed[goal] = CLOSED
                if is_exact and len(sequent.right) <= 1:
                    self._open.add(goal)
                return None
            node = self._proved[goal] = self._node(goal)[0]
            node.step, node.premises = Flatten(tuple(fresh)), proof.roots
            return CLOSED

        sequent = flattened(goal, new_variable)
        self._look_for_model(goal, branch)
        closed = [heap for heap in sequent.right if ANY_HEAP not in heap.atoms]
        is_hopeless = ANY_HEAP in sequent.left.atoms and 0 < len(closed) == len(sequent.right)
        if goal not in self._failed and (is_exact or not is_hopeless):
            self._failed[goal] = 0
            self._used_prover = True
            self._attempt(prove, LEAF_STEPS * (5 if is_exact else 1) * 3**self._round)

    def _by_shortcut(self, node: Node, goal: Assertion, branch: _Branch) -> int | None:
        for step in self._guesses(goal, branch):
            if not branch.guesses:
                self._is_cut_short = True
                return None
            if isinstance(step, Extend):
                self._look_for_model(goal, branch)
            guesses = branch.guesses - (not isinstance(step, Instantiate))  # it uses up a binder
            inner = branch.but(history=None, is_tentative=True, guesses=guesses)
            if isinstance(step, Assertion):
                work = lambda: self._weakened(node, step, inner)  # noqa: B023, E731
            else:
                work = lambda: self._follow(node, goal, step, inner)  # noqa: B023, E731
            if (cited := self._attempt(work, SHORTCUT_STEPS * 3**self._round)) is not None:
                return cited
        return None

    def _guesses(self, goal: Assertion, branch: _Branch) -> Iterator[Step | Assertion]:
        """Steps that may lose the proof, and weaker goals."""
        if not self._goes_by_cells(goal):
            present = [part for part in conjuncts(goal) if part.op != "absent"]
            if len(present) < len(conjuncts(goal)) and any(negate(p).op == "wand" for p in present):
                yield all_of(present)  # an absence would tangle the heap that is extended
            yield from shortcuts(goal)
        if self._steps.finite(goal) is not None:
            return
        for place, renaming in self._citable(goal, branch):
            yield from self._uses_of(rename(branch.ancestors[place][1].assertion, renaming), goal)
        whole = [p for p in conjuncts(goal) if not (is_denial(p) and _has_holes(p))]
        if len(whole) < len(conjuncts(goal)):
            yield all_of(whole)
        shapes = [p for p in divided(goal)[1].parts if p.has_calls and not is_denial(p)]
        if len(shapes) > 1 and divided(goal)[1].op == "and":  # they may agree on a part of the heap
            framed = all_of([*facts_of(goal), *[sep([shape, TRUE]) for shape in shapes]])
            if not plainly_implies(self._goal(framed), goal):
                yield framed

    def _goes_by_cells(self, goal: Assertion) -> bool:
        """Whether guessing can wait: a step that loses nothing is at hand, and there is no wand."""
        has_wand = any(part.op == "wand" for part in descendants([goal]))
        return not has_wand and self._steps.finite(goal) is not None

    def _uses_of(self, hypothesis: Assertion, goal: Assertion) -> Iterator[Step]:
        """The hypothesis has no model. If the goal has part of it, then the rest is false."""
        facts, shape = divided(hypothesis)
        if plainly_implies(self._goal(goal), shape):
            if not plainly_implies(self._goal(goal), negate(all_of(facts))):
                yield Cut(all_of(facts))
            return
        denials = [part for part in conjuncts(shape) if is_denial(part)]
        left = [part for part in conjuncts(shape) if part not in denials and part.op != "absent"]
        for path, operands in groups(goal) if len(left) == 1 else ():
            if (found := positions(left[0], operands)) is not None and len(found) < len(operands):
                owed = [fact for fact in facts if not plainly_implies(self._goal(goal), fact)]
                claim = negate(all_of([*owed, *denials]))
                yield Replace(path, found, all_of([left[0], claim]) if claim.is_pure else claim)

    def _by_unfolding(self, node: Node, goal: Assertion, branch: _Branch) -> int | None:
        steps = list(self._steps.unfoldings(goal))
        if not steps or goal.most == 0:
            self._look_for_model(goal, branch)
        if steps and not branch.fuel:
            self._is_cut_short = True
            return None
        inner = branch.but(fuel=branch.fuel - 1)
        for step in steps[: 1 + self._round // 2]:
            if (cited := self._follow(node, goal, step, inner)) is not None:
                return cited
        return None

    def _look_for_model(self, goal: Assertion, branch: _Branch) -> None:
        if branch.history is None or goal in self._suspected:
            return
        self._suspected.add(goal)
        is_doubtful = any(part.op == "wand" and part.has_calls for part in descendants([goal]))
        for sequent, is_extended in suspects(goal, branch.history):
            self._suspect(
                sequent, OPEN_BRANCH_STEPS + 10 * len(branch.history), is_doubtful, is_extended
            )


def _cells_of(step: Step, root: Nested) -> list[tuple[Atom, ...]]:
    """The cell that each premise has lost, if the step takes any."""
    if not isinstance(step, Expose):
        return []
    kinds = [kind for kind in root.kinds if all(kind.sorts[0] is x.sort for x in step.address)]
    return [(), *[(Atom(k, step.address + new),) for k, new in zip(kinds, step.fresh, strict=True)]]


def _has_holes(assertion: Assertion) -> bool:
    return any(part.op == "call" and part.parts for part in descendants([assertion]))
