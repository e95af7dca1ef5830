"""Synthesising the relations among a lemma's data, from samples.

A goal about 1,000 cells is no induction hypothesis, but its shape is. So every integer argument
becomes a variable of its own, the right side is matched against small heaps of the left, and the
linear relations that all matches share become the lemma's arithmetic.
"""

from __future__ import annotations

from slsolver.analysis.equations import undetermined
from slsolver.analysis.fitting.affine import common_equations
from slsolver.analysis.fitting.tags import tags_in
from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.logic.formulas import (
    Formula,
    Junction,
    Linear,
    Renaming,
    conjunction,
    conjuncts,
    disjunction,
    equal,
    exists,
    holds,
    linear,
)
from slsolver.logic.heaps import Atom, Sequent, SymbolicHeap
from slsolver.logic.parameters import FITTING_CELLS, FITTING_MATCHES, FITTING_SAMPLES
from slsolver.logic.symbols import INT, Var
from slsolver.prove.analysis import Analysis, halves, projected
from slsolver.pure.linear import NoSolution, project, solve
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import TypeVar

    from slsolver.analysis.samples import Sample
    from slsolver.pure.context import Context

    Item = TypeVar("Item")
    Test = tuple[Context, Formula]  # a sample, and when the right side describes it


class _Region:
    """The values of the lemma's integers in one match."""

    def __init__(self, rows: list[Linear], point: dict[Var, int], size: int, is_full: bool) -> None:
        self.rows = rows
        self.point = point
        self.size = size
        self.is_full = is_full  # no left atom is empty
        self.context: Context | None = None


