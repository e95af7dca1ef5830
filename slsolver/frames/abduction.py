"""Guesses at a missing part, best first. Each is then put to the test as a left side's addition.

After Calcagno, Distefano, O'Hearn and Yang: what matching does not find is missing. Where that
would force two recursive predicates to agree, samples show what induction needs instead.
"""

from __future__ import annotations

from itertools import islice, permutations

from slsolver.frames.cases import branches, most_splits, splits_for
from slsolver.frames.conjectures import generalise
from slsolver.frames.facts import allocations, context_of, facts_of_given
from slsolver.frames.plans import Request
from slsolver.frames.projection import consequences, definitions, follows, hide
from slsolver.frames.samples import Survey, observe, plain, samples_of, unfoldable
from slsolver.frames.subtraction import Match, Subtraction
from slsolver.logic.formulas import (
    Formula,
    Junction,
    Linear,
    conjunction,
    conjuncts,
    disjunction,
    linear,
)
from slsolver.logic.heaps import Atom, SymbolicHeap
from slsolver.logic.parameters import NEED_MATCHES, SURVEY_CELLS
from slsolver.logic.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence

    from slsolver.pure.context import Context

Missing = tuple[SymbolicHeap, ...]  # a disjunction


def missing_parts(request: Request, lefts: Sequence[SymbolicHeap]) -> Iterator[Missing]:
    gaps = [_Gaps(request, left) for left in lefts]
    exact = [_simplest(request, each.left, each.cases) for each in gaps if not each.is_forced]
    yield from filter(None, exact)
    if len(gaps) > 1:
        cases = [case for each in gaps for case in each.cases]
        yield from filter(None, [_simplest(request, SymbolicHeap(()), cases)])
    for left in lefts:
        for atoms in ((), _missing_in_sample(request, left)):
            if atoms is not None and (case := _sampled(request, left, atoms)) is not None:
                yield from filter(None, [_simplest(request, left, [case])])
    forced = [_simplest(request, each.left, each.cases) for each in gaps if each.is_forced]
    yield from filter(None, forced)


class _Gaps:
    """What is missing in each of the `cases` of the left side, together with its condition.

    It `is_forced` if induction might have made do with less.
    """

    def __init__(self, request: Request, left: SymbolicHeap) -> None:
        self.left = left
        self.cases: list[SymbolicHeap] = []
        self.is_forced = False
        self._request = request
        self._cover(left, most_splits(request, left))

    def _cover(self, case: SymbolicHeap, splits: int) -> None:
        analysis = self._request.analysis
        context = context_of(case, analysis)
        if context.refuted():
            return
        subtraction = Subtraction(analysis, case, context)
        if any(follows(context, m.conditions, subtraction.unknowns) for m in self._of(subtraction)):
            self.cases.append(SymbolicHeap((), self._condition(case, context)))
            return
        self.is_forced |= bool(subtraction.deep_unfoldings)
        if splits and (step := next(splits_for(case, context, subtraction, ()), None)):
            for branch in branches(case, step, analysis):
                self._cover(branch, splits - 1)
            return
        subtraction = Subtraction(analysis, case, context, may_miss=True)
        for need in self._request.needs:
            for match in islice(subtraction.matches(need.heap), NEED_MATCHES):
                is_possible = not match.context.assume(match.conditions).refuted()
                if is_possible and self._add(case, context, match, subtraction.unknowns):
                    break

    def _of(self, subtraction: Subtraction) -> Iterator[Match]:
        for need in self._request.needs:
            yield from islice(subtraction.matches(need.heap), NEED_MATCHES)

    def _condition(self, case: SymbolicHeap, context: Context) -> tuple[Formula, ...]:
        """What tells the case from the others, in terms of the constants."""
        if case is self.left:
            return ()
        everything = range(len(case.atoms))
        facts = facts_of_given(case.atoms, everything, context, self._request.analysis)
        certain = [fact for fact in facts if not isinstance(fact, Junction)]
        return tuple(consequences([*case.pure, *certain], self._request.is_hidden))

    def _add(self, case: SymbolicHeap, context: Context, match: Match, unknowns: set[Var]) -> bool:
        """Unless the missing atoms would have to mention what the constants do not determine."""
        request = self._request
        hidden = {variable for variable in case.variables() if request.is_hidden(variable)}
        defined, _ = definitions(case.pure, hidden)
        hidden.difference_update(defined)
        heap = hide(SymbolicHeap(match.missing, match.conditions), unknowns.__contains__)
        if any(arg in hidden for atom in heap.atoms for arg in atom.args):
            return False
        pure = [*self._condition(case, context), *defined.values()]
        for formula in heap.pure:
            if hidden.isdisjoint(formula.variables):
                pure.append(formula)
            elif unknowns.isdisjoint(formula.variables):  # it has to hold whatever is hidden
                known = [*plain(case.pure), *request.analysis.bounds(case.atoms)]
                failing = consequences([*known, formula.negate()], hidden.__contains__)
                ways = [part.negate() for part in failing if not context.implies(part)]
                pure.append(disjunction(ways))
        self.cases.append(SymbolicHeap(heap.atoms, conjuncts(pure)))
        self.is_forced |= match.is_forced or self._may_lie_inside(case, match.missing, unknowns)
        return True

    def _may_lie_inside(
        self, case: SymbolicHeap, atoms: tuple[Atom, ...], unknowns: set[Var]
    ) -> bool:
        analysis = self._request.analysis
        calls = [atom for atom in case.atoms if not atom.is_cell]
        inside = {location for atom in calls for location, _ in allocations(atom, analysis)}
        linked = {
            arg
            for atom in atoms
            for arg in atom.args
            if arg not in analysis.definitions.roots(atom)
        }
        roots = [
            root
            for atom in atoms
            for root in analysis.definitions.roots(atom)
            if root not in linked
        ]
        is_placed = all(analysis.definitions.roots(atom) for atom in atoms)
        is_computed = any(root in unknowns or root.sort is INT for root in roots)
        return bool(calls) and (is_computed or not is_placed or not inside.isdisjoint(roots))


