"""Guesses at a missing part, best first. Each is then put to the test as a left side's addition.

    left   x->{y}        needed   x->{n} * ls(n, nil)        missing   ls(y, nil)

After Calcagno, Distefano, O'Hearn and Yang: what matching does not find is missing. Where that
would force two recursive predicates to agree, samples show what induction needs instead.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, permutations

from slsolver.analysis.equations import consequences, hide, plain
from slsolver.analysis.matching import Match
from slsolver.analysis.matching.subtraction import Subtraction
from slsolver.analysis.samples import calls_of
from slsolver.frames.cases import LeftCase, most_splits
from slsolver.frames.conjectures import generalise
from slsolver.frames.facts import allocations, context_of, facts_of_given
from slsolver.frames.observations import Findings, glimpse
from slsolver.frames.plans import Request
from slsolver.kernel.terms.formulas import (
    Formula,
    Junction,
    Linear,
    conjunction,
    conjuncts,
    disjunction,
    linear,
)
from slsolver.kernel.terms.heaps import Atom, SymbolicHeap
from slsolver.kernel.terms.symbols import INT, Var
from slsolver.logic.equations import defined, solvable_for
from slsolver.logic.parameters import MAX_CANDIDATES
from slsolver.pure.context import Context

Missing = tuple[SymbolicHeap, ...]  # a disjunction


def missing_parts(request: Request, lefts: Sequence[SymbolicHeap]) -> Iterator[Missing]:
    return filter(None, _guesses(request, lefts))


def _guesses(request: Request, lefts: Sequence[SymbolicHeap]) -> Iterator[Missing]:
    """One that contradicts the left side is empty."""
    gaps = [_Gaps(request, left) for left in lefts]
    yield from (_simplest(request, each.left, each.cases) for each in gaps if not each.is_forced)
    if len(gaps) > 1:
        yield _simplest(request, SymbolicHeap(()), [case for each in gaps for case in each.cases])
    for left in lefts:
        for atoms in ((), _missing_in_sample(request, left)):
            if atoms is not None and (case := _sampled(request, left, atoms)) is not None:
                yield _simplest(request, left, [case])
    yield from (_simplest(request, each.left, each.cases) for each in gaps if each.is_forced)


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

    def _cover(self, heap: SymbolicHeap, splits: int) -> None:
        case = LeftCase(self._request, heap)
        if case.context.refuted():
            return
        if case.find() is not None:
            self.cases.append(SymbolicHeap((), self._condition(case)))
            return
        self.is_forced |= case.needs_induction
        if splits and (step := next(case.splits(on_conditions=False), None)):
            for branch in case.branches(step):
                self._cover(branch, splits - 1)
            return
        definitions = self._request.analysis.definitions
        subtraction = Subtraction(definitions, heap.atoms, case.context, may_miss=True)
        for need in self._request.needs:
            for match in islice(subtraction.matches(need.heap), MAX_CANDIDATES):
                if (gap := self._gap(case, match)) is not None:
                    self.cases.append(gap)
                    self.is_forced |= match.is_forced or self._may_lie_inside(heap, match)
                    break

    def _condition(self, case: LeftCase) -> tuple[Formula, ...]:
        """What tells the case from the others, in terms of the constants."""
        if case.heap is self.left:
            return ()
        facts = [*case.heap.pure, *_certain_facts(case.heap, case.context, self._request)]
        return tuple(consequences(facts, self._request.is_hidden))

    def _gap(self, case: LeftCase, match: Match) -> SymbolicHeap | None:
        """What the match lacks, unless that is impossible or the constants do not determine it."""
        request, heap = self._request, case.heap
        completed = SymbolicHeap(heap.atoms + match.missing, heap.pure + match.conditions)
        if context_of(completed, request.analysis).refuted():
            return None
        hidden = set(filter(request.is_hidden, heap.variables()))
        equations = defined(hidden, heap.pure, solvable_for)
        hidden.difference_update(equations)
        lacking = hide(SymbolicHeap(match.missing, match.conditions), match.unknowns.__contains__)
        if any(arg in hidden for atom in lacking.atoms for arg in atom.args):
            return None
        pure = [*self._condition(case), *equations.values()]
        for formula in lacking.pure:
            if hidden.isdisjoint(formula.variables):
                pure.append(formula)
            elif match.unknowns.isdisjoint(formula.variables):
                pure.append(self._whatever_is_hidden(formula, hidden, case))
        return SymbolicHeap(lacking.atoms, conjuncts(pure))

    def _whatever_is_hidden(self, formula: Formula, hidden: set[Var], case: LeftCase) -> Formula:
        """A condition on the other variables under which the formula must hold."""
        known = [*plain(case.heap.pure), *self._request.analysis.bounds(case.heap.atoms)]
        failing = consequences([*known, formula.negate()], hidden.__contains__)
        return disjunction(part.negate() for part in failing if not case.context.implies(part))

    def _may_lie_inside(self, heap: SymbolicHeap, match: Match) -> bool:
        """Whether a call of the left side might hold the missing atoms after all."""
        analysis = self._request.analysis
        if not (calls := [atom for atom in heap.atoms if not atom.is_cell]):
            return False
        roots = {atom: analysis.definitions.roots(atom) for atom in match.missing}
        if not all(roots.values()):
            return True
        inside = {location for atom in calls for location, _ in allocations(atom, analysis)}
        linked = {arg for atom in roots for arg in atom.args if arg not in roots[atom]}
        starts = set(chain(*roots.values())) - linked
        return any(v in inside or v in match.unknowns or v.sort is INT for v in starts)


def _certain_facts(heap: SymbolicHeap, context: Context, request: Request) -> list[Formula]:
    """What the atoms say, without the disjunctions."""
    facts = facts_of_given(heap.atoms, range(len(heap.atoms)), context, request.analysis)
    return [fact for fact in facts if not isinstance(fact, Junction)]


def _missing_in_sample(request: Request, left: SymbolicHeap) -> tuple[Atom, ...] | None:
    """The atoms that one sample lacks, with new variables for their data."""
    observations = glimpse(request, left, calls_of(left), may_miss=True)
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
    findings = Findings(request, extended, calls_of(extended))
    if (found := generalise(request, extended, findings)) is None:
        return None
    own = {arg for atom in atoms for arg in atom.args}

    def is_hidden(variable: Var) -> bool:
        return request.is_hidden(variable) and variable not in own

    ways = []
    for each in found:  # what the conjecture implies is necessary, if the conjecture is right
        whole = each.weak.whole(extended)
        certain = _certain_facts(whole, context_of(whole, analysis), request)
        formulas = [*left.pure, *whole.pure, *each.assumed, *certain]
        ways.append(conjunction(consequences(formulas, is_hidden)))
    pure = list(conjuncts([disjunction(ways)]))
    variables = extended.variables() | request.needs[0].heap.free_variables()
    named = [v for v in variables if not is_hidden(v)]
    terms = defined(filter(request.is_hidden, variables), left.pure, solvable_for)
    pure += _excluding_failures(request, left, findings, pure)
    numbers = [variable for variable in (*named, *terms) if variable.sort is INT]
    known = analysis.solver.context(plain([*left.pure, *pure]))
    pure += _sufficient_bounds(findings, pure, numbers, known)
    return SymbolicHeap(atoms, conjuncts([*pure, *terms.values()]))


def _excluding_failures(
    request: Request, left: SymbolicHeap, findings: Findings, assumed: list[Formula]
) -> list[Formula]:
    """That atoms are not empty, as far as that rules out samples which lack the needed part."""
    guards = [guard for atom in left.atoms for _, guard in allocations(atom, request.analysis)]
    usable = [
        guard
        for guard in guards
        if not any(map(request.is_hidden, guard.variables))
        and not any(seen.context.known(guard) for seen in findings.observations)
    ]
    found: list[Formula] = []
    for sample in findings.failures:
        if not sample.context.assume(plain([*assumed, *found])).refuted():
            found += [guard.negate() for guard in usable if sample.context.known(guard)][:1]
    return found


def _sufficient_bounds(
    findings: Findings, assumed: list[Formula], numbers: list[Var], known: Context
) -> list[Formula]:
    """The weakest comparisons of two integers under which each sample meets its guard."""
    found: list[Formula] = []
    samples = [seen.sample for seen in findings.observations]
    bounds = [
        linear([(lower, 1), (upper, -1)], gap, "<=")
        for gap in (-1, 0, 1)
        for lower, upper in permutations(numbers, 2)
    ]
    for seen in reversed(findings.observations):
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
        if not best or (
            context.assume(best).implies(formula) and not context.assume([formula]).implies(best[0])
        ):
            best = [formula]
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