class RelationSynthesis:
    def __init__(self, sequent: Sequent, analysis: Analysis, effort: int) -> None:
        self.analysis = analysis
        [right] = sequent.right
        self.origin: Renaming = {}  # from each of the lemma's integers to the goal's
        self.tags = tags_in(sequent, analysis)
        self.tagged: Renaming = {}  # the same for the tags
        opened = self._opened(sequent.left)
        self.left = SymbolicHeap(opened.atoms, opened.pure)
        self.inputs = list(self.origin)
        self.right = self._opened(right)
        self.goal = sequent
        self.known = self._known()
        own = projected(self.known.numbers, self.origin)
        self.relations = [Linear(row.terms, 0, row.relation, row.modulus) for row in own]
        self.regions: list[_Region] = []
        self.tests: list[tuple[Context, list[Formula]]] = []
        least = analysis.sampler.least_size
        extra = FITTING_CELLS + effort + max(0, least(right.atoms) - least(self.left.atoms))
        samples = analysis.sampler.samples(self.left, extra, FITTING_SAMPLES * (1 + effort))
        for sample in self._rationed(samples):
            self._observe(sample)

    def lemmas(self) -> Iterator[Sequent]:
        """First with the goal's existential integers kept, then with all of them given."""
        if not self.regions:
            return
        laws = self._laws(self.regions)
        chosen = undetermined(self.goal.right[0].bound, self.goal.right[0].pure)
        outputs = tuple([new for new, old in self.origin.items() if old in chosen])
        if outputs:
            yield from self._guarded(laws, outputs)
        yield from self._guarded(laws, ())

    def _opened(self, heap: SymbolicHeap) -> SymbolicHeap:
        """With a new variable for each argument of data. Tags keep their values."""
        pure = [p for p in heap.pure if all(not v.sort.is_data for v in p.variables)]
        bound = [variable for variable in heap.bound if not variable.sort.is_data]
        atoms = []
        for atom in heap.atoms:
            args = []
            for place, old in enumerate(atom.args):
                args.append(new := old.fresh() if old.sort.is_data else old)
                if (tag := self.tags.get((atom, place))) is not None:
                    pure.append(linear([(new, 1)], -tag, "="))
                    bound.append(new)
                    self.tagged[new] = old
                elif new is not old:
                    self.origin[new] = old
            atoms.append(Atom(atom.symbol, tuple(args)) if args else atom)
        return SymbolicHeap(tuple(atoms), conjuncts(pure), tuple(bound))

    def _rationed(self, items: Iterable[Item]) -> Iterator[Item]:
        """As many as the round can afford. A guess from fewer samples is still a guess."""
        budget = self.analysis.solver.budget
        end = budget.spent + self.analysis.fitting_steps
        for item in items:
            yield item
            if budget.spent > end:
                return

    def _observe(self, sample: Sample) -> None:
        context = sample.context
        conditions: list[Formula] = []
        is_complete = True
        try:
            for match in Matcher(self.analysis.sampler, sample).matches(self.right):
                conditions.append(match.condition)
                if len(conditions) > 2 * FITTING_MATCHES:
                    raise GaveUp
        except GaveUp:
            is_complete = False
        conditions = list(dict.fromkeys(conditions))
        if is_complete and len(conditions) <= FITTING_MATCHES:
            self.tests.append((context, conditions))
        is_full = len(set(sample.origins)) == len(self.left.atoms)
        for condition in conditions:
            for way in _ways(condition):
                self.analysis.solver.budget.spend(len(way) + len(context.numbers))
                try:
                    rows, _ = project([*context.numbers, *way], self.origin)
                    point = solve(rows)
                except NoSolution:
                    continue
                if point is not None:
                    point = dict.fromkeys(self.origin, 0) | point
                    self.regions.append(_Region(rows, point, len(sample.cells), is_full))

    def _laws(self, regions: list[_Region]) -> list[Formula]:
        """What holds in all these regions. The smallest suggest laws, and all test them."""
        equations = common_equations([region.rows for region in regions], list(self.origin))
        sizes = sorted({region.size for region in regions})
        small = sizes[: min(2, len(sizes) - 1)]
        harvest = [row for region in regions if region.size in small for row in region.rows]
        own = self.analysis.bounds((*self.left.atoms, *self.right.atoms))
        points = [region.point for region in regions if region.size in small]
        harvest += [
            _tightest(row, points) for row in self.relations if points and len(row.terms) > 1
        ]
        harvest += self.relations
        sized, _ = self.analysis.same_size(self.left.atoms, self.right.atoms)
        implied = projected(self.analysis.solver.context(sized).numbers, self.origin)
        harvest += [row for row in implied if not _is_tangent(row)]
        candidates = conjuncts([*own, *_halved(harvest)])
        laws = [law for law in equations if law != conjunction([])]
        context = self.analysis.solver.context(laws)
        for candidate in candidates:
            if (
                all(holds(candidate, region.point) for region in regions)
                and not context.implies(candidate)
                and all(self._holds_in(region, candidate) for region in regions)
            ):
                laws.append(candidate)
                context = context.assume([candidate])
        return laws

    def _holds_in(self, region: _Region, law: Formula) -> bool:
        fixed = {
            row.variables[0]
            for row in region.rows
            if row.relation == "=" and len(row.terms) == 1 and not row.modulus
        }
        if fixed.issuperset(law.variables):
            return True
        region.context = region.context or self.analysis.solver.context(region.rows)
        return region.context.implies(law)

    def _guarded(self, laws: list[Formula], outputs: tuple[Var, ...]) -> Iterator[Sequent]:
        """The lemma that promises the laws of `outputs`, if some guard makes it pass the tests."""
        known = self.known
        rows = [law for law in laws if isinstance(law, Linear)]
        own = [row for row in self.relations if len(row.terms) > 1 and known.implies(row)]
        promised = [row for row in (*rows, *own) if not set(row.variables).isdisjoint(outputs)]
        given = [variable for variable in self.origin if variable not in outputs]
        base: list[Formula] = [
            row for row in projected(rows, given) if self._is_choice(row) or known.implies(row)
        ]
        tests = [
            (context.assume(base), _any_of(conditions, outputs, promised))
            for context, conditions in self.tests
        ]
        if (more := self._assumptions(tests, given)) is not None:
            left = SymbolicHeap(self.left.atoms, conjuncts([*self.left.pure, *base, *more]))
            pure = conjuncts([*self.right.pure, *promised])
            yield Sequent(left, (SymbolicHeap(self.right.atoms, pure, self.right.bound + outputs),))

    def _assumptions(self, tests: list[Test], given: list[Var]) -> list[Formula] | None:
        """A few facts of the goal under which every test passes, and not for want of a heap."""
        chosen: dict[Formula, Test] = {}  # each with the test that asked for it
        spare: list[Formula] | None = None
        passed: list[Test] = []
        for test in self._rationed(tests):
            passed.append(test)
            while (failure := _failure(test, [*chosen])) is not None:
                spare = self._spare_laws(given) if spare is None else spare
                values = dict.fromkeys(given, 0) | failure
                broken = [law for law in spare if law not in chosen and not holds(law, values)]
                if (law := next(filter(self.known.implies, broken), None)) is None:
                    return None
                chosen[law] = test
        for law in self._rationed(list(chosen)[:-1]):
            others = [other for other in chosen if other is not law]
            if all(_failure(test, others) is None for test in (chosen[law], *passed)):
                del chosen[law]
        if chosen and all(context.assume(chosen).refuted() for context, _ in passed):
            return None
        return [*chosen]

    def _spare_laws(self, given: list[Var]) -> list[Formula]:
        """What might be assumed, the most general first."""
        full = [region for region in self.regions if region.is_full]
        laws = _halved(self._laws(full)) if full else []
        own = _halved(projected(self.known.numbers, given))
        if any(_size(law) > 1 for law in own):  # constants hide the variables' order and parity
            laws += _orderings(given) + _residues(self.inputs)
        usable = [law for law in conjuncts(laws + own) if set(given).issuperset(law.variables)]
        return sorted(usable, key=lambda law: max(_size(law), 1))

    def _known(self) -> Context:
        """What the goal says of the lemma's integers, its existentials taken as chosen."""
        goal = self.goal
        stated = [*goal.left.pure, *goal.right[0].pure, *self.analysis.bounds(goal.left.atoms)]
        numeric = [formula for formula in stated if _is_numeric(formula)]
        return self.analysis.solver.context(
            [*map(equal, self.origin, self.origin.values()), *numeric]
        )

    def _is_choice(self, law: Formula) -> bool:
        return any(self.origin[variable] in self.goal.right[0].bound for variable in law.variables)


