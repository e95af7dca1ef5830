"""Frames that need induction: generalised from samples, or guessed from what is connected.

left         len(x, n) & 0 < k <= n       needed   seg(x, y, k)
described    the leftovers of every sample are some len(y, m)
fitted       m = n - k
"""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from slsolver.analysis.equations import plain
from slsolver.analysis.fitting import fit
from slsolver.analysis.fitting.numbers import common_bounds, comparisons
from slsolver.frames.facts import context_of, facts_of
from slsolver.frames.observations import Findings, Observation
from slsolver.frames.plans import Division, Need, Request
from slsolver.frames.shapes import describe, segment_of
from slsolver.kernel.terms.formulas import Formula, Linear, conjuncts
from slsolver.kernel.terms.heaps import SymbolicHeap, predicates_of
from slsolver.kernel.terms.partition import Partition
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import has_theory
from slsolver.logic.parameters import FRAME_CASES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Iterator

    from slsolver.prove.analysis import Analysis


class Generalisation:
    """A conjecture in a `strong` and a `weak` form, which has only equations.

    `assumed` is what its samples had in common, though the left side does not say so.
    """

    def __init__(
        self,
        strong: Division,
        weak: Division,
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
            self.strong = strong.assuming(condition)


def generalise(
    request: Request, left: SymbolicHeap, findings: Findings
) -> list[Generalisation] | None:
    """One for each group of observations that leave the same atoms alone.

    A group that has none is divided further, by the atoms that the needed part touches.
    """
    groups = _grouped(findings.observations, lambda seen: (seen.need, seen.kept))
    if not 0 < len(groups) <= FRAME_CASES:
        return None
    found = []
    for group in groups:
        if (whole := _generalise(request, left, findings, group)) is not None:
            found.append(whole)
            continue
        parts = _grouped(group, lambda seen: seen.touched.intersection(findings.opened))
        if not 1 < len(parts) <= FRAME_CASES:
            return None
        for part in parts:
            if (one := _generalise(request, left, findings, part)) is None:
                return None
            found.append(one)
    if len(found) > 1:
        for each in found:
            each.add_condition(request, left)
    return found


def unconnected(request: Request, left: SymbolicHeap) -> Iterator[list[Division]]:
    """Guesses that the needed part is all but some atoms which share no location with it."""
    wanted = [v for need in request.needs for v in need.heap.free_variables() if not v.is_nil]
    apart = _apart_from(wanted, left)
    uses = Counter(arg for atom in left.atoms for arg in set(atom.args) if not arg.is_nil)
    alone = [
        (index,)
        for index, atom in enumerate(left.atoms)
        for root in request.analysis.definitions.roots(atom)[:1]
        if root not in wanted and uses[root] == 1
    ]
    for kept in dict.fromkeys([apart, *alone[-FRAME_CASES:]]):
        yield [Division(need, kept, SymbolicHeap(())) for need in request.needs]


def _apart_from(variables: list[Var], left: SymbolicHeap) -> tuple[int, ...]:
    """The atoms that no chain of atoms and formulas links to these variables."""
    linked: Partition[Var] = Partition()
    for group in [*(atom.args for atom in left.atoms), *(f.variables for f in left.pure)]:
        for pair in pairwise(variable for variable in group if not variable.is_nil):
            linked.merge(*pair)
    reached = set(map(linked.find, variables))
    return tuple(
        index
        for index, atom in enumerate(left.atoms)
        if reached.isdisjoint(map(linked.find, atom.args))
    )


def _generalise(
    request: Request, left: SymbolicHeap, findings: Findings, group: list[Observation]
) -> Generalisation | None:
    analysis, need, kept = request.analysis, group[0].need, group[0].kept
    known = _known_variables(left, need, kept)
    opened = SymbolicHeap(tuple(left.atoms[index] for index in findings.opened))
    if (rest := _described(request, group, opened, [*known, *need.heap.bound])) is None:
        return None
    group = _telling(group, rest, analysis)
    new = [*need.heap.bound, *rest.bound]
    fitted = [p for p in fit(group, new, known, analysis.solver) if not _ties_items(p, need)]
    pure = conjuncts(_about(new, fitted))
    weak = Division(need, kept, SymbolicHeap(rest.atoms, pure, rest.bound))
    implied = [*facts_of(weak.whole(left), analysis), *left.pure, *analysis.bounds(left.atoms)]
    context, candidates = analysis.solver.context(plain(implied)), comparisons(new, known)
    bounds = common_bounds(group, [*known, *new], pure, candidates, context)
    assumed = [formula for formula in fitted if formula not in pure]
    # Only abduction can say what the contents are that the left side does not mention.
    if outside := [v for v in known if _is_content(v) and v not in left.variables()]:
        inside = [variable for variable in (*known, *new) if variable not in outside]
        assumed += _about(outside, fit(group, outside, inside, analysis.solver))
    return Generalisation(weak.assuming(bounds) if bounds else weak, weak, assumed, group)


def _known_variables(left: SymbolicHeap, need: Need, kept: tuple[int, ...]) -> list[Var]:
    """Those of the atoms that are taken apart and of the need, and then all other locations."""
    given = SymbolicHeap(tuple(a for index, a in enumerate(left.atoms) if index not in kept))
    locations = dict.fromkeys(v for v in left.variables() if not v.sort.is_data)
    return [v for v in given.variables() | need.heap.free_variables() | locations if not v.is_nil]


def _described(
    request: Request, group: list[Observation], opened: SymbolicHeap, names: list[Var]
) -> SymbolicHeap | None:
    """The leftovers in the user's predicates, or else with segments of the opened ones too."""
    analysis = request.analysis
    nearest = predicates_of([opened, group[0].need.heap])
    predicates = list(dict.fromkeys([*nearest, *request.predicates()]))
    if (rest := describe(group, names, predicates, analysis)) is not None:
        return rest
    segments = [analysis.derived(segment_of, predicate) for predicate in predicates_of([opened])]
    return describe(group, names, [*predicates, *filter(None, segments)], analysis)


def _telling(group: list[Observation], rest: SymbolicHeap, analysis: Analysis) -> list[Observation]:
    """The observations to fit, largest first.

    An empty block of integer addresses may lie anywhere, so it says nothing of where it starts.
    """
    addresses = [r for a in rest.atoms for r in analysis.definitions.roots(a) if r.sort is INT]
    placed = [seen for seen in group if seen.unknowns.isdisjoint(map(seen.values.get, addresses))]
    return sorted(placed or group, key=lambda seen: -len(seen.sample.cells))


def _ties_items(formula: Formula, need: Need) -> bool:
    """Arithmetic sees nothing of the unknowns in `[a, b] + rest`, so any equation seems to fit."""
    inside = {v for fact in need.heap.pure if has_theory(fact) for v in fact.variables}
    items = inside.difference(*[atom.args for atom in need.heap.atoms])
    return isinstance(formula, Linear) and items.issuperset(formula.variables)


def _about(variables: list[Var], formulas: list[Formula]) -> list[Formula]:
    return [formula for formula in formulas if not set(variables).isdisjoint(formula.variables)]


def _is_content(variable: Var) -> bool:
    return variable.sort.is_data and variable.sort is not INT


def _grouped(
    observations: Iterable[Observation], key: Callable[[Observation], Hashable]
) -> list[list[Observation]]:
    groups: dict[Hashable, list[Observation]] = {}
    for seen in observations:
        groups.setdefault(key(seen), []).append(seen)
    return list(groups.values())
