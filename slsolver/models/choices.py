"""Ways to give each call of a left side a shape, so that the shapes fit together."""

from __future__ import annotations

from heapq import heappop, heappush

from slsolver.analysis.aliasing import Aliases, Aliasing
from slsolver.analysis.branches import Branch
from slsolver.analysis.unfolding import Shape, Unfolder, Unfolding, integer_comparisons
from slsolver.logic.formulas import Formula, has_theory
from slsolver.logic.heaps import ANY_HEAP, Atom, Cell, Predicate, SymbolicHeap
from slsolver.logic.symbols import Var
from slsolver.models.placement import independent

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.analysis.definitions import Definitions
    from slsolver.pure.context import Context
    from slsolver.pure.solver import PureSolver

Choice = tuple[Shape, ...]  # one for each call
State = tuple[Aliasing, dict[int, "Context"]]  # a context for each independent part of the data


class _Loops:
    def __init__(self, definitions: Definitions, solver: PureSolver) -> None:
        self._definitions = definitions
        self._solver = solver
        self._found: dict[Predicate, list[Branch]] = {}

    def of(self, predicate: Predicate) -> list[Branch]:
        if predicate not in self._found:
            from slsolver.models.loops import loops_of

            self._found[predicate] = loops_of(predicate, self._definitions, self._solver)
        return self._found[predicate]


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
        atoms = tuple([Atom(junk, ()) if atom is ANY_HEAP else atom for atom in left.atoms])
        self.left = Branch(atoms, left.pure, ())
        self.solver = solver
        loops = _Loops(definitions, solver).of if has_numbers else None
        self.unfolders = {
            callee: Unfolder(callee, definitions, junk, loops)
            for callee in dict.fromkeys([callee for callee, _ in self.left.calls])
        }
        self._renamings = [dict(zip(p.params, args, strict=True)) for p, args in self.left.calls]
        self._numbers: dict[tuple[int, Shape], list[Formula]] = {}
        self._has_contents = any(map(has_theory, self.left.rest))
        self._suited: dict[tuple[int, Shape], bool] = {}
        self.start: State | None = None
        numbers = [formula for formula in self.left.rest if not has_theory(formula)]
        numbers += integer_comparisons(self.left.aliases)
        groups = [[arg for arg in args if arg.sort.is_data] for _, args in self.left.calls]
        self._parts, parts = independent(numbers, groups)
        contexts: dict[int, Context] = {}
        if has_numbers or numbers:
            contexts = {part: solver.context(formulas) for part, formulas in parts.items()}
        aliasing = Aliasing().extended(self.left.aliases)
        if aliasing and not any(context.conflict for context in contexts.values()):
            self.start = aliasing, contexts

    def _extended(self, state: State, index: int, shape: Shape) -> State | None:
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
            rows[part] += max([len(shape.numbers) for shape in shapes], default=0)
            total += rows[part]
        return total

    def first(
        self,
        preferences: Sequence[Sequence[Shape]],
        order: Sequence[int],
        wanted: Aliases | None = None,
    ) -> Choice | None:
        """A choice that allows `wanted`, taking the calls in `order` and their shapes as preferred.

        A call that had no shape left is taken first until it gets one, which leads straight back to
        the decision that is to blame (Lecoutre, Saïs, Tabary and Vidal's last conflict).
        """
        state = self.start
        if state is not None and wanted is not None:
            aliasing = state[0].extended(wanted)
            state = (aliasing, state[1]) if aliasing else None
        if state is None or not all(preferences):
            return None
        chosen: dict[int, Shape] = {}
        frames: list[tuple[int, Iterator[Shape], set[object], State]] = []
        failed: list[int] = []
        tries = 0
        while len(chosen) < len(order):
            if state is not None:
                index = next(i for group in (failed, order) for i in group if i not in chosen)
                frames.append((index, iter(preferences[index]), set(), state))
            index, shapes, tried, before = frames[-1]
            shape = next((shape for shape in shapes if shape.key not in tried), None)
            if shape is None:
                frames.pop()
                if not frames:
                    return None
                if index not in failed:
                    failed.append(index)
                del chosen[frames[-1][0]]
                state = None
                continue
            tried.add(shape.key)
            tries += 1
            self.solver.budget.spend((tries % 4 == 0) + len(order) // 64)
            if (state := self._extended(before, index, shape)) is not None:
                chosen[index] = shape
        return tuple([chosen[index] for index in range(len(order))])

    def every(self) -> Iterator[Choice | None]:
        """All choices, by the sum of the shapes' ranks, with a None after each piece of work."""
        calls, budget = self.left.calls, self.solver.budget
        if self.start is None:
            return
        if not calls:
            yield ()
            return
        # The sum of ranks, a tie-break, the rank to try for the next call, and what is chosen.
        queue: list[tuple[int, int, int, Choice, State]] = [(0, 0, 0, (), self.start)]
        count = 0
        while queue:
            total, _, rank, chosen, state = heappop(queue)
            count -= 2
            budget.spend()
            unfolder = self.unfolders[calls[len(chosen)][0]]
            unfolder.reach(rank + 1, 8, budget)
            if rank >= len(unfolder.shapes):
                if unfolder:
                    heappush(queue, (total + 1, count, rank, chosen, state))
                yield None
                continue
            heappush(queue, (total + 1, count, rank + 1, chosen, state))
            after = self._extended(state, len(chosen), unfolder.shapes[rank])
            chosen += (unfolder.shapes[rank],)
            if after is not None and len(chosen) < len(calls):
                heappush(queue, (total, count - 1, 0, chosen, after))
            yield chosen if after is not None and len(chosen) == len(calls) else None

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
        args = tuple([Var("junk", sort) for sort in kind.sorts])
        junk.cases += (SymbolicHeap((Atom(kind, args), Atom(junk, ())), (), args),)
    return junk
