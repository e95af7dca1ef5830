"""What the search reads off the definitions, once for each predicate."""

from __future__ import annotations

from slsolver.analysis.samples import Sampler
from slsolver.logic.formulas import (
    Equal,
    Formula,
    Junction,
    Linear,
    Quantified,
    conjunction,
    conjuncts,
    linear,
)
from slsolver.logic.heaps import Atom, Predicate, Sequent, SymbolicHeap, predicates_of
from slsolver.logic.symbols import INT, Var
from slsolver.prove.invariants.infer import DEFAULT_WIDTH, Invariants
from slsolver.pure.linear import NoSolution, project

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Container, Iterable, Sequence
    from typing import Any, TypeVar

    from slsolver.pure.solver import PureSolver

    Result = TypeVar("Result")

WIDENING = 8


class Analysis:
    def __init__(self, solver: PureSolver) -> None:
        self.solver = solver
        self.sampler = Sampler(solver)
        self.invariants: dict[Predicate, Formula] = {}
        self.origins: dict[Predicate, Predicate] = {}  # of those that the search has derived
        self._inference = Invariants(solver)
        self._width = DEFAULT_WIDTH
        self._callees: dict[Predicate, list[Predicate]] = {}
        self._hulls: dict[tuple[Predicate, bool], list[Linear]] = {}
        self._guarded: dict[Predicate, bool] = {}
        self._derived: dict[tuple[object, Predicate], Any] = {}

    def derived(
        self, derive: Callable[[Predicate, Analysis], Result], predicate: Predicate
    ) -> Result:
        """`derive(predicate, self)`, worked out once."""
        if (derive, predicate) not in self._derived:
            self._derived[derive, predicate] = derive(predicate, self)
        result: Result = self._derived[derive, predicate]
        return result

    def learn(self, atoms: Iterable[Atom]) -> None:
        """Infer the invariants that these atoms lack."""
        symbols = [atom.symbol for atom in atoms if atom.symbol not in self.invariants]
        if new := [symbol for symbol in symbols if isinstance(symbol, Predicate)]:
            self._adopt(self._inference.of(new, self.solver.budget))

    def _adopt(self, invariants: dict[Predicate, Formula]) -> None:
        """State their bounds outright, or adding up n lengths would take 2^n cases."""
        self.invariants.update(invariants)
        for predicate, formula in invariants.items():
            if INT in predicate.sorts:
                bounds = self._hull(predicate, with_size=False)
                self.invariants[predicate] = conjunction([*bounds, formula])

    def widen(self, heap: SymbolicHeap) -> bool:
        """Spend more on those of the heap's invariants that were cut short, if there are any."""
        predicates = predicates_of([heap])
        if not self._inference.are_cut_short(predicates):
            return False
        self._width = min(self._width * WIDENING, DEFAULT_WIDTH * WIDENING**2)
        self._adopt(self._inference.of(predicates, self.solver.budget, self._width))
        return True

    def callees(self, predicate: Predicate) -> list[Predicate]:
        if predicate not in self._callees:
            self._callees[predicate] = predicates_of(predicate.cases)
        return self._callees[predicate]

    def is_recursive(self, predicate: Predicate) -> bool:
        return predicate in self.callees(predicate)

    def recurs(self, predicate: Predicate, case: SymbolicHeap) -> bool:
        """Whether this case leads back to its predicate."""
        return any(
            isinstance(atom.symbol, Predicate) and predicate in self.callees(atom.symbol)
            for atom in case.atoms
        )

    def roots(self, atom: Atom) -> list[Var]:
        """The arguments at which the atom has a cell, or gets one by being unfolded."""
        if isinstance(atom.symbol, Predicate):
            return [atom.args[index] for index in self.sampler.roots(atom.symbol)]
        return list(atom.args[:1])

    def targets(self, atom: Atom) -> list[Var]:
        """For a predicate without a root, the locations that the cell of an unfolding points to."""
        if not isinstance(predicate := atom.symbol, Predicate) or self.roots(atom):
            return []
        stored = {v for case in predicate.cases for a in case.atoms if a.is_cell for v in a.args}
        pairs = zip(atom.args, predicate.params, strict=True)
        return [arg for arg, param in pairs if param in stored and not arg.sort.is_data]

    def moving(self, atom: Atom) -> list[Var]:
        """The arguments that change from one recursive call to the next."""
        if not isinstance(predicate := atom.symbol, Predicate):
            return []
        again = [a for case in predicate.cases for a in case.atoms if a.symbol is predicate]
        return [
            arg
            for place, (arg, param) in enumerate(zip(atom.args, predicate.params, strict=True))
            if not again or any(call.args[place] is not param for call in again)
        ]

    def is_measure(self, predicate: Predicate) -> bool:
        """Whether its integers seem to measure a whole structure: all that one location reaches."""
        places = [param for param in predicate.params if not param.sort.is_data]
        numbers = [param for param in predicate.params if param.sort.is_data]
        if len(places) != 1 or not numbers:
            return False
        for shape in self.sampler.shapes(predicate, 2):
            stored = {arg for cell in shape.atoms for arg in cell.args}
            if undetermined(
                [v for v in shape.variables() | dict.fromkeys(numbers) if v not in stored],
                shape.pure,
            ) & set(numbers):
                return False
        return True

    def is_guarded(self, sequent: Sequent) -> bool:
        """Whether the right side may ask for locations to differ."""
        for heap in sequent.right:
            if _asks_to_differ(heap):
                return True
            for atom in heap.atoms:
                if isinstance(predicate := atom.symbol, Predicate):
                    if predicate not in self._guarded:
                        cases = [c for p in (predicate, *self.callees(predicate)) for c in p.cases]
                        self._guarded[predicate] = any(map(_asks_to_differ, cases))
                    if self._guarded[predicate]:
                        return True
        return False

    def bounds(self, atoms: Iterable[Atom]) -> list[Formula]:
        """Linear constraints that these atoms put on their arguments."""
        return [
            row.rename(dict(zip(predicate.params, atom.args, strict=True)))
            for atom in atoms
            if isinstance(predicate := atom.symbol, Predicate) and INT in predicate.sorts
            for row in self._hull(predicate, with_size=False)
        ]

    def same_size(
        self, mine: Sequence[Atom], theirs: Sequence[Atom]
    ) -> tuple[list[Formula], list[Var]]:
        """Constraints that hold if both describe one heap, and the new variables in them."""
        rows: list[Formula] = []
        sizes: dict[Var, int] = {}
        cells = 0
        for sign, atoms in ((1, mine), (-1, theirs)):
            for atom in atoms:
                cells += sign * atom.is_cell
                if not atom.is_cell:
                    sizes[size := Var("size", INT)] = sign
                    rows.append(linear([(size, -1)], 0, "<="))
                if isinstance(predicate := atom.symbol, Predicate) and INT in predicate.sorts:
                    renaming = dict(zip(predicate.params, atom.args, strict=True))
                    renaming[predicate.size] = size
                    rows += [row.rename(renaming) for row in self._hull(predicate, with_size=True)]
        return [*rows, linear(sizes.items(), cells, "=")], list(sizes)

    def _hull(self, predicate: Predicate, with_size: bool) -> list[Linear]:
        """The linear constraints that all alternatives of the invariant have in common."""
        if (predicate, with_size) not in self._hulls:
            self.learn([Atom(predicate, predicate.params)])
            context = self.solver.context([self.invariants[predicate]])
            keep = (*predicate.params, predicate.size) if with_size else predicate.params
            alternatives = context.choices[0][1] if context.choices else ()
            cases = [context.assume([alternative]) for alternative in alternatives] or [context]
            rows = [row for case in cases for row in projected(case.numbers, keep)]
            candidates = conjuncts([half for row in rows for half in halves(row)])
            shared = [row for row in candidates if isinstance(row, Linear) and context.implies(row)]
            self._hulls[predicate, with_size] = projected(shared, keep)
        return self._hulls[predicate, with_size]


