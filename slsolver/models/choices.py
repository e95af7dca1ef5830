"""When shapes fit together in a model, judged by what they say of their parameters alone.

`analysis/enumeration.py` goes through the choices, and `strategies.py` says which to ask it for.
"""

from __future__ import annotations

from functools import cache
from itertools import count

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.analysis.branches import Branch
from slsolver.analysis.enumeration import Choice, Menu, every_fit, first_fit
from slsolver.analysis.unfolding import Shape, Unfolder, Unfolding, integer_comparisons
from slsolver.kernel.terms.formulas import Formula
from slsolver.kernel.terms.heaps import ANY_HEAP, Atom, Cell, Predicate, SymbolicHeap
from slsolver.kernel.terms.symbols import Var
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import MOVES_PER_SHAPE
from slsolver.models.placement import independent

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.analysis.definitions import Definitions
    from slsolver.logic.budget import Budget
    from slsolver.pure.context import Context
    from slsolver.pure.solver import PureSolver

Summary = tuple[Aliasing, dict[int, "Context"]]  # a context for each independent part of the data


class _GrowingMenu(Menu):
    def __init__(self, unfolder: Unfolder, budget: Budget) -> None:
        super().__init__(unfolder.shapes)
        self._unfolder = unfolder
        self._budget = budget

    def grow(self, length: int) -> bool:
        self._budget.spend()
        self._unfolder.reach(length, MOVES_PER_SHAPE, self._budget)
        return bool(self._unfolder)


class Chooser:
    """`ANY_HEAP` on the left stands for any number of cells of these `kinds`."""

    def __init__(
        self,
        left: SymbolicHeap,
        kinds: Iterable[Cell],
        definitions: Definitions,
        has_numbers: bool,
        solver: PureSolver,
    ) -> None:
        junk = _junk(kinds)
        atoms = tuple(Atom(junk, ()) if atom is ANY_HEAP else atom for atom in left.atoms)
        self.left = Branch(atoms, left.pure, ())
        self.solver = solver
        loops = None
        if has_numbers:
            from slsolver.models.loops import loops_of

            loops = cache(lambda predicate: loops_of(predicate, definitions, solver))
        self.unfolders = {
            callee: Unfolder(callee, definitions, junk, loops)
            for callee in dict.fromkeys(callee for callee, _ in self.left.calls)
        }
        self._renamings = [dict(zip(p.params, args, strict=True)) for p, args in self.left.calls]
        self._numbers: dict[tuple[int, Shape], list[Formula]] = {}
        self._has_contents = any(map(has_theory, self.left.rest))
        self._suited: dict[tuple[int, Shape], bool] = {}
        self._parts: list[int] = []  # of the data, for each call
        self.start = self._summary_of_left(has_numbers)

    def _summary_of_left(self, has_numbers: bool) -> Summary | None:
        numbers = [formula for formula in self.left.rest if not has_theory(formula)]
        numbers += integer_comparisons(self.left.aliases)
        groups = [[arg for arg in args if arg.sort.is_data] for _, args in self.left.calls]
        self._parts, parts = independent(numbers, groups)
        contexts: dict[int, Context] = {}
        if has_numbers or numbers:
            contexts = {part: self.solver.context(formulas) for part, formulas in parts.items()}
        aliasing = Aliasing().extended(self.left.aliases)
        if aliasing is None or any(context.conflict for context in contexts.values()):
            return None
        return aliasing, contexts

    def _extended(self, state: Summary, index: int, shape: Shape) -> Summary | None:
        aliasing, contexts = state[0].extended(shape.summary, self._renamings[index]), state[1]
        if aliasing is None or not self._suits_contents(index, shape):
            return None
        if contexts and shape.numbers:
            if (index, shape) not in self._numbers:
                renaming = self._renamings[index]
                self._numbers[index, shape] = [row.rename(renaming) for row in shape.numbers]
            context = contexts[self._parts[index]].assume(self._numbers[index, shape])
            if context.refuted():
                return None
            contexts = contexts | {self._parts[index]: context}
        return aliasing, contexts

    def _suits_contents(self, index: int, shape: Shape) -> bool:
        """Only an empty shape is tested: that is where contents most often rule one out."""
        if not self._has_contents or shape.cells or shape.bound:
            return True
        if (index, shape) not in self._suited:
            own = [*shape.rest, *shape.aliases.comparisons()]
            facts = [*self.left.rest, *[fact.rename(self._renamings[index]) for fact in own]]
            self._suited[index, shape] = not self.solver.context(facts).refuted()
        return self._suited[index, shape]

    def least_work(self, preferences: Sequence[Sequence[Shape]]) -> int:
        """About the steps that `first` takes if it never backtracks."""
        rows = dict.fromkeys(self._parts, 0)
        total = len(preferences) * (1 + len(preferences) // 64)
        for part, shapes in zip(self._parts, preferences, strict=False):
            rows[part] += max((len(shape.numbers) for shape in shapes), default=0)
            total += rows[part]
        return total

    def first(
        self,
        preferences: Sequence[Sequence[Shape]],
        order: Sequence[int],
        wanted: Aliases | None = None,
    ) -> Choice | None:
        """A choice that allows `wanted`, with the calls in `order` and the shapes as preferred."""
        state = self.start
        if state is not None and wanted is not None:
            aliasing = state[0].extended(wanted)
            state = (aliasing, state[1]) if aliasing else None
        if state is None or not all(preferences):
            return None
        tries = count(1)

        def extend(state: Summary, index: int, shape: Shape) -> Summary | None:
            self.solver.budget.spend(int(next(tries) % 4 == 0) + len(order) // 64)
            return self._extended(state, index, shape)

        fit = first_fit(preferences, order, state, extend, backtracks=True)
        return None if fit is None else fit[0]

    def every(self) -> Iterator[Choice | None]:
        """All choices, by the sum of the shapes' ranks, with a None after each piece of work."""
        if self.start is not None:
            budget = self.solver.budget
            menus = [_GrowingMenu(self.unfolders[callee], budget) for callee, _ in self.left.calls]
            for fit in every_fit(menus, self.start, self._extended):
                yield None if fit is None else fit[0]

    def unfolding(self, choice: Choice) -> Unfolding | None:
        """The left side with its calls replaced."""
        assert self.start is not None
        unfolding: Unfolding | None = Unfolding(self.start[0], self.left.cells, self.left.rest)
        for shape, renaming in zip(choice, self._renamings, strict=True):
            unfolding = unfolding and unfolding.extended(shape, renaming.copy())
        return unfolding


def _junk(kinds: Iterable[Cell]) -> Predicate:
    junk = Predicate("true", ())
    junk.cases = (SymbolicHeap(()),)
    for kind in kinds:
        args = tuple(Var("junk", sort) for sort in kind.sorts)
        junk.cases += (SymbolicHeap((Atom(kind, args), Atom(junk, ())), (), args),)
    return junk
