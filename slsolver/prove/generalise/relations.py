"""Lemmas whose data are fitted to samples.

A goal about 1,000 cells is no induction hypothesis, but its shape is:

    goal    ls(x, y, 400) * ls(y, nil, 600) |- ls(x, nil, 1000)
    lemma   ls(x, y, i) * ls(y, nil, j) & k = i + j |- ls(x, nil, k)

Every argument of data becomes a variable of its own, the right side is matched against small heaps
of the left, and `analysis/fitting` finds what all matches share.
"""

from __future__ import annotations

from functools import cache
from itertools import islice, permutations

from slsolver.analysis.equations import halves, projected
from slsolver.analysis.fitting import fit
from slsolver.analysis.fitting.evidence import Evidence
from slsolver.analysis.fitting.guards import guard_for
from slsolver.analysis.fitting.numbers import common_bounds
from slsolver.analysis.matching import GaveUp, Matcher
from slsolver.kernel.sorting import is_well_sorted
from slsolver.kernel.terms.formulas import (
    Constraint,
    Formula,
    Linear,
    Quantified,
    Renaming,
    conjunction,
    conjuncts,
    disjunction,
    equal,
    exists,
    holds,
    linear,
)
from slsolver.kernel.terms.heaps import Atom, Sequent, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.budget import rationed
from slsolver.logic.equations import subjects, undetermined
from slsolver.logic.parameters import FITTING_SAMPLES, MAX_CANDIDATES, SAMPLE_CELLS
from slsolver.prove.generalise.tags import tags_in
from slsolver.prove.pruning import shape_of
from slsolver.pure.quantifiers import eliminate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.analysis.samples import Sample
    from slsolver.kernel.terms.expressions import ClosedFunction
    from slsolver.prove.analysis import Analysis
    from slsolver.prove.rounds import Round
    from slsolver.pure.context import Context


def with_contents(part: Sequent, analysis: Analysis) -> Sequent | None:
    """The part, with an equation for each existential of data that the samples determine."""
    [right] = part.right
    wanted, functions = SymbolicHeap(right.atoms, (), right.bound), tuple(analysis.functions(part))
    for assumed in dict.fromkeys([(), tuple(filter(subjects, part.left.pure))]):
        template = Sequent(SymbolicHeap(part.left.atoms, assumed), (wanted,))
        if equations := _remembered_fit(template, analysis, functions):
            pure = conjuncts([*right.pure, *equations])
            return Sequent(part.left, (SymbolicHeap(right.atoms, pure, right.bound),))
    return None


def _remembered_fit(
    template: Sequent, analysis: Analysis, functions: Sequence[ClosedFunction]
) -> list[Formula]:
    """Each subtree, and each round, asks for the same one under other names."""
    args = [arg for atom in (*template.left.atoms, *template.right[0].atoms) for arg in atom.args]
    if (key := (shape_of(template), functions)) not in analysis.fits:
        analysis.fits[key] = args, _fitted(template, analysis, functions)
    names, equations = analysis.fits[key]
    renaming = dict(zip(names, args, strict=True))
    return [equation.rename(renaming) for equation in equations]


def _fitted(
    template: Sequent, analysis: Analysis, functions: Sequence[ClosedFunction]
) -> list[Formula]:
    left, [right] = template.left, template.right
    unknowns = [variable for variable in right.bound if variable.sort.is_data]
    pattern = SymbolicHeap(right.atoms, (), tuple(v for v in right.bound if v not in unknowns))
    known = [v for v in SymbolicHeap(left.atoms).variables() if not v.is_nil]
    samples = list(_first_matches(left, pattern, analysis))
    fitted = fit(samples, unknowns, known, analysis.solver, functions) if samples else []
    return [equation for equation in fitted if _is_usable(equation, unknowns)]


def _first_matches(
    left: SymbolicHeap, pattern: SymbolicHeap, analysis: Analysis
) -> Iterator[Evidence]:
    sampler = analysis.sampler
    samples = [sampler.full_sample(left), *sampler.samples(left, SAMPLE_CELLS, MAX_CANDIDATES)]
    for sample in filter(None, samples):
        conditions, _ = _conditions(sample, pattern, analysis, most=1)
        if conditions:
            yield Evidence(sample.context, _opened(conditions[0]))


def _conditions(
    sample: Sample, pattern: SymbolicHeap, analysis: Analysis, most: int
) -> tuple[list[Formula], bool]:
    """The conditions under which the pattern describes the sample, and whether that is all."""
    conditions = []
    try:
        for match in islice(Matcher(analysis.sampler, sample).matches(pattern), most):
            conditions.append(match.condition)
    except GaveUp:
        return list(dict.fromkeys(conditions)), False
    return list(dict.fromkeys(conditions)), len(conditions) < most