def projected(rows: Iterable[Linear], keep: Container[Var]) -> list[Linear]:
    """What the rows say of `keep`. Contradictory ones say nothing worth guessing from."""
    try:
        return project(rows, keep)[0]
    except NoSolution:
        return []


def undetermined(variables: Iterable[Var], formulas: Iterable[Formula]) -> set[Var]:
    """Those of the variables that no equation defines by others."""
    left = set(variables)
    equations = [p for p in formulas if isinstance(p, Linear) and p.relation == "="]
    for _ in equations:
        for equation in equations:
            if not equation.modulus and len(left.intersection(equation.variables)) == 1:
                left.difference_update(equation.variables)
    return left


def halves(row: Linear) -> list[Formula]:
    """An equation as two inequalities; any other constraint as it is."""
    if row.relation != "=" or row.modulus:
        return [row]
    flipped = [(variable, -factor) for variable, factor in row.terms]
    return [linear(row.terms, row.constant, "<="), linear(flipped, -row.constant, "<=")]


def _asks_to_differ(heap: SymbolicHeap) -> bool:
    addresses = [atom.args[0] for atom in heap.atoms if atom.is_cell]

    def asks(formula: Formula) -> bool:
        if isinstance(formula, Equal):
            is_given = all(v.is_nil or v in addresses for v in formula.variables)
            return not formula.positive and not is_given
        if isinstance(formula, Linear):
            return formula.relation == "!=" and not formula.modulus
        if isinstance(formula, Junction):
            return any(map(asks, formula.parts))
        return isinstance(formula, Quantified)

    return any(map(asks, heap.pure))