def _missing_in_sample(request: Request, left: SymbolicHeap) -> tuple[Atom, ...] | None:
    """The atoms that one sample lacks, with new variables for their data."""
    opened = unfoldable(left)
    sample = next(samples_of(left, opened, SURVEY_CELLS[0], request.analysis), None)
    observations = observe(request, sample, opened, may_miss=True) if sample else []
    seen = next((each for each in observations if each.missing), None)
    if seen is None:
        return None
    wanted = seen.need.heap.free_variables()
    constants = [v for v in left.variables() | wanted if not request.is_hidden(v)]
    names = {seen.context.find(constant): constant for constant in reversed(constants)}

    def name(argument: Var) -> Var | None:
        if argument.sort.is_data:
            return argument.fresh()
        is_own = argument.is_nil or argument in seen.unknowns
        return argument if is_own else names.get(seen.context.find(argument))

    atoms = []
    for atom in seen.missing:
        arguments = tuple(filter(None, map(name, atom.args)))
        if len(arguments) < len(atom.args):
            return None
        atoms.append(Atom(atom.symbol, arguments))
    return tuple(atoms)


def _sampled(request: Request, left: SymbolicHeap, atoms: tuple[Atom, ...]) -> SymbolicHeap | None:
    """The atoms, with the pure condition under which the needed part is found in all samples."""
    analysis = request.analysis
    extended = SymbolicHeap(left.atoms + atoms, left.pure)
    survey = Survey(request, extended, unfoldable(extended))
    if (found := generalise(request, extended, survey)) is None:
        return None
    own = {arg for atom in atoms for arg in atom.args}
    ways = []
    for each in found:  # what the conjecture implies is necessary, if the conjecture is right
        whole = each.weak.whole(extended)
        context = context_of(whole, analysis)
        facts = facts_of_given(whole.atoms, range(len(whole.atoms)), context, analysis)
        certain = [fact for fact in facts if not isinstance(fact, Junction)]
        formulas = [*left.pure, *whole.pure, *each.assumed, *certain]
        ways.append(
            conjunction(consequences(formulas, lambda v: request.is_hidden(v) and v not in own))
        )
    pure = list(conjuncts([disjunction(ways)]))
    variables = extended.variables() | request.needs[0].heap.free_variables()
    named = [v for v in variables if not request.is_hidden(v) or v in own]
    terms, _ = definitions(left.pure, set(filter(request.is_hidden, variables)))
    pure += _excluding_failures(request, left, survey, pure)
    numbers = [variable for variable in (*named, *terms) if variable.sort is INT]
    known = analysis.solver.context(plain([*left.pure, *pure]))
    pure += _sufficient_bounds(survey, pure, numbers, known)
    return SymbolicHeap(atoms, conjuncts([*pure, *terms.values()]))


