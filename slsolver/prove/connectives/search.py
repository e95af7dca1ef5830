"""A tableau for assertions: depth first, in rounds that allow more unfoldings and more steps.

It takes the heap apart a cell at a time, and hands symbolic heaps to the prover. A branch that
stays open describes a model: the cells taken on the way, and a heap of what is left.

    x->y & not (x->z * true)    becomes    emp & x != nil & y != z,    which is open
"""

from __future__ import annotations

from slsolver.kernel.connectives import (
    Clash,
    Cut,
    Denial,
    Expose,
    Extend,
    Instance,
    Instantiate,
    Replace,
    is_instance,
    is_vacancy,
    plainly_implies,
)
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.rewriting import Weakening, simplified
from slsolver.kernel.terms import formulas
from slsolver.kernel.terms.assertions import (
    FALSE,
    TRUE,
    Assertion,
    Nested,
    all_of,
    conjuncts,
    descendants,
    divided,
    negate,
    nested_in,
    rename,
)
from slsolver.kernel.terms.formulas import Equal
from slsolver.kernel.terms.heaps import Atom, Sequent
from slsolver.logic.parameters import MAX_ROUNDS, ROOT_GUESS_STEPS, SHORTCUT_STEPS
from slsolver.prove.connectives.branch import TableauBranch
from slsolver.prove.connectives.decomposition import Decomposition, choice
from slsolver.prove.connectives.extensions import at_vacant_address, with_small_extensions
from slsolver.prove.connectives.generalise import at_shared_roots, weakenings
from slsolver.prove.connectives.hypotheses import matches, may_recur, uses_of
from slsolver.prove.connectives.leaves import Leaves
from slsolver.prove.connectives.shortcuts import is_denial, is_plain, shortcuts
from slsolver.prove.connectives.transfer import transfers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from slsolver.kernel.connectives import ConnectiveRule
    from slsolver.kernel.terms.formulas import Renaming
    from slsolver.kernel.terms.heaps import Cell
    from slsolver.models.search import Suspect
    from slsolver.prove.search import Prover
    from slsolver.pure.solver import PureSolver

    Guess = ConnectiveRule | Assertion  # a step that may lose the proof, or a weaker goal

# A search returns None, or the place of the oldest ancestor that its proof cites.
CLOSED = 1 << 30  # as that place, if it cites none
LARGEST_EXTENSION = 3  # cells; each one multiplies the cases of a wand


