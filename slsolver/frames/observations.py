"""Where the needed part lies in samples of the left side.

    left       len(x, n) & 0 < k <= n       needed   seg(x, y, k)
    sample     x->{u} * u->{nil} & n = 2
    observed   if k = 1: y = u, and u->{nil} is left over.   If k = 2: y = nil, and nothing is

Only some left calls are unfolded. The integers stay symbolic and the contents are set aside, so no
question about a sample needs the back end.
"""

from __future__ import annotations

from itertools import islice

from slsolver.analysis.equations import consequences, follows, plain
from slsolver.analysis.fitting.evidence import Evidence
from slsolver.analysis.matching.subtraction import Subtraction
from slsolver.analysis.samples import Sample, calls_of
from slsolver.frames.facts import context_of, facts_of
from slsolver.kernel.terms.formulas import Formula, conjunction, equal
from slsolver.kernel.terms.heaps import SymbolicHeap
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import FEWEST_SAMPLES, MAX_MATCHES, SURVEY_CELLS, SURVEY_SAMPLES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterator

    from slsolver.analysis.matching import Match
    from slsolver.frames.plans import Need, Request
    from slsolver.kernel.terms.heaps import Atom
    from slsolver.kernel.terms.symbols import Var


class Observation(Evidence):
    """A match in a sample. `context` assumes its `guard`, and so implies its `conditions`.

    `kept` are the left atoms that are left over as they stand, and `cells` the other leftovers.
    `touched` are the left atoms that it takes anything of.
    """

    def __init__(
        self,
        sample: Sample,
        need: Need,
        match: Match,
        guard: list[Formula],
        opened: Collection[int],
    ) -> None:
        context = sample.context.assume(guard)
        super().__init__(context, match.conditions, match.bindings, match.unknowns, sample.pure)
        self.sample = sample
        self.need = need
        self.guard = guard
        self.missing = match.missing
        origins, rest = sample.origins, match.rest
        self.kept = tuple(origins[index] for index in rest if origins[index] not in opened)
        self.cells = tuple(sample.cells[index] for index in rest if origins[index] in opened)
        self.touched = frozenset(o for index, o in enumerate(origins) if index not in rest)


class Findings:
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
            for sample in _samples(request, left, opened, extra):
                found = _observe(request, sample, opened)
                self.observations += found
                if not found and not context_of(sample.heap, request.analysis).refuted():
                    self.failures.append(sample)
            if not opened or len({seen.sample for seen in self.observations}) >= FEWEST_SAMPLES:
                break


def survey(request: Request, left: SymbolicHeap) -> Findings:
    """With only the atoms unfolded that the needed part seems to take apart, if that is enough."""
    calls = calls_of(left)
    opened = [index for index in calls if not _is_needed_whole(left.atoms[index], request)]
    if glimpsed := glimpse(request, left, opened):
        untouched = set(glimpsed[0].sample.origins).difference(*(s.touched for s in glimpsed))
        opened = [index for index in opened if index not in untouched]
    findings = Findings(request, left, opened)
    return Findings(request, left, calls) if findings.failures and opened != calls else findings


def glimpse(
    request: Request, left: SymbolicHeap, opened: Collection[int], may_miss: bool = False
) -> list[Observation]:
    """The observations on one sample, which has cells in as many atoms as it can."""
    sample = next(_samples(request, left, opened, SURVEY_CELLS[0]), None)
    return [] if sample is None else _observe(request, sample, opened, may_miss)


def _samples(
    request: Request, left: SymbolicHeap, opened: Collection[int], extra: int
) -> Iterator[Sample]:
    analysis = request.analysis
    samples = analysis.sampler.partial_samples(
        left, opened, extra, SURVEY_SAMPLES, lambda heap: facts_of(heap, analysis)
    )
    addresses = [a.args[0] for need in request.needs for a in need.heap.atoms if a.is_cell]
    stated = {v for fact in left.pure if has_theory(fact) for v in fact.variables}
    if addresses and addresses[0] in stated.difference(*[atom.args for atom in left.atoms]):
        return (each for sample in samples for each in _placements(sample, addresses[0], request))
    return samples


def _placements(sample: Sample, address: Var, request: Request) -> Iterator[Sample]:
    """With each cell at the address in turn, where only the contents say what that is."""
    for cell in reversed(sample.cells):
        if cell.is_cell and cell.args[0].sort is address.sort:
            pure = (*sample.pure, equal(address, cell.args[0]))
            if not context_of(SymbolicHeap(sample.cells, pure), request.analysis).refuted():
                context = sample.context.assume(pure[-1:])
                yield Sample(context, sample.cells, pure, sample.origins, sample.is_open)


def _observe(
    request: Request, sample: Sample, opened: Collection[int], may_miss: bool = False
) -> list[Observation]:
    """One match for each case of the integers."""
    subtraction = Subtraction(
        request.analysis.definitions,
        sample.cells,
        sample.context,
        is_sample=True,
        may_miss=may_miss,
    )
    found: list[Observation] = []
    uncovered = sample.context
    for need in request.needs:
        for match in islice(subtraction.matches(need.heap), MAX_MATCHES):
            conditions = plain(match.conditions)
            if follows(sample.context, conditions, match.unknowns):
                return [*found, Observation(sample, need, match, [], opened)]
            if not uncovered.assume(conditions).refuted():
                guard = consequences(conditions, match.unknowns.__contains__)
                found.append(Observation(sample, need, match, guard, opened))
                uncovered = uncovered.assume([conjunction(guard).negate()])
                if uncovered.refuted():
                    return found
    return found


def _is_needed_whole(atom: Atom, request: Request) -> bool:
    """Whether a need has the same atom, but for data that it leaves open."""
    return any(
        all(
            mine is theirs or (theirs.sort.is_data and theirs in need.heap.bound)
            for mine, theirs in zip(atom.args, wanted.args, strict=True)
        )
        for need in request.needs
        for wanted in need.heap.atoms
        if wanted.symbol is atom.symbol
    )