def _excluding_failures(
    request: Request, left: SymbolicHeap, survey: Survey, assumed: list[Formula]
) -> list[Formula]:
    """That atoms are not empty, as far as that rules out samples which lack the needed part."""
    guards = [guard for atom in left.atoms for _, guard in allocations(atom, request.analysis)]
    usable = [
        guard
        for guard in guards
        if not any(map(request.is_hidden, guard.variables))
        and not any(seen.context.known(guard) for seen in survey.observations)
    ]
    found: list[Formula] = []
    for sample in survey.failures:
        if not sample.context.assume(plain([*assumed, *found])).refuted():
            found += [guard.negate() for guard in usable if sample.context.known(guard)][:1]
    return found


def _sufficient_bounds(
    survey: Survey, assumed: list[Formula], numbers: list[Var], known: Context
) -> list[Formula]:
    """The weakest comparisons of two integers under which each sample meets its guard."""
    found: list[Formula] = []
    samples = [seen.sample for seen in survey.observations]
    bounds = [
        linear([(lower, 1), (upper, -1)], gap, "<=")
        for gap in (-1, 0, 1)
        for lower, upper in permutations(numbers, 2)
    ]
    for seen in reversed(survey.observations):
        for guard in seen.guard if samples.count(seen.sample) == 1 else ():
            context = seen.sample.context.assume(plain([*assumed, *found]))
            if not context.implies(guard):
                found += _weakest(_enough_for(guard, bounds, context), known)
    return found


def _enough_for(goal: Formula, bounds: Iterable[Formula], context: Context) -> Iterator[Formula]:
    for bound in bounds:
        stronger = context.assume([bound])
        if stronger.implies(goal) and not stronger.refuted():
            yield bound


def _weakest(formulas: Iterable[Formula], context: Context) -> list[Formula]:
    """One of the formulas, if there are any, that no later one is weaker than."""
    best: list[Formula] = []
    for formula in formulas:
        if not best or context.assume(best).implies(formula):
            best = best if best and context.assume([formula]).implies(best[0]) else [formula]
    return best


def _simplest(request: Request, left: SymbolicHeap, cases: list[SymbolicHeap]) -> Missing:
    """Without what the left side says anyway, and with one case for each set of atoms."""
    alternatives: dict[tuple[Atom, ...], list[SymbolicHeap]] = {}
    for case in cases:
        case = case.rename({v: v.fresh() for v in case.variables() if request.is_hidden(v)})
        case = hide(case, request.is_hidden)
        alternatives.setdefault(case.atoms, []).append(case)
    simplest = []
    for atoms, alike in alternatives.items():
        context = context_of(SymbolicHeap(left.atoms + atoms, left.pure), request.analysis)
        ways = [conjunction(_irredundant(case.pure, context)) for case in alike]
        pure = _irredundant([disjunction(ways)], context) if len(ways) > 1 else conjuncts(ways)
        if not context.assume(pure).refuted():
            simplest.append(hide(SymbolicHeap(atoms, tuple(pure)), request.is_hidden))
    return tuple(simplest)


def _irredundant(formulas: Sequence[Formula], context: Context) -> Sequence[Formula]:
    kept = list(formulas)
    for formula in sorted(formulas, key=lambda formula: isinstance(formula, Linear)):
        others = [other for other in kept if other is not formula]
        if context.assume(others).implies(formula):
            kept = others
    return kept