def _opened(formula: Formula) -> list[Formula]:
    """Its conjuncts, with their existentials as free variables."""
    if isinstance(formula, Quantified) and formula.is_exists:
        return _opened(formula.body)
    parts = conjuncts([formula])
    return [formula] if parts == (formula,) else [inner for p in parts for inner in _opened(p)]


def _is_usable(equation: Formula, unknowns: list[Var]) -> bool:
    if isinstance(equation, Constraint) and not is_well_sorted(equation.expression):
        return False
    return any(variable in unknowns for variable in equation.variables)


class _SampleMatch(Evidence):
    """A match in a sample of `size` cells. It `is_full` if no left atom is empty."""

    def __init__(self, sample: Sample, condition: Formula, left: SymbolicHeap) -> None:
        super().__init__(sample.context, conjuncts([condition]))
        self.size = len(sample.cells)
        self.is_full = len(set(sample.origins)) == len(left.atoms)


class RelationSynthesis:
    """`origin` leads from each of the lemma's data to the goal's, and `tagged` from each tag."""

    def __init__(self, goal: Sequent, analysis: Analysis, round_: Round) -> None:
        self.origin: Renaming = {}
        self.tagged: Renaming = {}
        self._analysis, self._solver = analysis, analysis.solver
        self._steps = round_.fitting_steps
        [self._asked] = goal.right
        tags = tags_in(goal, analysis)
        left = self._with_new_data(goal.left, tags)
        self._left = SymbolicHeap(left.atoms, left.pure)
        self._inputs = [variable for variable in self.origin if variable.sort is INT]
        self._right = self._with_new_data(self._asked, tags)
        self._integers = [variable for variable in self.origin if variable.sort is INT]
        self._stated = self._stated_by(goal)
        rows = projected(self._stated.numbers, self.origin)
        self._relations = [Linear(row.terms, 0, row.relation, row.modulus) for row in rows]
        self._matches: list[_SampleMatch] = []
        self._tests: list[tuple[Context, list[Formula]]] = []
        self._draw_samples(round_.effort)

    def lemmas(self) -> Iterator[Sequent]:
        """First with the goal's existential integers kept, then with all of them given."""
        if not self._matches:
            return
        laws = [law for law in self._laws(self._matches) if isinstance(law, Linear)]
        chosen = undetermined(self._asked.bound, self._asked.pure)
        if outputs := tuple(new for new, old in self.origin.items() if old in chosen):
            yield from self._guarded(laws, outputs)
        yield from self._guarded(laws, ())

    def _with_new_data(self, heap: SymbolicHeap, tags: dict[tuple[Atom, int], int]) -> SymbolicHeap:
        """With a new variable for each argument of data. Tags keep their values."""
        pure = [p for p in heap.pure if not any(v.sort.is_data for v in p.variables)]
        bound = [variable for variable in heap.bound if not variable.sort.is_data]
        atoms = []
        for atom in heap.atoms:
            args = tuple(old.fresh() if old.sort.is_data else old for old in atom.args)
            for place, (new, old) in enumerate(zip(args, atom.args, strict=True)):
                if (atom, place) in tags:
                    pure.append(linear([(new, 1)], -tags[atom, place], "="))
                    bound.append(new)
                    self.tagged[new] = old
                elif new is not old:
                    self.origin[new] = old
            atoms.append(Atom(atom.symbol, args) if args else atom)
        return SymbolicHeap(tuple(atoms), conjuncts(pure), tuple(bound))

    def _stated_by(self, goal: Sequent) -> Context:
        """What the goal says of the lemma's integers, its existentials taken as chosen."""
        stated = [*goal.left.pure, *self._asked.pure, *self._analysis.bounds(goal.left.atoms)]
        numeric = [p for p in stated if all(variable.sort is INT for variable in p.variables)]
        return self._solver.context([*map(equal, self.origin, self.origin.values()), *numeric])

    def _draw_samples(self, effort: int) -> None:
        analysis, left = self._analysis, self._left
        least = analysis.sampler.least_size
        extra = SAMPLE_CELLS + effort + max(0, least(self._right.atoms) - least(left.atoms))
        samples = analysis.sampler.samples(left, extra, FITTING_SAMPLES * (1 + effort))
        for sample in rationed(samples, self._solver.budget, self._steps):
            conditions, is_all = _conditions(sample, self._right, analysis, 2 * MAX_CANDIDATES + 1)
            if is_all and len(conditions) <= MAX_CANDIDATES:
                self._tests.append((sample.context, conditions))
            matches = [_SampleMatch(sample, condition, left) for condition in conditions]
            self._matches += [each for each in matches if each.polyhedra(self._integers, ())]

    def _laws(self, matches: list[_SampleMatch]) -> list[Formula]:
        """What holds in all these matches."""
        equations = fit(matches, self._integers, (), self._solver)
        candidates, implied = self._candidates(matches), self._solver.context(equations)
        return equations + common_bounds(matches, self._integers, equations, candidates, implied)

    def _candidates(self, matches: list[_SampleMatch]) -> tuple[Formula, ...]:
        """Bounds that the invariants, the two smallest sizes of sample and the goal suggest."""
        analysis, left, right = self._analysis, self._left.atoms, self._right.atoms
        smallest = sorted({match.size for match in matches})[:-1][:2]
        small = [match for match in matches if match.size in smallest]
        polyhedra = [each for match in small for each in match.polyhedra(self._integers, ())]
        rows = [row for polyhedron in polyhedra for row in polyhedron.rows]
        if points := [polyhedron.point for polyhedron in polyhedra]:
            rows += [_without_slack(row, points) for row in self._relations if len(row.terms) > 1]
        same_size, _ = analysis.same_size(left, right)
        by_size = projected(self._solver.context(same_size).numbers, self.origin)
        rows += [*self._relations, *(row for row in by_size if not _is_tangent(row))]
        return conjuncts([*analysis.bounds((*left, *right)), *_halved(rows)])

    def _guarded(self, laws: list[Linear], outputs: tuple[Var, ...]) -> Iterator[Sequent]:
        """The lemma that promises the laws of `outputs`, if some guard makes it pass the tests."""
        stated, left, right = self._stated, self._left, self._right
        own = [row for row in self._relations if len(row.terms) > 1 and stated.implies(row)]
        promised = [row for row in (*laws, *own) if not set(row.variables).isdisjoint(outputs)]
        given = [variable for variable in self._integers if variable not in outputs]
        base = [row for row in projected(laws, given) if self._may_assume(row)]
        tests = [
            (context.assume(base), _any_of(conditions, outputs, promised))
            for context, conditions in self._tests
        ]
        if (guard := self._guard(tests, given)) is not None:
            right = SymbolicHeap(
                right.atoms, conjuncts([*right.pure, *promised]), right.bound + outputs
            )
            yield Sequent(
                SymbolicHeap(left.atoms, conjuncts([*left.pure, *base, *guard])), (right,)
            )

    def _may_assume(self, law: Formula) -> bool:
        """Whether the goal implies it, or has an existential to meet it with."""
        is_choice = any(self.origin[variable] in self._asked.bound for variable in law.variables)
        return is_choice or self._stated.implies(law)

    def _guard(
        self, tests: list[tuple[Context, Formula]], given: list[Var]
    ) -> list[Formula] | None:
        """Facts of the goal under which every test passes."""
        candidates = cache(lambda: self._possible_guards(given))

        def excluding(failure: dict[Var, int]) -> Formula | None:
            values = dict.fromkeys(given, 0) | failure
            broken = (law for law in candidates() if not holds(law, values))
            return next(filter(self._stated.implies, broken), None)

        return guard_for(tests, excluding, self._solver.budget, self._steps)

    def _possible_guards(self, given: list[Var]) -> list[Formula]:
        """The most general come first."""
        full = [match for match in self._matches if match.is_full]
        laws = _halved(self._laws(full)) if full else []
        own = _halved(projected(self._stated.numbers, given))
        if any(_offset(law) > 1 for law in own):  # constants hide the variables' order and parity
            laws += [linear([(a, 1), (b, -1)], 0, "<=") for a, b in permutations(given, 2)]
            laws += _residues(self._inputs)
        usable = [law for law in conjuncts(laws + own) if set(given).issuperset(law.variables)]
        return sorted(usable, key=lambda law: max(_offset(law), 1))


