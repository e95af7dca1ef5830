"""Goals that the tableau hands to the prover and the model search, as sequents of symbolic heaps.

ls(x, y) & tree(x) & not ls(x, nil)    follows from    ls(x, y) |- ls(x, nil)
                                           or from    tree(x) |- ls(x, nil)
"""

from __future__ import annotations

from slsolver.kernel.connectives import Flatten, Instance, facts_of
from slsolver.kernel.flattening import flattened
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.terms.assertions import TRUE, Assertion, Nested, all_of, conjuncts, negate
from slsolver.kernel.terms.heaps import ANY_HEAP, Sequent
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.budget import UNLIMITED
from slsolver.logic.parameters import LEAF_STEPS
from slsolver.prove.alignment import allows_any_cells
from slsolver.prove.connectives.decomposition import choice
from slsolver.prove.connectives.shortcuts import is_denial, is_plain
from slsolver.prove.connectives.suspects import suspects
from slsolver.prove.pruning import is_refuted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from slsolver.kernel.terms.heaps import Cell
    from slsolver.models.search import Suspect
    from slsolver.prove.connectives.branch import TableauBranch
    from slsolver.prove.search import Prover
    from slsolver.pure.solver import PureSolver

EXACT_LEAF_FACTOR = 5  # a sequent that says all that the goal does is worth more steps


class Leaves:
    """`open` has the goals that the prover gave up on, and which so seem to have a model."""

    def __init__(
        self,
        kinds: tuple[Cell, ...],
        solver: PureSolver,
        prover: Callable[[], Prover],
        suspect: Callable[[Suspect], None],
    ) -> None:
        self.open: set[Assertion] = set()
        self._kinds = kinds
        self._solver = solver
        self._prover = prover
        self._suspect = suspect
        self._proved: dict[Assertion, Node] = {}
        self._suspected: set[tuple[Assertion, bool]] = set()
        self.start_round()

    def start_round(self) -> None:
        self.is_cut_short = False
        self._tried: set[Assertion] = set()

    def prove(self, node: Node, goal: Assertion, branch: TableauBranch, can_wait: bool) -> bool:
        """Try each heap of the left side against those of the right.

        If the goal `can_wait`, only a sequent that loses nothing is tried.
        """
        claims = [negate(part) for part in conjuncts(goal) if is_denial(part)]
        shapes = _left_heaps(goal)
        is_exact = len(shapes) <= 1 and all(map(is_plain, shapes + claims))
        if is_exact and not claims and choice(goal):
            return False
        if not is_exact and (can_wait or not any(map(is_plain, claims))):
            return False
        weaker_goals = _with_one_of(shapes, goal)
        return any(self._follows_from(node, goal, w, branch, is_exact) for w in weaker_goals)

    def by_invariants(self, node: Node, goal: Assertion, branch: TableauBranch) -> bool:
        """With no claim to prove, one of the heaps may still contradict the facts on data."""
        shapes = _left_heaps(goal)
        has_data = any(v.sort.is_data for fact in facts_of(goal) for v in fact.variables)
        if not has_data or is_plain(all_of(shapes)) or any(map(is_denial, conjuncts(goal))):
            return False
        weaker_goals = _with_one_of(shapes, goal)
        return any(self._follows_from(node, goal, w, branch, False) for w in weaker_goals)

    def _follows_from(
        self, node: Node, goal: Assertion, weaker: Assertion, branch: TableauBranch, is_exact: bool
    ) -> bool:
        if weaker not in self._proved:
            self.look_for_model(weaker, branch)
            if weaker not in self.open and weaker not in self._tried:
                self._flatten(weaker, is_exact, _allowance(branch, is_exact))
        if (proof := self._proved.get(weaker)) is None:
            return False
        if weaker is goal:
            node.step, node.premises = proof.step, proof.premises
        else:
            node.step, node.premises = Instance({}), (proof,)
        return True

    def _flatten(self, goal: Assertion, is_exact: bool, steps: float) -> None:
        fresh: list[Var] = []

        def new_variable(binder: Var) -> Var:
            fresh.append(Var("e", binder.sort))
            return fresh[-1]

        sequent = flattened(goal, new_variable)
        self._tried.add(goal)
        if not is_exact and (_is_hopeless(sequent) or self._is_refuted(sequent)):
            return
        # Invariants are inferred outside the leaf's share of steps, which is too small for that.
        self._prover().analysis.learn(sequent.left.atoms)
        with self._solver.budget.share(steps) as share, self._solver.charging(share):
            proof = self._prover().prove([sequent])
            if proof is not None:
                node = self._proved[goal] = Node(Nested(goal, self._kinds).sequent())
                node.step, node.premises = Flatten(tuple(fresh)), proof.roots
            elif is_exact and len(sequent.right) <= 1:
                self.open.add(goal)
            return
        self.is_cut_short = True

    def passes_tests(self, goal: Assertion, branch: TableauBranch) -> bool:
        """Whether no sample refutes its sequent. The model search may find what they miss."""
        self.look_for_model(goal, branch)
        return not self._is_refuted(flattened(goal, Var.fresh))

    def _is_refuted(self, sequent: Sequent) -> bool:
        return is_refuted(sequent, self._prover().analysis.sampler, effort=0, by_shape=False)

    def look_for_model(self, goal: Assertion, branch: TableauBranch) -> None:
        """Once for a tentative branch, whose models may lack what it dropped, and once for all."""
        if branch.history is not None and (goal, branch.is_tentative) not in self._suspected:
            self._suspected.add((goal, branch.is_tentative))
            for suspect in suspects(goal, branch.history):
                self._suspect(suspect)

    def as_proof(self, root: Node) -> Proof:
        """With the invariants that the prover's parts of it rely on."""
        return self._prover().as_proof([root]) if self._proved else Proof((root,), {})


def _allowance(branch: TableauBranch, is_exact: bool) -> float:
    """A guess at the root has a limit of its own, and may spend all of that on its sequent."""
    if is_exact and branch.is_root_guess:
        return UNLIMITED
    return branch.scaled(LEAF_STEPS) * (EXACT_LEAF_FACTOR if is_exact else 1)


def _left_heaps(goal: Assertion) -> list[Assertion]:
    facts = facts_of(goal)
    return [part for part in conjuncts(goal) if not is_denial(part) and part not in facts]


def _with_one_of(shapes: list[Assertion], goal: Assertion) -> Iterator[Assertion]:
    for shape in shapes or [TRUE]:
        yield all_of([part for part in conjuncts(goal) if part is shape or part not in shapes])


def _is_hopeless(sequent: Sequent) -> bool:
    """Whether the left side allows any further cells, and no right side does."""
    return ANY_HEAP in sequent.left.atoms and bool(sequent.right) and not allows_any_cells(sequent)
