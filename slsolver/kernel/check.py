"""The proof checker: `check_proof` returns only if every sequent given is valid.

Suppose that a root had a counter-model. Each step hands it on to a premise, on a heap that is no
larger, and an axiom has none, so it travels for ever. By `cycles.py`, either its heap or the
derivation of one of its atoms then shrinks for ever, and both are finite.
"""

from __future__ import annotations

from slsolver.kernel.conclusions import Conclusion
from slsolver.kernel.cycles import check_cycles
from slsolver.kernel.facts import preserved
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.pure.decider import Rejected, require
from slsolver.kernel.rules import premises_of
from slsolver.kernel.terms.formulas import Formula, definitions_in
from slsolver.kernel.terms.heaps import (
    Cell,
    Predicate,
    Sequent,
    Symbol,
    SymbolicHeap,
    predicates_of,
)
from slsolver.kernel.well_formed import check_definition, check_formula, check_heap, check_sequent

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from slsolver.kernel.pure.decider import Decider
    from slsolver.kernel.terms.assertions import Nested
    from slsolver.kernel.terms.expressions import ClosedFunction


MAX_THEOREMS = 2000  # then all are forgotten, so that a long session stays small


class Theorems:
    """What accepted proofs have established, which a later proof may cite without a second check.

    Nothing is kept of a proof with recursive functions, as it holds only while they are assumed.
    """

    def __init__(self) -> None:
        self.sequents: dict[Node, Sequent] = {}
        self.invariants: dict[Predicate, Formula] = {}

    def prepare_for(self, proof: Proof) -> None:
        """Under other invariants a theorem is as true, but its steps may no longer show it."""
        differs = any(self.invariants.get(p, f) is not f for p, f in proof.invariants.items())
        if differs or len(self.sequents) > MAX_THEOREMS:
            self.sequents, self.invariants = {}, {}


def check_proof(
    proof: Proof, sequents: Sequence[Sequent], solver: Decider, known: Theorems | None = None
) -> None:
    """Raises Rejected, naming the failed step by its place in `proof.nodes()`."""
    roots = [root.sequent for root in proof.roots]
    require(roots == list(sequents), "the proof is of another problem", roots)
    known = known or Theorems()
    known.prepare_for(proof)
    check = _ProofCheck(proof, solver, known)
    check.definitions()
    check.invariants_hold()
    check.sequents()
    check_cycles(check.steps())
    check.remember()


class _ProofCheck:
    """The parts of one check. Each relies on those before it, and skips what is `known`."""

    def __init__(self, proof: Proof, solver: Decider, known: Theorems) -> None:
        self.solver = solver
        self.known = known
        self.instances = proof.instances
        self.nodes = proof.nodes(known.sequents)
        self.heaps = _heaps_of(self.nodes)
        self.problem = _heaps_of(proof.roots)
        self.nested: dict[Node, Nested] = {}  # the nodes that are about an assertion
        if any(_is_connective(atom.symbol) for heap in self.heaps for atom in heap.atoms):
            self._add_assertions(proof.roots)
        self.predicates = predicates_of(self.heaps)
        self.invariants = {p: proof.invariants[p] for p in self.predicates if p in proof.invariants}
        self.claimed = {p: f for p, f in self.invariants.items() if p not in known.invariants}
        self.functions: set[ClosedFunction] = set()

    def _add_assertions(self, roots: Sequence[Node]) -> None:
        from slsolver.kernel import check_assertions  # the rules of the tableau

        nested = self.nested = check_assertions.assertions_of(self.nodes)
        leaves = check_assertions.leaves_of(list(nested.values()), nested)
        check_heap(leaves, owners=False)
        self.heaps.append(leaves)
        self.problem.append(check_assertions.leaves_of([nested[r] for r in roots if r in nested]))

    def definitions(self) -> None:
        """A proof may make up a predicate. A function might be contradictory, unless it ends."""
        for predicate in self.predicates:
            if predicate not in self.known.invariants:
                check_definition(predicate)
        for invariant in self.claimed.values():
            check_formula(invariant, owners=True)
        self.functions = _recursive_functions(self.heaps, self.claimed.values())
        if self.functions:
            for function in self.functions - _recursive_functions(self.problem, ()):
                self._require_solution(function)

    def _require_solution(self, function: ClosedFunction) -> None:
        from slsolver.kernel.termination import always_terminates

        params = {param for param in function.params if not param.is_nil}
        assert function.body is not None
        is_closed = len(params) == len(function.params) and params >= {*function.body.variables}
        is_sound = is_closed and always_terminates(function, self.solver)
        require(
            is_sound, "a recursive function is not the problem's, and may not end", function.name
        )

    def invariants_hold(self) -> None:
        for predicate, invariant in self.claimed.items():
            holds = preserved(predicate, invariant, self.invariants, self._solver_for(predicate))
            require(holds, f"the invariant of {predicate} is not preserved", invariant)

    def sequents(self) -> None:
        theorems = self.known.sequents
        for number, node in enumerate(self.nodes):
            try:
                require(node.step is not None, "nothing justifies this sequent", node.sequent)
                if node in theorems:
                    require(theorems[node] is node.sequent, "a theorem is changed", node.sequent)
                else:
                    check_sequent(node.sequent)
            except Rejected as error:
                raise Rejected(f"step {number}", *error.args) from None

    def steps(self) -> dict[Node, list[bool]]:
        """Returns whether each premise of each node is strict."""
        strict = {}
        for number, node in enumerate(self.nodes):
            try:
                strict[node] = self._step(node)
            except Rejected as error:
                raise Rejected(f"step {number} ({type(node.step).__name__})", *error.args) from None
        return strict

    def _step(self, node: Node) -> list[bool]:
        assert node.step is not None
        if node in self.known.sequents:
            return []
        if node in self.nested:
            from slsolver.kernel import check_assertions

            return check_assertions.check_step(node, self.nested[node], self._solver_for(node))
        goal = Conclusion(node.sequent, self.invariants, self._solver_for(node))
        given = [premise.sequent for premise in node.premises]
        needed = premises_of(goal, node.step, given[0] if given else node.sequent)
        wanted = [sequent for sequent, _ in needed]
        require(given == wanted, "the premises should be", wanted)
        return [shrinks for _, shrinks in needed]

    def _solver_for(self, owner: Node | Predicate) -> Decider:
        return self.solver.given(self.instances.get(owner, []))

    def remember(self) -> None:
        if not self.functions and not self.nested:
            self.known.sequents.update({node: node.sequent for node in self.nodes})
            self.known.invariants.update(self.claimed)


def _heaps_of(nodes: Iterable[Node]) -> list[SymbolicHeap]:
    return [heap for node in nodes for heap in (node.sequent.left, *node.sequent.right)]


def _is_connective(symbol: Symbol) -> bool:
    return type(symbol) not in (Cell, Predicate, Symbol)


def _recursive_functions(
    heaps: list[SymbolicHeap], others: Iterable[Formula]
) -> set[ClosedFunction]:
    cases = [case for predicate in predicates_of(heaps) for case in predicate.cases]
    return definitions_in({*others, *[formula for heap in heaps + cases for formula in heap.pure]})
