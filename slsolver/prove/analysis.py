"""What the search knows of each predicate: its invariant, and what is derived from it."""

from __future__ import annotations

from slsolver.analysis.equations import halves, projected
from slsolver.analysis.samples import Sampler
from slsolver.kernel.facts import preserved
from slsolver.kernel.terms.formulas import (
    Constraint,
    Formula,
    Linear,
    conjunction,
    conjuncts,
    definitions_in,
    linear,
)
from slsolver.kernel.terms.heaps import (
    Atom,
    Predicate,
    Sequent,
    Symbol,
    SymbolicHeap,
    predicates_of,
)
from slsolver.kernel.terms.symbols import COLLECTIONS, INT, Var
from slsolver.logic.equations import has_theory, undetermined
from slsolver.logic.parameters import INVARIANT_WIDTH, WIDENING
from slsolver.prove.invariants.infer import Invariants

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Sequence
    from typing import Any, TypeVar

    from slsolver.kernel.terms.expressions import ClosedFunction
    from slsolver.pure.context import Context
    from slsolver.pure.solver import PureSolver

    Result = TypeVar("Result")


class Analysis:
    def __init__(self, solver: PureSolver) -> None:
        self.solver = solver
        self.sampler = Sampler(solver)
        self.definitions = self.sampler.definitions
        self.invariants: dict[Predicate, Formula] = {}
        self.origins: dict[Predicate, Predicate] = {}  # of those that the search has derived
        self.images: dict[Predicate, Atom] = {}  # an atom that a derived predicate implies
        self.fits: dict[object, tuple[list[Var], list[Formula]]] = {}  # by a template's shape
        self.kept_steps = 0  # spent on invariants, which no later round pays for again
        self._inference = Invariants(solver)
        self._width = INVARIANT_WIDTH
        self._hulls: dict[tuple[Predicate, bool, int], list[Linear]] = {}
        self._additions: dict[Predicate, list[Formula]] = {}  # to the inferred invariants
        self._contents: dict[Predicate, list[Formula]] = {}
        self._derived: dict[object, Any] = {}

    def derived(self, derive: Callable[..., Result], *arguments: object) -> Result:
        """`derive(self, *arguments)`, worked out once."""
        if (derive, arguments) not in self._derived:
            self._derived[derive, arguments] = derive(self, *arguments)
        result: Result = self._derived[derive, arguments]
        return result

    def learn(self, atoms: Iterable[Atom]) -> None:
        """Infer the invariants that these atoms lack."""
        symbols = [atom.symbol for atom in atoms if atom.symbol not in self.invariants]
        if new := [symbol for symbol in symbols if isinstance(symbol, Predicate)]:
            # `_adopt` may come back here, so its steps are counted from the old total.
            before, kept = self.solver.budget.spent, self.kept_steps
            self._adopt(self._inference.of(new, self.solver.budget))
            self.kept_steps = kept + self.solver.budget.spent - before

    def _adopt(self, invariants: dict[Predicate, Formula]) -> None:
        """State their bounds outright, or adding up n lengths would take 2^n cases."""
        self.invariants.update(invariants)
        for predicate, formula in invariants.items():
            bounds = self._hull(predicate, with_size=False) if INT in predicate.sorts else []
            additions = self._additions.get(predicate, ())
            self.invariants[predicate] = conjunction([*bounds, formula, *additions])
        with_contents = [each for each in invariants if _has_collection(each)]
        for predicate in sorted(self._inductive(with_contents), key=self._depth):
            self._add_contents(predicate)

    def _inductive(self, predicates: list[Predicate]) -> list[Predicate]:
        """Those that recurse, or serve one that does. The others are soon written out."""
        recursive = list(filter(self.definitions.is_recursive, predicates))
        used = {callee for each in recursive for callee in self.definitions.callees(each)}
        return [each for each in predicates if each in used or each in recursive]

    def _depth(self, predicate: Predicate) -> int:
        """Less for a predicate than for those that call it."""
        return len(self.definitions.callees(predicate))

    def _add_contents(self, predicate: Predicate) -> None:
        from slsolver.prove.invariants.contents import content_invariants, element_guesses

        if predicate not in self._contents:
            guesses = element_guesses(predicate)
            self._contents[predicate] = content_invariants(
                predicate, guesses, self.invariants, self.solver
            )
            self._strengthen(predicate, self._contents[predicate])

    def tell_emptiness(self, heap: SymbolicHeap) -> None:
        """Add to the invariants when their contents are empty. That slows queries, so it waits."""
        for predicate in self._inductive(predicates_of([heap])):
            if self.derived(Analysis._has_theory, predicate) and predicate in self.invariants:
                self.derived(Analysis._add_emptiness, predicate)

    def _add_emptiness(self, predicate: Predicate) -> None:
        from slsolver.prove.invariants.contents import content_invariants, emptiness_guesses

        roots = self.definitions.roots(Atom(predicate, predicate.params))
        guesses = emptiness_guesses(predicate, roots)
        self._strengthen(
            predicate, content_invariants(predicate, guesses, self.invariants, self.solver)
        )

    def try_claims(self, sequent: Sequent) -> None:
        """Add to the invariants of its left calls what its right side says of them, if it is so."""
        from slsolver.prove.invariants.contents import claim_guesses, content_invariants

        for atom in sequent.left.atoms:
            if isinstance(predicate := atom.symbol, Predicate) and predicate in self.invariants:
                guesses = claim_guesses(atom, sequent)
                self._strengthen(
                    predicate, content_invariants(predicate, guesses, self.invariants, self.solver)
                )

    def _strengthen(self, predicate: Predicate, facts: list[Formula]) -> None:
        self.invariants[predicate] = conjunction([self.invariants[predicate], *facts])
        self._additions.setdefault(predicate, []).extend(facts)

    def widen(self, heap: SymbolicHeap) -> bool:
        """Spend more on those of the heap's invariants that were cut short, if there are any."""
        predicates = predicates_of([heap])
        if not self._inference.are_cut_short(predicates):
            return False
        self._width = min(self._width * WIDENING, INVARIANT_WIDTH * WIDENING**2)
        self._adopt(self._inference.of(predicates, self.solver.budget, self._width))
        return True

    def bound_levels(self, atom: Atom, context: Context) -> None:
        """Strengthen the atom's invariant at each level up to one that the context names."""
        predicate = atom.symbol
        if not isinstance(predicate, Predicate) or predicate.sorts.count(INT) < 2:
            return
        from slsolver.prove.invariants.levels import counter_among

        moving = self.definitions.moving(Atom(predicate, predicate.params))
        pairs = zip(predicate.params, atom.args, strict=True)
        arguments = {param: arg for param, arg in pairs if param.sort is INT and param in moving}
        hull = self._hull(predicate, with_size=False)
        if counter := counter_among(arguments, hull, context.numbers):
            self.derived(Analysis._add_levels, predicate, *counter)

    def _add_levels(self, predicate: Predicate, counter: Var, levels: range) -> None:
        from slsolver.prove.invariants.levels import Levels

        place, sorts = predicate.params.index(counter), predicate.sorts
        alike = [p for p in (predicate, *self.definitions.callees(predicate)) if p.sorts == sorts]
        counters = {each: each.params[place] for each in alike}
        found = Levels(counters, levels, self.bounds, self.solver.budget).invariants()
        known = self.invariants
        assumed = known | {each: conjunction([known[each], found[each]]) for each in found}
        if all(preserved(each, found[each], assumed, self.solver, known[each]) for each in found):
            for each, formula in found.items():
                self._strengthen(each, [formula])

    def image(self, atom: Atom) -> Atom:
        """What an atom of a derived predicate implies, if that is known, or else the atom."""
        if not isinstance(predicate := atom.symbol, Predicate) or predicate not in self.images:
            return atom
        return self.images[predicate].rename(dict(zip(predicate.params, atom.args, strict=True)))

    def is_measure(self, predicate: Predicate) -> bool:
        """Whether its integers seem to measure a whole structure: all that one location reaches."""
        places = [param for param in predicate.params if not param.sort.is_data]
        numbers = [param for param in predicate.params if param.sort.is_data]
        if len(places) != 1 or not numbers:
            return False
        for shape in self.sampler.shapes(predicate, 2):
            stored = {arg for cell in shape.atoms for arg in cell.args}
            unstored = [v for v in (*shape.variables(), *numbers) if v not in stored]
            if not undetermined(unstored, shape.pure).isdisjoint(numbers):
                return False
        return True

    def bounds(self, atoms: Iterable[Atom], least_size: int = 0) -> list[Formula]:
        """Linear constraints that these atoms put on their arguments, if each has so many cells."""
        return [
            row.rename(dict(zip(predicate.params, atom.args, strict=True)))
            for atom in atoms
            if isinstance(predicate := atom.symbol, Predicate) and INT in predicate.sorts
            for row in self._hull(predicate, with_size=False, least_size=least_size)
        ]

    def contents(self, atoms: Iterable[Atom]) -> list[Formula]:
        """What these atoms say of their collections, apart from what they allocate."""
        return [
            fact.rename(dict(zip(predicate.params, atom.args, strict=True)))
            for atom in (atoms if self._contents else ())
            if isinstance(predicate := atom.symbol, Predicate)
            for fact in self._contents.get(predicate, ())
            if isinstance(fact, Constraint)
        ]

    def uses_theories(self, sequent: Sequent) -> bool:
        """Whether its predicates need more than locations and linear arithmetic."""
        atoms = [atom for heap in (sequent.left, *sequent.right) for atom in heap.atoms]
        return any(self.derived(Analysis._has_theory, a.symbol) for a in atoms if not a.is_cell)

    def _has_theory(self, symbol: Symbol) -> bool:
        if not isinstance(symbol, Predicate):
            return False
        cases = [case for p in (symbol, *self.definitions.callees(symbol)) for case in p.cases]
        return any(has_theory(formula) for case in cases for formula in case.pure)

    def functions(self, sequent: Sequent) -> list[ClosedFunction]:
        """The recursive functions that it reaches, in the order of their definitions."""
        heaps = [sequent.left, *sequent.right]
        heaps += [case for predicate in predicates_of(heaps) for case in predicate.cases]
        found = definitions_in([formula for heap in heaps for formula in heap.pure])
        return sorted((each for each in found if each.params), key=lambda f: f.params[0].rank)

    def same_size(
        self, mine: Sequence[Atom], theirs: Sequence[Atom]
    ) -> tuple[list[Formula], list[Var]]:
        """Constraints that hold if both describe one heap, and the new variables in them."""
        rows: list[Formula] = []
        sizes: dict[Var, int] = {}
        cells = 0
        for sign, atoms in ((1, mine), (-1, theirs)):
            for atom in atoms:
                if atom.is_cell:
                    cells += sign
                else:
                    sizes[size := Var("size", INT)] = sign
                    rows.append(linear([(size, -1)], 0, "<="))
                if isinstance(predicate := atom.symbol, Predicate) and INT in predicate.sorts:
                    renaming = dict(zip(predicate.params, atom.args, strict=True))
                    renaming[predicate.size] = size
                    rows += [row.rename(renaming) for row in self._hull(predicate, with_size=True)]
        return [*rows, linear(sizes.items(), cells, "=")], list(sizes)

    def _hull(self, predicate: Predicate, with_size: bool, least_size: int = 0) -> list[Linear]:
        """The linear constraints that all alternatives of the invariant have in common."""
        if (key := (predicate, with_size, least_size)) not in self._hulls:
            self.learn([Atom(predicate, predicate.params)])
            is_large = [linear([(predicate.size, -1)], least_size, "<=")] if least_size else []
            context = self.solver.context([self.invariants[predicate], *is_large])
            keep = (*predicate.params, predicate.size) if with_size else predicate.params
            alternatives = context.choices[0][1] if context.choices else ()
            cases = [context.assume([alternative]) for alternative in alternatives] or [context]
            rows = [row for case in cases for row in projected(case.numbers, keep)]
            candidates = conjuncts([half for row in rows for half in halves(row)])
            shared = [row for row in candidates if isinstance(row, Linear) and context.implies(row)]
            self._hulls[key] = projected(shared, keep)
        return self._hulls[key]


def _has_collection(predicate: Predicate) -> bool:
    return any(sort.kind in COLLECTIONS for sort in predicate.sorts)
