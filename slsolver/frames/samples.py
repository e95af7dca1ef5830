"""Where the needed part lies in small instances of the left side.

A sample has some of the left predicates unfolded completely. Its integers stay symbolic, and its
contents are set aside, so no question about it needs the back end.
"""

from __future__ import annotations

from itertools import islice, product

from slsolver.analysis.fitting.evidence import Evidence
from slsolver.frames.facts import context_of, facts_of
from slsolver.frames.projection import consequences, follows, without_contents
from slsolver.frames.subtraction import Match, Subtraction
from slsolver.logic.formulas import Formula, conjunction, conjuncts
from slsolver.logic.heaps import Atom, Predicate, SymbolicHeap, instantiate
from slsolver.logic.parameters import FEWEST_SAMPLES, SURVEY_CELLS, SURVEY_MATCHES, SURVEY_SAMPLES
from slsolver.logic.symbols import Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator

    from slsolver.frames.plans import Need, Request
    from slsolver.prove.analysis import Analysis
    from slsolver.pure.context import Context


class Sample:
    """`origins[i]` is the left atom that `heap.atoms[i]` is, or has come from."""

    __slots__ = ("context", "heap", "origins")

    def __init__(self, heap: SymbolicHeap, origins: list[int], context: Context) -> None:
        self.heap = heap
        self.origins = origins
        self.context = context


class Observation(Evidence):
    """A match in a sample. `context` assumes its `guard`, and so implies its `conditions`.

    `kept` are the left atoms that are left over as they stand, and `cells` the other leftovers.
    `values` gives the variables of a conjecture their values in the sample.
    """

    def __init__(
        self,
        sample: Sample,
        need: Need,
        match: Match,
        unknowns: set[Var],
        guard: list[Formula],
        opened: Collection[int],
    ) -> None:
        values = dict(zip(need.heap.bound, match.values, strict=True))
        context = sample.context.assume(guard)
        super().__init__(context, match.conditions, values, unknowns, sample.heap.pure)
        self.sample = sample
        self.need = need
        self.guard = guard
        self.missing = match.missing
        origins, atoms = sample.origins, sample.heap.atoms
        self.kept = tuple(sorted([origins[i] for i in match.rest if origins[i] not in opened]))
        self.cells = tuple([atoms[index] for index in match.rest if origins[index] in opened])
        self.touched = frozenset([o for index, o in enumerate(origins) if index not in match.rest])


class Survey:
    """The `observations` on samples that unfold the `opened` atoms, and the `failures`.

    These are the samples in which the needed part is not found, whatever the integers are.
    Only for them is it asked whether their contents are possible.
    """

    def __init__(self, request: Request, left: SymbolicHeap, opened: Collection[int]) -> None:
        self.opened = opened
        self.observations: list[Observation] = []
        self.failures: list[Sample] = []
        for extra in SURVEY_CELLS:
            self.observations, self.failures = [], []
            for sample in islice(samples_of(left, opened, extra, request.analysis), SURVEY_SAMPLES):
                found = observe(request, sample, opened)
                self.observations += found
                if not found and not context_of(sample.heap, request.analysis).refuted():
                    self.failures.append(sample)
            if not opened or len({seen.sample for seen in self.observations}) >= FEWEST_SAMPLES:
                break


def survey_of(request: Request, left: SymbolicHeap) -> Survey:
    """With only the atoms unfolded that the needed part seems to take apart, if that is enough."""
    calls = unfoldable(left)
    wanted = [atom for need in request.needs for atom in need.heap.atoms]
    unknowns = {variable for need in request.needs for variable in need.heap.bound}
    folded = [i for i in calls if any(_are_twins(left.atoms[i], a, unknowns) for a in wanted)]
    opened = [index for index in calls if index not in folded]
    first = next(samples_of(left, opened, SURVEY_CELLS[0], request.analysis), None)
    if first is not None and (seen := observe(request, first, opened)):
        untouched = set(first.origins).difference(*[observation.touched for observation in seen])
        opened = [index for index in opened if index not in untouched]
    survey = Survey(request, left, opened)
    return Survey(request, left, calls) if survey.failures and opened != calls else survey


def unfoldable(left: SymbolicHeap) -> list[int]:
    return [index for index, atom in enumerate(left.atoms) if isinstance(atom.symbol, Predicate)]