class Tableau:
    """`suspect` is told of sequents whose counter-models are likely to be models of the root."""

    def __init__(
        self,
        sequent: Sequent,
        solver: PureSolver,
        prover: Callable[[], Prover],
        suspect: Callable[[Suspect], None],
    ) -> None:
        root = nested_in(sequent)
        assert root is not None
        self._root = root
        self._solver = solver
        self._steps = Decomposition(root.kinds)
        self._leaves = Leaves(root.kinds, solver, prover, suspect)
        self._is_cut_short = False  # by a limit of this round, so that the next may do better
        self._proved: dict[Assertion, Node] = {}
        self._failed: dict[object, int] = {}  # with how much fuel
        self._consistent: set[Assertion] = set()

    def prove(self) -> Proof | None:
        root = Node(self._root.sequent())
        for number in range(MAX_ROUNDS):
            branch, self._failed, self._is_cut_short = TableauBranch(number), {}, False
            self._leaves.start_round()
            if self._follow(root, self._root.assertion, Cut(TRUE), branch) is not None:
                return self._leaves.as_proof(root)
            if not (self._is_cut_short or self._leaves.is_cut_short):
                break
        return None

    def _goal(self, assertion: Assertion) -> Denial:
        return Denial(assertion, self._root.kinds, self._solver)

    def _prove(self, goal: Assertion, branch: TableauBranch) -> tuple[Node, int] | None:
        if goal in self._proved:
            return self._proved[goal], CLOSED
        key = (goal, branch.history is None, branch.is_tentative, branch.guesses)
        if self._failed.get(key, -1) >= branch.fuel:
            return None
        self._solver.budget.spend(4)
        nested = Nested(goal, self._root.kinds)
        node = Node(nested.sequent())
        cited = self._search(node, nested, branch)
        if cited is None:
            self._failed[key] = branch.fuel
            return None
        if cited >= len(branch.ancestors):
            self._proved[goal], cited = node, CLOSED
        return node, cited

    def _search(self, node: Node, nested: Nested, branch: TableauBranch) -> int | None:
        goal = nested.assertion
        if (clash := self._clash(goal)) is not None:
            node.step = clash
            return CLOSED
        if (step := self._steps.opening(goal)) is not None:
            return self._follow(node, goal, step, branch)
        if (cited := self._close_cycle(node, goal, branch)) is not None:
            return cited
        if not (branch.ancestors or branch.is_tentative) and self._as_a_whole(node, goal, branch):
            return CLOSED
        inner = branch.but(ancestors=(*branch.ancestors, (node, nested)))
        is_recursive = goal.has_calls and goal.most > 0
        if not is_recursive and not _has_wand(goal):
            cited = self._by_guess(node, goal, at_vacant_address(goal), inner)
            return self._by_cells(node, goal, inner) if cited is None else cited
        if (step := self._choice_before_claims(goal)) is not None:
            return self._follow(node, goal, step, branch)
        if is_recursive and self._leaves.prove(node, goal, branch, self._goes_by_cells(goal)):
            return CLOSED
        if goal in self._leaves.open:
            return None
        return self._by_any_step(node, goal, inner)

    def _by_any_step(self, node: Node, goal: Assertion, branch: TableauBranch) -> int | None:
        if (cited := self._by_guess(node, goal, self._guesses(goal, branch), branch)) is not None:
            return cited
        if self._steps.finite(goal) is None and self._leaves.by_invariants(node, goal, branch):
            return CLOSED
        return self._by_cells(node, goal, branch)

    def _choice_before_claims(self, goal: Assertion) -> ConnectiveRule | None:
        """The prover takes one case of the left side at a time."""
        parts = conjuncts(goal)
        if not any(part.has_calls and is_denial(part) for part in parts):
            return None
        is_flat = all(is_denial(part) or is_plain(part) or part.op == "absent" for part in parts)
        return choice(goal) if is_flat or not self._goes_by_cells(goal) else None

    def _follow(
        self, node: Node, goal: Assertion, step: ConnectiveRule, branch: TableauBranch
    ) -> int | None:
        """Apply the step, and prove its premises."""
        results = []
        premises = step.premises(self._goal(goal), node.sequent)
        taken = _cells_taken(step, self._root.kinds) or [()] * len(premises)
        # The second premise of a transfer is quick, and shows whether the first is worth proving.
        direction = -1 if branch.is_root_guess and isinstance(step, Replace) else 1
        for (raw, is_strict), cells in [*zip(premises, taken, strict=True)][::direction]:
            assert isinstance(raw, Assertion)
            premise, solved = simplified(raw, self._solver.budget)
            if premise is FALSE:
                continue
            inner = _recording(branch.shrunk() if is_strict else branch, cells, solved)
            results.append(self._prove(premise, inner))
            if results[-1] is None and branch.is_tentative:
                return None
        proved = [result for result in results[::direction] if result is not None]
        if len(proved) < len(results):
            return None
        node.step, node.premises = step, tuple(premise for premise, _ in proved)
        return min((cited for _, cited in proved), default=CLOSED)

    def _weakened(self, node: Node, weaker: Assertion, branch: TableauBranch) -> int | None:
        if (result := self._prove(weaker, branch)) is None:
            return None
        premise, cited = result
        node.step, node.premises = Instance({}), (premise,)
        return cited

    def _attempt(
        self, node: Node, goal: Assertion, guess: Guess, branch: TableauBranch, steps: int
    ) -> int | None:
        """The `steps` are those of the first round."""
        with self._solver.budget.share(branch.scaled(steps)) as share, self._solver.charging(share):
            if isinstance(guess, Assertion):
                return self._weakened(node, guess, branch)
            return self._follow(node, goal, guess, branch)
        self._is_cut_short = True
        return None

    def _clash(self, goal: Assertion) -> Clash | None:
        facts = all_of(divided(goal)[0])
        is_easy = all(isinstance(fact.value, Equal) for fact in conjuncts(facts))
        if not is_easy and facts not in self._consistent:
            if plainly_implies(self._goal(goal), FALSE):
                return Clash(TRUE)
            self._consistent.add(facts)
        weakening, whole = Weakening(self._solver.budget), self._goal(goal)
        for part in conjuncts(goal):
            if part.op in ("not", "or") and not part.is_pure:
                claim = negate(part)
                is_likely = weakening.holds(goal, divided(claim)[1]) or is_vacancy(whole, claim)
                if is_likely and plainly_implies(whole, claim):
                    return Clash(claim)
        return None

    def _citable(self, goal: Assertion, branch: TableauBranch) -> Iterator[tuple[int, Renaming]]:
        """The latest ancestor comes first, as it has been generalised the most."""
        for place in reversed(branch.citable) if goal.has_calls else ():
            ancestor = branch.ancestors[place][1].assertion
            if may_recur(ancestor):
                for renaming in matches(ancestor, goal, self._solver.budget):
                    yield place, renaming

    def _close_cycle(self, node: Node, goal: Assertion, branch: TableauBranch) -> int | None:
        for place, renaming in self._citable(goal, branch):
            companion, lemma = branch.ancestors[place]
            if is_instance(self._goal(goal), lemma, renaming):
                node.step, node.premises = Instance(renaming), (companion,)
                return place
        return None

    def _as_a_whole(self, node: Node, goal: Assertion, branch: TableauBranch) -> bool:
        """The guesses that are worth many steps, and so are made only at the root."""
        if self._without_claims(node, goal, branch) is not None:
            return True
        # A transfer holds two inductions, so it has the steps of the next round.
        inner = branch.but(is_tentative=True, round=branch.round + 1)
        for step in transfers(goal):
            (claim, _), _ = step.premises(self._goal(goal), node.sequent)
            assert isinstance(claim, Assertion)
            is_likely = self._leaves.passes_tests(claim, inner)
            if is_likely and self._attempt(node, goal, step, inner, ROOT_GUESS_STEPS) is not None:
                return True
        return False

    def _without_claims(self, node: Node, goal: Assertion, branch: TableauBranch) -> int | None:
        """A left side with several heaps is often contradictory, or has a model that will do."""
        left = all_of([part for part in conjuncts(goal) if not is_denial(part)])
        if left is goal or is_plain(left):
            return None
        inner = branch.but(is_tentative=True, fuel=branch.fuel + 3, guesses=0)
        return self._attempt(node, goal, left, inner, ROOT_GUESS_STEPS)

    def _by_guess(
        self, node: Node, goal: Assertion, guesses: Iterable[Guess], branch: TableauBranch
    ) -> int | None:
        for guess in guesses:
            if not branch.guesses:
                self._is_cut_short = True
                return None
            inner = branch.but(history=None, is_tentative=True)
            if not isinstance(guess, Instantiate):  # which uses up a binder instead
                inner.guesses -= 1
            if isinstance(guess, Assertion):  # which starts an induction of its own
                inner.fuel = max(inner.fuel, 1)
            if isinstance(guess, Extend):
                self._leaves.look_for_model(goal, branch)
                inner = inner.grown()
                if branch.history is not None and goal.most == 0:
                    inner.history = branch.history.completed()
            if (cited := self._attempt(node, goal, guess, inner, SHORTCUT_STEPS)) is not None:
                return cited
        return None

    def _guesses(self, goal: Assertion, branch: TableauBranch) -> Iterator[Guess]:
        if not self._goes_by_cells(goal):
            yield from shortcuts(goal)
        if self._steps.finite(goal) is None:
            for place, renaming in self._citable(goal, branch):
                hypothesis = rename(branch.ancestors[place][1].assertion, renaming)
                yield from uses_of(hypothesis, self._goal(goal))
            yield from weakenings(self._goal(goal))
            if not _has_wand(goal):
                yield from at_shared_roots(self._goal(goal), self._steps.roots)
        yield from at_vacant_address(goal)

    def _goes_by_cells(self, goal: Assertion) -> bool:
        """Whether guessing can wait: a step that loses nothing is at hand, and there is no wand."""
        return not _has_wand(goal) and self._steps.finite(goal) is not None

    def _by_cells(self, node: Node, goal: Assertion, branch: TableauBranch) -> int | None:
        if (step := self._steps.finite(goal)) is not None:
            return self._follow(node, goal, step, branch)
        steps = self._steps.unfoldings(goal)
        if not steps or goal.most == 0:
            self._leaves.look_for_model(goal, branch)
        if (cited := self._by_small_extensions(node, goal, branch)) is not None:
            return cited
        if steps and not branch.fuel:
            self._is_cut_short = True
            return None
        inner = branch.but(fuel=branch.fuel - 1)
        for step in steps[: 1 + branch.round // 2]:
            if (cited := self._follow(node, goal, step, inner)) is not None:
                return cited
        return None

    def _by_small_extensions(
        self, node: Node, goal: Assertion, branch: TableauBranch
    ) -> int | None:
        if not _has_wand(goal):
            return None
        most = min(1 + branch.round, LARGEST_EXTENSION)
        weaker = with_small_extensions(goal, self._root.kinds, most, self._solver.budget)
        if weaker is goal or not plainly_implies(self._goal(goal), weaker):
            return None
        self._is_cut_short |= most < LARGEST_EXTENSION
        return self._attempt(node, goal, weaker, branch, SHORTCUT_STEPS)


def _has_wand(goal: Assertion) -> bool:
    return any(part.op == "wand" for part in descendants([goal]))


def _cells_taken(step: ConnectiveRule, kinds: tuple[Cell, ...]) -> list[tuple[Atom, ...]]:
    """The cell that each premise has lost, if the step takes any."""
    if not isinstance(step, Expose):
        return []
    fitting = [kind for kind in kinds if all(kind.sorts[0] is x.sort for x in step.address)]
    pairs = zip(fitting, step.fresh, strict=True)
    return [(), *[(Atom(kind, step.address + fresh),) for kind, fresh in pairs]]


def _recording(branch: TableauBranch, cells: tuple[Atom, ...], solved: Renaming) -> TableauBranch:
    if branch.history is None or not (cells or solved):
        return branch
    equations = tuple(map(formulas.equal, solved, solved.values()))
    return branch.but(history=branch.history.after(cells, equations))