def _any_of(conditions: list[Formula], outputs: tuple[Var, ...], promised: list[Linear]) -> Formula:
    if not outputs:
        return disjunction(conditions)
    bodies = [conjunction([condition, *promised]) for condition in conditions]
    return disjunction([eliminate(outputs, body) or exists(outputs, body) for body in bodies])


def _failure(test: Test, guard: list[Formula]) -> dict[Var, int] | None:
    """Integers for which the sample meets the guard and the right side fails."""
    context, claim = test
    return None if context.known(claim) else context.assume([*guard, claim.negate()]).model()


def _tightest(row: Linear, points: list[dict[Var, int]]) -> Linear:
    """A bound may follow by induction only once its slack is gone."""
    most = max([sum([k * point[v] for v, k in row.terms]) for point in points])
    return Linear(row.terms, -most, "<=", 0) if row.relation == "<=" else row


def _is_tangent(row: Linear) -> bool:
    """A steep line under a curve, such as 2^n. It is true, but the induction does not keep it."""
    is_steep = any(abs(factor) > 1 for _, factor in row.terms)
    return row.relation == "<=" and is_steep and abs(row.constant) > 1


def _halved(rows: Iterable[Formula]) -> list[Formula]:
    return [half for row in rows if isinstance(row, Linear) for half in halves(row)]


def _residues(variables: list[Var]) -> list[Formula]:
    moduli = range(2, FITTING_CELLS + 1)
    return [linear([(v, 1)], r, "=", m) for v in variables for m in moduli for r in range(m)]


def _orderings(variables: list[Var]) -> list[Formula]:
    return [linear([(a, 1), (b, -1)], 0, "<=") for a in variables for b in variables if a is not b]


def _size(law: Formula) -> int:
    return abs(law.constant) if isinstance(law, Linear) and not law.modulus else 0


def _is_numeric(formula: Formula) -> bool:
    return all(variable.sort is INT for variable in formula.variables)


def _ways(condition: Formula) -> list[list[Linear]]:
    """A few conjunctions that together cover the condition."""
    if isinstance(condition, Linear):
        return [[condition]]
    if not isinstance(condition, Junction):
        return [[]]
    if not condition.is_and:
        return [way for part in condition.parts for way in _ways(part)]
    ways: list[list[Linear]] = [[]]
    for part in condition.parts:
        if len(ways) < FITTING_MATCHES or isinstance(part, Linear):
            ways = [way + more for way in ways for more in _ways(part)]
    return ways
