"""Answers to earlier queries, found again under other names and in another order of the atoms.

A verifier asks the same thing on each path through a program. A precedent is only a guess: an old
proof is cited as a lemma and an old model is renamed, and the kernel checks both.
"""

from __future__ import annotations

from slsolver.kernel.proof import Node, Proof, Step
from slsolver.kernel.pure.decider import Rejected
from slsolver.kernel.rules import Axiom, Choose, Frame, Hypothesis, Witness, premises_of
from slsolver.kernel.terms.heaps import Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.parameters import MAX_PRECEDENT_SIZE, MAX_PRECEDENTS
from slsolver.prove.goals import unchecked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from slsolver.kernel.terms.formulas import Renaming
    from slsolver.kernel.terms.model import HeapModel
    from slsolver.kernel.terms.symbols import Sort
    from slsolver.pure.solver import PureSolver
    from slsolver.translate.problem import Translation


class Pattern:
    """Sequents with the same `key` differ only in their `variables` and the `order` on the left."""

    __slots__ = ("key", "order", "sequent", "variables")

    def __init__(self, sequent: Sequent, standard: dict[tuple[Sort, int], Var]) -> None:
        self.sequent = sequent
        self.order = _from_the_right(sequent)
        left = SymbolicHeap(tuple(sequent.left.atoms[i] for i in self.order), sequent.left.pure)
        heaps = (*sequent.right, left)
        names: Renaming = {}
        for heap in heaps:
            for variable in heap.variables():
                if variable not in names and not variable.is_nil:
                    if (place := (variable.sort, len(names))) not in standard:
                        standard[place] = Var("standard", variable.sort)
                    names[variable] = standard[place]
        self.variables = list(names)
        renamed = [heap.rename(names) for heap in heaps]
        self.key = tuple((heap.atoms, frozenset(heap.pure), heap.bound) for heap in renamed)

    def renaming_to(self, other: Pattern) -> Renaming:
        return dict(zip(self.variables, other.variables, strict=True))


class Precedents:
    def __init__(self, solver: PureSolver) -> None:
        self._solver = solver
        self._answers: dict[object, tuple[Pattern, Proof | HeapModel]] = {}
        self._standard: dict[tuple[Sort, int], Var] = {}

    def pattern(self, translation: Translation) -> Pattern | None:
        """None for a query that is not worth keeping."""
        if len(translation.sequents) != 1:
            return None
        if len(self._standard) > MAX_PRECEDENT_SIZE:
            self._answers, self._standard = {}, {}
        return Pattern(translation.sequents[0], self._standard)

    def add(self, pattern: Pattern, answer: Proof | HeapModel) -> None:
        if isinstance(answer, Proof) or sum(map(len, answer.heap.values())) <= MAX_PRECEDENT_SIZE:
            self._answers[pattern.key] = pattern, answer
        if len(self._answers) > MAX_PRECEDENTS:
            del self._answers[next(iter(self._answers))]

    def guess(self, pattern: Pattern, translation: Translation) -> Proof | HeapModel | None:
        if (found := self._answers.pop(pattern.key, None)) is None:
            return None
        earlier, answer = self._answers[pattern.key] = found  # so the least used go first
        if isinstance(answer, Proof):
            try:
                root = _citation(pattern, earlier, answer.roots[0], self._solver)
            except Rejected:
                return None
            return Proof((root,), answer.invariants)
        names = earlier.renaming_to(pattern)
        values = {new: answer.values[old] for old, new in names.items() if old in answer.values}
        values.update({sort.nil: answer.values[sort.nil] for sort in answer.heap})
        model = translation.model(values, ())
        model.heap, model.unspecified = answer.heap, answer.unspecified
        model.functions.update({f: b for f, b in answer.functions.items() if f in model.functions})
        return model


def _from_the_right(sequent: Sequent) -> list[int]:
    """The left atoms, in the order in which the variables of the right side lead to them."""
    atoms = sequent.left.atoms
    uses: dict[Var, list[tuple[int, int]]] = {}
    for index, atom in enumerate(atoms):
        for place, arg in enumerate(atom.args):
            if not arg.is_nil:
                uses.setdefault(arg, []).append((place, index))
    order: dict[int, None] = {}
    reached = [variable for heap in sequent.right for variable in heap.variables()]
    for variable in reached:
        for _, index in sorted(uses.pop(variable, ())):
            if index not in order:
                order[index] = None
                reached += atoms[index].args
    return list(order | dict.fromkeys(range(len(atoms))))


def _citation(pattern: Pattern, earlier: Pattern, lemma: Node, solver: PureSolver) -> Node:
    """Each disjunct that the lemma gives is one of the goal's, for the right witnesses."""
    right, names = pattern.sequent.right, earlier.renaming_to(pattern)
    for heap in earlier.sequent.right:
        for variable in heap.bound:
            names.pop(variable, None)
    chosen = [index for _, index in sorted(zip(earlier.order, pattern.order, strict=True))]
    fresh = tuple(tuple(variable.fresh() for variable in heap.bound) for heap in right)
    root = Node(pattern.sequent)
    cases = _apply(root, Hypothesis(names, tuple(chosen), fresh, False), solver, lemma)
    for index, (node, heap) in enumerate(zip(cases, right, strict=True)):
        if len(right) > 1:
            [node] = _apply(node, Choose(index), solver)
        if heap.bound or heap.pure:
            witnesses = dict(zip(heap.bound, fresh[index], strict=True))
            [node] = _apply(node, Witness(witnesses, (), ()), solver)
        every = tuple(range(len(heap.atoms)))
        [node] = _apply(node, Frame(every, every, (), False), solver)
        node.step = Axiom()
    return root


def _apply(node: Node, step: Step, solver: PureSolver, lemma: Node | None = None) -> list[Node]:
    """Returns the premises that are still to prove. A `lemma` is the first premise."""
    cited = (lemma,) if lemma else ()
    needed = premises_of(unchecked(node.sequent, solver), step, lemma.sequent if lemma else None)
    premises = [Node(sequent) for sequent, _ in needed[len(cited) :]]
    node.step, node.premises = step, (*cited, *premises)
    return premises