def _any_of(conditions: list[Formula], outputs: tuple[Var, ...], promised: list[Linear]) -> Formula:
    """That some match has outputs as promised."""
    if not outputs:
        return disjunction(conditions)
    bodies = [conjunction([condition, *promised]) for condition in conditions]
    return disjunction([eliminate(outputs, body) or exists(outputs, body) for body in bodies])


def _without_slack(row: Linear, points: list[dict[Var, int]]) -> Linear:
    """A bound may follow by induction only once it is as tight as the points allow."""
    most = max(sum(k * point[v] for v, k in row.terms) for point in points)
    return Linear(row.terms, -most, "<=", 0) if row.relation == "<=" else row


def _is_tangent(row: Linear) -> bool:
    """A steep line under a curve, such as 2^n. It is true, but the induction does not keep it."""
    is_steep = any(abs(factor) > 1 for _, factor in row.terms)
    return row.relation == "<=" and is_steep and abs(row.constant) > 1


def _halved(rows: Iterable[Formula]) -> list[Formula]:
    return [half for row in rows if isinstance(row, Linear) for half in halves(row)]


def _residues(variables: list[Var]) -> list[Formula]:
    moduli = range(2, SAMPLE_CELLS + 1)
    return [linear([(v, 1)], r, "=", m) for v in variables for m in moduli for r in range(m)]


def _offset(law: Formula) -> int:
    return abs(law.constant) if isinstance(law, Linear) and not law.modulus else 0
