"""The proof checker: `check_proof` returns only if every sequent given is valid.

Suppose that a root had a counter-model. Each step hands it on to a premise, on a heap that is no
larger, and an axiom has none, so it travels for ever. By `cycles.py`, either its heap or the
derivation of one of its atoms then shrinks for ever, and both are finite.
"""

from __future__ import annotations

from slsolver.kernel.cycles import check_cycles
from slsolver.kernel.facts import preserved
from slsolver.kernel.proof import Node, Proof
from slsolver.kernel.rules import Conclusion, Rejected, premises_of, require
from slsolver.kernel.sorting import is_well_sorted
from slsolver.logic.formulas import (
    INSIDE,
    Constraint,
    Equal,
    Formula,
    Junction,
    Linear,
    Owner,
    Quantified,
    definitions_in,
)
from slsolver.logic.heaps import Cell, Predicate, Sequent, Symbol, SymbolicHeap, predicates_of
from slsolver.logic.symbols import INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from slsolver.logic.expressions import Definition
    from slsolver.pure.solver import PureSolver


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
    proof: Proof, sequents: Sequence[Sequent], solver: PureSolver, known: Theorems | None = None
) -> None:
    """Raises Rejected, naming the failed step by its place in `proof.nodes()`."""
    roots = [root.sequent for root in proof.roots]
    require(roots == list(sequents), "the proof is of another problem", roots)
    known = known or Theorems()
    known.prepare_for(proof)
    nodes = proof.nodes(known.sequents)
    heaps = [heap for node in nodes for heap in (node.sequent.left, *node.sequent.right)]
    given = [heap for root in roots for heap in (root.left, *root.right)]
    nested = {}
    if any(_is_connective(atom.symbol) for heap in heaps for atom in heap.atoms):
        from slsolver.kernel import check_assertions  # most proofs have none, and start-up counts

        nested = check_assertions.assertions_of(nodes)
        heaps.append(check_assertions.leaves_of(list(nested.values()), nested))
        _check_heap(heaps[-1], owners=False)
        given.append(check_assertions.leaves_of([nested[r] for r in proof.roots if r in nested]))
    predicates = predicates_of(heaps)
    invariants = {p: proof.invariants[p] for p in predicates if p in proof.invariants}
    for predicate in predicates:
        if predicate not in known.invariants:
            _check_definition(predicate)
    claimed = {p: invariant for p, invariant in invariants.items() if p not in known.invariants}
    for invariant in claimed.values():
        _check_formula(invariant, owners=True)
    functions = _definitions(heaps, claimed.values())
    invented = functions and functions - _definitions(given, ())
    require(not invented, "a recursive function is not the problem's", [f.name for f in invented])
    for predicate, invariant in claimed.items():
        holds = preserved(predicate, invariant, invariants, solver)
        require(holds, f"the invariant of {predicate} is not preserved", invariant)
    strict: dict[Node, list[bool]] = {}
    for number, node in enumerate(nodes):
        try:
            if node in known.sequents:
                require(known.sequents[node] is node.sequent, "a theorem is changed", node.sequent)
            else:
                _check_sequent(node.sequent)
        except Rejected as error:
            raise Rejected(f"step {number}", *error.args) from None
    for number, node in enumerate(nodes):
        try:
            require(node.step is not None, "nothing justifies this sequent", node.sequent)
            if node in known.sequents:
                strict[node] = []
            elif node in nested:
                strict[node] = check_assertions.check_step(node, nested[node], solver)
            else:
                strict[node] = _check_step(node, Conclusion(node.sequent, invariants, solver))
        except Rejected as error:
            raise Rejected(f"step {number} ({type(node.step).__name__})", *error.args) from None
    check_cycles(strict)
    if not functions and not nested:
        known.sequents.update({node: node.sequent for node in nodes})
        known.invariants.update(claimed)


def _check_step(node: Node, goal: Conclusion) -> list[bool]:
    assert node.step is not None
    given = [premise.sequent for premise in node.premises]
    needed = premises_of(goal, node.step, given[0] if given else node.sequent)
    wanted = [sequent for sequent, _ in needed]
    require(given == wanted, "the premises should be", wanted)
    return [shrinks for _, shrinks in needed]


def _is_connective(symbol: Symbol) -> bool:
    return type(symbol) not in (Cell, Predicate, Symbol)


def _definitions(heaps: list[SymbolicHeap], others: Iterable[Formula]) -> set[Definition]:
    """The recursive functions that are reached. One that a proof made up might be contradictory."""
    cases = [case for predicate in predicates_of(heaps) for case in predicate.cases]
    return definitions_in({*others, *[formula for heap in heaps + cases for formula in heap.pure]})


def _check_definition(predicate: Predicate) -> None:
    params = set(predicate.params)
    proper = len(params) == len(predicate.params) and not any(p.is_nil for p in params)
    require(proper, "the parameters are not distinct variables", predicate)
    size = predicate.size
    proper = size.sort is INT and not size.is_nil and size not in params
    require(proper, "the size is not an integer variable of its own", predicate)
    for case in predicate.cases:
        _check_heap(case, owners=False)
        require({*params, size}.isdisjoint(case.bound), "a case binds a parameter", case)
        closed = all(v in params or v.is_nil for v in case.free_variables())
        require(closed, "a case has a free variable", case)


def _check_sequent(sequent: Sequent) -> None:
    require(not sequent.left.bound, "the left side binds a variable", sequent)
    _check_heap(sequent.left, owners=True)
    free = sequent.free_variables().keys()
    for heap in sequent.right:
        _check_heap(heap, owners=False)
        require(free.isdisjoint(heap.bound), "a variable is both free and bound", sequent)


def _check_heap(heap: SymbolicHeap, owners: bool) -> None:
    proper = len(set(heap.bound)) == len(heap.bound) and not any(v.is_nil for v in heap.bound)
    require(proper, "the binders are not distinct variables", heap)
    for atom in heap.atoms:
        sorts = tuple([arg.sort for arg in atom.args])
        require(sorts == atom.symbol.sorts, "the arguments have the wrong sorts", atom)
    for formula in heap.pure:
        _check_formula(formula, owners)


def _check_formula(formula: Formula, owners: bool) -> None:
    """The pure solver is right only on normal forms, and the search may build any formula."""
    if isinstance(formula, Equal):
        require(formula.left.sort is formula.right.sort is not INT, "ill sorted", formula)
        require(formula.left is not formula.right, "not in normal form", formula)
    elif isinstance(formula, Linear):
        _check_linear(formula)
    elif isinstance(formula, Owner):
        require(owners and formula.mask in (INSIDE, ~INSIDE), "this is not pure", formula)
    elif isinstance(formula, Constraint):
        require(is_well_sorted(formula.expression), "ill sorted", formula)
    elif isinstance(formula, Junction):
        for operand in formula.parts:
            _check_formula(operand, owners)
    else:
        assert isinstance(formula, Quantified)
        require(not any(v.is_nil for v in formula.bound), "nil is bound", formula)
        _check_formula(formula.body, owners)


def _check_linear(row: Linear) -> None:
    factors = dict(row.terms)
    require(all(v.sort is INT for v in factors), "ill sorted", row)
    numbers = (row.constant, row.modulus, *factors.values())
    require(all(isinstance(number, int) for number in numbers), "a number is no integer", row)
    require(0 < len(factors) == len(row.terms) and all(factors.values()), "not in normal form", row)
    relations = ("=", "!=") if row.modulus else ("=", "!=", "<=")
    require(row.relation in relations and row.modulus >= 0, "no such relation", row)
