"""Frames that need induction: generalised from samples, or guessed from what is connected."""

from __future__ import annotations

from slsolver.analysis.fitting import fit
from slsolver.analysis.fitting.numbers import common_bounds, comparisons
from slsolver.frames.facts import context_of, facts_of
from slsolver.frames.plans import Conjecture, Request
from slsolver.frames.samples import Observation, Survey, plain
from slsolver.frames.shapes import describe, segment_of
from slsolver.logic.formulas import Formula, conjuncts
from slsolver.logic.heaps import Predicate, SymbolicHeap, predicates_of
from slsolver.logic.parameters import FRAME_CASES
from slsolver.logic.symbols import INT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Iterator


class Generalisation:
    """A conjecture in a `strong` and a `weak` form, which has only equations.

    `assumed` is what its samples had in common, though the left side does not say so.
    """

    def __init__(
        self,
        strong: Conjecture,
        weak: Conjecture,
        assumed: list[Formula],
        group: list[Observation],
    ) -> None:
        self.strong = strong
        self.weak = weak
        self.assumed = assumed
        self._group = group

    def add_condition(self, request: Request, left: SymbolicHeap) -> None:
        """Where it is one of several cases, the strong form also says when it applies."""
        strong, analysis = self.strong, request.analysis
        locations = [v for v in left.variables() if not v.sort.is_data and not v.is_nil]
        whole = strong.whole(left)
        implied = context_of(SymbolicHeap(whole.atoms, left.pure + whole.pure), analysis)
        common = [*fit(self._group, locations, (), analysis.solver), *self.assumed]
        if condition := [formula for formula in common if not implied.implies(formula)]:
            rest = SymbolicHeap(
                strong.rest.atoms, (*strong.rest.pure, *condition), strong.rest.bound
            )
            self.strong = Conjecture(strong.need, strong.kept, rest)


def generalise(request: Request, left: SymbolicHeap, survey: Survey) -> list[Generalisation] | None:
    """One for each group of observations that leave the same atoms alone."""
    found = []
    groups = _grouped(survey.observations, lambda seen: (seen.need, seen.kept))
    for group in groups if len(groups) <= FRAME_CASES else ():
        if (whole := _generalise(request, left, survey, group)) is not None:
            found.append(whole)
            continue
        parts = _grouped(group, lambda seen: seen.touched.intersection(survey.opened))
        for part in parts if 1 < len(parts) <= FRAME_CASES else [[]]:
            if not part or (one := _generalise(request, left, survey, part)) is None:
                return None
            found.append(one)
    if len(found) > 1:
        for each in found:
            each.add_condition(request, left)
    return found or None


def unconnected(request: Request, left: SymbolicHeap) -> Iterator[list[Conjecture]]:
    """Guesses that the needed part is all but some atoms which share no location with it."""
    wanted = [v for need in request.needs for v in need.heap.free_variables() if not v.is_nil]
    links = [[v for v in atom.args if not v.is_nil] for atom in left.atoms]
    groups = [*links, *[[v for v in formula.variables if not v.is_nil] for formula in left.pure]]
    reached, count = set(wanted), -1
    while count < len(reached):
        count = len(reached)
        reached.update(*[group for group in groups if not reached.isdisjoint(group)])
    apart = tuple([index for index, link in enumerate(links) if reached.isdisjoint(link)])
    alone = [
        (index,)
        for index, atom in enumerate(left.atoms)
        for root in request.analysis.definitions.roots(atom)[:1]
        if root not in wanted and sum([root in link for link in links]) == 1
    ]
    for kept in dict.fromkeys([apart, *alone[-FRAME_CASES:]]):
        yield [Conjecture(need, kept, SymbolicHeap(())) for need in request.needs]


def _generalise(
    request: Request, left: SymbolicHeap, survey: Survey, group: list[Observation]
) -> Generalisation | None:
    analysis, need, kept = request.analysis, group[0].need, group[0].kept
    given = SymbolicHeap(tuple([a for index, a in enumerate(left.atoms) if index not in kept]))
    near = [v for v in given.variables() | need.heap.free_variables() if not v.is_nil]
    locations = [v for v in left.variables() if not v.sort.is_data and not v.is_nil]
    known = list(dict.fromkeys([*near, *locations]))
    opened = SymbolicHeap(tuple([left.atoms[index] for index in survey.opened]))
    predicates = [*predicates_of([opened, need.heap]), *request.predicates()]
    segments = [analysis.derived(segment_of, predicate) for predicate in predicates_of([opened])]
    names = [*known, *need.heap.bound]
    rest = describe(group, names, list(dict.fromkeys(predicates)), analysis)
    if rest is None:
        with_segments: list[Predicate] = [*dict.fromkeys(predicates), *filter(None, segments)]
        if (rest := describe(group, names, with_segments, analysis)) is None:
            return None
    # An empty block of integer addresses may lie anywhere, so it says nothing of where it starts.
    addresses = [r for a in rest.atoms for r in analysis.definitions.roots(a) if r.sort is INT]
    placed = [seen for seen in group if seen.unknowns.isdisjoint(map(seen.values.get, addresses))]
    group = sorted(placed or group, key=lambda seen: -len(seen.sample.heap.atoms))
    new = [*need.heap.bound, *rest.bound]
    fitted = fit(group, new, known, analysis.solver)
    pure = conjuncts(formula for formula in fitted if not set(new).isdisjoint(formula.variables))
    weak = Conjecture(need, kept, SymbolicHeap(rest.atoms, pure, rest.bound))
    implied = [*facts_of(weak.whole(left), analysis), *left.pure, *analysis.bounds(left.atoms)]
    context, candidates = analysis.solver.context(plain(implied)), comparisons(new, known)
    bounds = common_bounds(group, [*known, *new], pure, candidates, context)
    strong = Conjecture(need, kept, SymbolicHeap(rest.atoms, (*pure, *bounds), rest.bound))
    assumed = [formula for formula in fitted if formula not in pure]
    contents = [v for v in known if v.sort.is_data and v.sort is not INT]
    if outside := [variable for variable in contents if variable not in left.variables()]:
        inside = [variable for variable in (*known, *new) if variable not in outside]
        equations = fit(group, outside, inside, analysis.solver)
        assumed += [each for each in equations if not set(outside).isdisjoint(each.variables)]
    return Generalisation(strong if bounds else weak, weak, assumed, group)


def _grouped(
    observations: Iterable[Observation], key: Callable[[Observation], Hashable]
) -> list[list[Observation]]:
    groups: dict[Hashable, list[Observation]] = {}
    for seen in observations:
        groups.setdefault(key(seen), []).append(seen)
    return list(groups.values())