def observe(
    request: Request, sample: Sample, opened: Collection[int], may_miss: bool = False
) -> list[Observation]:
    """One match for each case of the integers."""
    found: list[Observation] = []
    uncovered = sample.context
    for need in request.needs:
        subtraction = Subtraction(
            request.analysis, sample.heap, sample.context, is_sample=True, may_miss=may_miss
        )
        unknowns = subtraction.unknowns
        for match in islice(subtraction.matches(need.heap), SURVEY_MATCHES):
            conditions = plain(match.conditions)
            if follows(sample.context, conditions, unknowns):
                return [*found, Observation(sample, need, match, unknowns, [], opened)]
            if not uncovered.assume(conditions).refuted():
                guard = consequences(conditions, unknowns.__contains__)
                found.append(Observation(sample, need, match, unknowns, guard, opened))
                uncovered = uncovered.assume([conjunction(guard).negate()])
                if uncovered.refuted():
                    return found
    return found


def samples_of(
    left: SymbolicHeap, opened: Collection[int], extra: int, analysis: Analysis
) -> Iterator[Sample]:
    """The first has cells in as many atoms as it can."""
    menus = []
    for index in opened:
        predicate = left.atoms[index].symbol
        assert isinstance(predicate, Predicate)
        menus.append(analysis.sampler.shapes(predicate, extra))
    if not all(menus):
        return
    seen = set()
    for picks in _picks([len(menu) for menu in menus]):
        chosen = _fit(
            left, dict(zip(opened, zip(menus, picks, strict=True), strict=True)), analysis
        )
        if chosen is not None and chosen[0] not in seen:
            seen.add(chosen[0])
            yield chosen[1]


def plain(formulas: Collection[Formula]) -> tuple[Formula, ...]:
    return conjuncts(map(without_contents, formulas))


def _picks(sizes: list[int]) -> Iterator[tuple[int, ...]]:
    """An index below each size: all ways if they are few, and otherwise a spread of them."""
    yield tuple([min(2, size - 1) for size in sizes])
    count = 1
    for size in sizes:
        count *= size
    if count < SURVEY_SAMPLES:
        yield from product(*map(range, sizes))
        return
    for pick in range(max(sizes)) if len(sizes) == 1 else (0, 1):
        yield tuple([min(pick, size - 1) for size in sizes])
    state = 1
    for _ in range(2 * SURVEY_SAMPLES):
        picks = []
        for size in sizes:
            state = state * 48271 % 2147483647  # the same numbers on every run
            picks.append(state % size)
        yield tuple(picks)


def _fit(
    left: SymbolicHeap, menus: dict[int, tuple[list[SymbolicHeap], int]], analysis: Analysis
) -> tuple[tuple[int, ...], Sample] | None:
    """Give each atom the picked shape, or else the next one that fits those before."""
    shapes: dict[int, tuple[Atom, ...]] = {index: (a,) for index, a in enumerate(left.atoms)}
    pure, taken = left.pure, []
    sample = _sample(shapes, pure, analysis) if not menus else None
    for index, (menu, pick) in menus.items():
        for number in [*range(pick, len(menu)), *reversed(range(pick))]:
            body = instantiate(left.atoms[index], menu[number])
            sample = _sample(shapes | {index: body.atoms}, pure + body.pure, analysis)
            if sample is not None:
                break
        else:
            return None
        shapes[index], pure = body.atoms, pure + body.pure
        taken.append(number)
    return None if sample is None else (tuple(taken), sample)


def _sample(
    shapes: dict[int, tuple[Atom, ...]], pure: tuple[Formula, ...], analysis: Analysis
) -> Sample | None:
    heap = SymbolicHeap(tuple([atom for shape in shapes.values() for atom in shape]), pure)
    context = analysis.solver.context(plain(facts_of(heap, analysis)))
    origins = [index for index, shape in shapes.items() for _ in shape]
    return None if context.refuted() else Sample(heap, origins, context)


def _are_twins(mine: Atom, wanted: Atom, unknowns: set[Var]) -> bool:
    """Whether the atoms are the same but for data that the wanted one leaves open."""
    return mine.symbol is wanted.symbol and all(
        a is b or (b in unknowns and b.sort.is_data)
        for a, b in zip(mine.args, wanted.args, strict=True)
    )
