"""The search for a model of a sequent's left side in which its right side fails.

Each call of the left side is replaced by a shape (`choices`), which leaves a pure problem
(`realise`), whose solutions are steered away from the right side (`refute`). Several strategies
propose shapes, and share the steps equally. One of them proposes every choice in the end.
"""

from __future__ import annotations

from slsolver.logic.budget import Budget, OutOfSteps
from slsolver.logic.formulas import FALSE, Formula, Junction, Linear, Quantified
from slsolver.logic.heaps import Cell, Predicate, Sequent, predicates_of
from slsolver.logic.symbols import INT, Var
from slsolver.models.branches import Branch, compared
from slsolver.models.choices import Choice, Chooser
from slsolver.models.realise import BuiltCell, Unfolded
from slsolver.models.shapes import Grammar
from slsolver.models.strategies import Strategies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator, Mapping

    from slsolver.models.refute import Refuter
    from slsolver.pure.solver import PureSolver

Candidate = tuple[dict[Var, int], list[BuiltCell]]

MAX_CELLS = 2_000_000  # about what two gigabytes hold, once the model is decoded and checked
FIRST_ALLOWANCE = 400  # steps for one choice; one that needs more is taken up again later
CELLS_PER_STEP = 32  # in building a loop


class ModelSearch:
    """`kinds` are further kinds of cell that `ANY_HEAP` on the left may stand for.

    `invariants` may be empty. They only let the search stop when the left side is unsatisfiable.
    """

    def __init__(
        self,
        sequent: Sequent,
        solver: PureSolver,
        invariants: Mapping[Predicate, Formula],
        kinds: Iterable[Cell] = (),
    ) -> None:
        self._sequent = sequent
        self._solver = solver
        self._invariants = invariants
        self._kinds = dict.fromkeys(kinds)
        self._named = sequent.free_variables()
        self._refuter: Refuter | None = None
        # The work is counted here and paid for in pauses, as an exception would end the generator.
        self._meter = Budget()
        self._paid = 0
        self._candidates = self._search()

    def next_candidate(self, budget: Budget) -> Candidate | None:
        """The values and cells of a likely counter-model, or None if there is no other to try.

        After OutOfSteps, the next call goes on from where this one stopped.
        """
        meter = self._meter
        meter.deadline = budget.deadline
        outer_budget, self._solver.budget = self._solver.budget, meter
        try:
            while True:
                owed = meter.spent - self._paid
                affordable = int(max(0, min(owed, budget.limit - budget.spent + 1)))
                self._paid += affordable
                budget.spend(affordable)
                candidate = next(self._candidates, False)
                if candidate is False:
                    return None
                if isinstance(candidate, tuple):
                    return candidate
        finally:
            self._solver.budget = outer_budget

    def _search(self) -> Iterator[Candidate | None]:
        """Yields None where it can pause."""
        meter = self._meter
        chooser, strategies = self._prepare()
        if chooser.start is None:
            return
        postponed: list[tuple[Choice, int]] = []
        seen: set[Choice] = set()
        every = chooser.every()
        spent: dict[Iterator[Choice | None] | None, int] = {strategies.likely(): 0}
        spent.update(dict.fromkeys([every, strategies.shuffled(), None], FIRST_ALLOWANCE // 4))
        checked_left = not self._invariants
        while every in spent or postponed:
            source = min([s for s in spent if s is not None or postponed], key=spent.__getitem__)
            before = meter.spent
            if source is None:
                postponed.sort(key=lambda entry: entry[1])
                choice, allowance = postponed.pop(0)
            elif isinstance(proposal := next(source, False), tuple) and proposal not in seen:
                seen.add(proposal)
                choice, allowance = proposal, FIRST_ALLOWANCE
            else:
                choice, allowance = (), 0
                if proposal is False:
                    del spent[source]
            if allowance and not (yield from self._examine(chooser, strategies, choice, allowance)):
                postponed.append((choice, 4 * allowance))
            meter.spend()
            if source in spent:
                spent[source] += meter.spent - before
            if not checked_left and not strategies.left_is_satisfiable and meter.spent > 100:
                from slsolver.kernel.facts import facts

                checked_left = True
                known = facts(self._sequent.left, self._invariants)
                if self._solver.context(known).refuted():
                    return
            yield None

    def _prepare(self) -> tuple[Chooser, Strategies]:
        sequent = self._sequent
        heaps = [sequent.left, *sequent.right]
        heaps += [case for predicate in predicates_of(heaps) for case in predicate.cases]
        self._meter.spend(len(heaps) // 2 + len(sequent.left.atoms) // 8)
        symbols = [atom.symbol for heap in heaps for atom in heap.atoms]
        kinds = {symbol: None for symbol in symbols if isinstance(symbol, Cell)} | self._kinds
        constants = [c for heap in heaps for formula in heap.pure for c in _constants(formula)]
        if sequent.right:
            from slsolver.models.refute import Refuter

            self._refuter = Refuter(sequent, max(constants, default=0), self._solver)
            self._named.update(dict.fromkeys(self._refuter.recogniser.nils))
        grammar = Grammar(predicates_of([sequent.left]), kinds)
        left = grammar.closed(Branch(sequent.left.atoms, sequent.left.pure, ()))
        chooser = Chooser(left, grammar, bool(constants), self._solver)
        return chooser, Strategies(chooser, grammar, bool(sequent.right))

    def _examine(
        self, chooser: Chooser, strategies: Strategies, choice: Choice, allowance: int
    ) -> Generator[Candidate | None, None, bool]:
        """Offer a counter-model with these shapes, if any. False if the allowance ran out."""
        meter, refuter = self._meter, self._refuter
        draft = chooser.draft(choice)
        if draft is None:
            return True
        meter.spend(1 + (len(choice) + len(draft.cells)) // 3 + len(draft.rest) // 2)
        unfolded = Unfolded(draft, self._named)
        limit = meter.spent + allowance + 4 * (len(draft.cells) + len(draft.rest))
        demands: list[Formula] = []
        while FALSE not in demands:
            try:
                meter.limit = limit
                values = unfolded.values(demands, self._solver)
            except OutOfSteps:
                return False
            finally:
                meter.limit = float("inf")
            if values is None or (size := unfolded.size(values)) > MAX_CELLS:
                break
            strategies.left_is_satisfiable = True
            loop_cells: list[BuiltCell] = []
            if unfolded.loops:
                meter.spend(size // (4 if refuter else CELLS_PER_STEP))
                yield None  # so that it is paid for before it is built
                loop_cells = unfolded.loop_cells(values)
                limit += min(4 * size, 16 * allowance)
            objection = None
            try:
                meter.limit = limit
                if refuter is not None:
                    objection = yield from refuter.objection(unfolded, values, loop_cells)
            except OutOfSteps:
                if allowance != 16 * FIRST_ALLOWANCE:
                    return False
                limit = 0  # offer it once: the evaluator may find it easier
            finally:
                meter.limit = float("inf")
            if objection is None:
                cells = unfolded.plain_cells(values) + loop_cells
                if not loop_cells or _are_separate(cells, values[INT.nil]):
                    yield {v: values[root] for v, root in unfolded.roots.items()}, cells
                return limit > 0
            assert refuter is not None
            strategies.wish(refuter.wanted, unfolded.roots)
            refuter.wanted.clear()
            demands.append(objection)
        return True


def _constants(formula: Formula) -> list[int]:
    """The magnitude of the constant in each piece of arithmetic."""
    if isinstance(formula, Junction):
        return [constant for part in formula.parts for constant in _constants(part)]
    if isinstance(formula, Quantified):
        return _constants(formula.body)
    if isinstance(formula, Linear) and compared(formula) is None:
        return [max(abs(formula.constant), formula.modulus)]
    return []


def _are_separate(cells: list[BuiltCell], integer_nil: int) -> bool:
    """Addresses that a loop computes may collide, as the solver sees only its ends."""
    addresses = [args[0] for kind, args in cells if kind.sorts[0] is INT]
    return len({integer_nil, *addresses}) > len(addresses)
