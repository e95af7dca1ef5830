"""Taking one symbolic heap out of another, by matching atoms and unfolding the wanted ones.

    L * A(x) - R * A(y)  =  L - R  & x = y           L - R * P(x)  =  L - R * C(x)  for a case C

The left side is never unfolded here. Where that would help, a split is proposed to the caller.
"""

from __future__ import annotations

from slsolver.frames.projection import equated, without_contents
from slsolver.logic.formulas import FALSE, Equal, Formula, Junction, absent, conjuncts, equal
from slsolver.logic.heaps import ANY_HEAP, Atom, Predicate, SymbolicHeap, instantiate
from slsolver.logic.parameters import SUBTRACTION_STEPS
from slsolver.logic.symbols import INT, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from slsolver.prove.analysis import Analysis
    from slsolver.pure.context import Context

Lineage = tuple[Predicate, ...]  # the recursive predicates that an atom was unfolded from


class Match:
    """A way to find the wanted heap, if `conditions` hold. Complete once nothing is `wanted`.

    `values` stand for the bound variables of the wanted heap, `rest` lists the left atoms that are
    not needed, and `missing` the atoms that the left side lacks. A match `is_forced` if it equates
    the arguments of recursive predicates, which may ask for more than induction would.
    """

    __slots__ = ("conditions", "context", "is_forced", "missing", "rest", "values", "wanted")

    def __init__(self, context: Context, values: tuple[Var, ...], rest: tuple[int, ...]) -> None:
        self.context = context
        self.values = values
        self.rest = rest
        self.wanted: tuple[tuple[Atom, Lineage], ...] = ()
        self.conditions: tuple[Formula, ...] = ()
        self.missing: tuple[Atom, ...] = ()
        self.is_forced = False


class Subtraction:
    """In a *sample*, locations that are not known to be equal differ, and integers are open.

    `unknowns` gathers the existentials of all matches. `unfoldings` and `choices` gather the left
    atoms and disjunctions that hide what is wanted. `deep_unfoldings` may well start an induction.
    """

    def __init__(
        self,
        analysis: Analysis,
        left: SymbolicHeap,
        context: Context,
        *,
        is_sample: bool = False,
        may_miss: bool = False,
    ) -> None:
        self.unknowns: set[Var] = set()
        self.unfoldings: dict[int, None] = {}
        self.deep_unfoldings: dict[int, None] = {}
        self.choices: dict[Formula, None] = {}
        self._analysis = analysis
        self._left = left
        self._context = context
        self._is_sample = is_sample
        self._may_miss = may_miss
        self._roots = [analysis.definitions.roots(atom) for atom in left.atoms]
        self._patience = 0

    def matches(self, wanted: SymbolicHeap) -> Iterator[Match]:
        """Those that take most come first. There may be others that it does not find."""
        self.unknowns.update(wanted.bound)
        self._patience = SUBTRACTION_STEPS * (len(self._left.atoms) + len(wanted.atoms) + 1)
        start = Match(self._context, wanted.bound, tuple(range(len(self._left.atoms))))
        return self._continue(start, (), wanted.pure, wanted.atoms)

    def _continue(
        self,
        match: Match,
        others: tuple[tuple[Atom, Lineage], ...],
        conditions: Iterable[Formula],
        atoms: tuple[Atom, ...] = (),
        lineage: Lineage = (),
    ) -> Iterator[Match]:
        """Go on with the other wanted atoms, and with these conditions and atoms as well."""
        self._patience -= 1
        if self._patience < 0 or (solved := self._solve(match.context, conditions)) is None:
            return
        renaming, new, context = solved
        after = Match(context, tuple([renaming.get(v, v) for v in match.values]), match.rest)
        wanted = (*[(atom, lineage) for atom in atoms if atom is not ANY_HEAP], *others)
        after.wanted = tuple([(atom.rename(renaming), line) for atom, line in wanted])
        after.missing = tuple([atom.rename(renaming) for atom in match.missing])
        after.conditions = conjuncts([*[f.rename(renaming) for f in match.conditions], *new])
        after.is_forced = match.is_forced
        if FALSE in after.conditions:
            return
        if after.wanted:
            yield from self._take_one(after)
        else:
            yield after

    def _solve(
        self, context: Context, conditions: Iterable[Formula]
    ) -> tuple[dict[Var, Var], list[Formula], Context] | None:
        """Unify: the values of unknowns, the conditions that remain, and a context with them."""
        renaming: dict[Var, Var] = {}
        formulas = conjuncts(conditions)
        for formula in formulas:
            if (pair := equated(formula.rename(renaming))) is not None:
                kept, gone = pair if pair[1] in self.unknowns else pair[::-1]
                if gone in self.unknowns:
                    renaming = {old: kept if new is gone else new for old, new in renaming.items()}
                    renaming[gone] = kept
        remaining = []
        for formula in conjuncts([formula.rename(renaming) for formula in formulas]):
            truth = self._context.known(formula)
            if truth is None and self._is_sample and self._compares_locations(formula):
                truth = not equated(formula)
            if truth is False:
                return None
            if truth is None:
                remaining.append(formula)
        context = context.assume([without_contents(formula) for formula in formulas])
        return None if context.conflict else (renaming, remaining, context)

    def _compares_locations(self, formula: Formula) -> bool:
        if not isinstance(formula, Equal) or formula.left.sort.is_data:
            return False
        return self.unknowns.isdisjoint(formula.variables)

    def _take_one(self, match: Match) -> Iterator[Match]:
        place = min(range(len(match.wanted)), key=lambda i: self._rank(match.wanted[i][0]))
        atom, lineage = match.wanted[place]
        others = match.wanted[:place] + match.wanted[place + 1 :]
        roots = self._known_roots(atom)
        if roots:
            near = self._starting_at(match, roots)
        else:
            is_beyond = any(
                v in a.args for v in self._analysis.definitions.roots(atom) for a in match.missing
            )
            near = [] if is_beyond else list(match.rest)
        alike = [index for index in near if self._left.atoms[index].symbol is atom.symbol]
        for index in sorted(alike, key=lambda i: self._distance(atom, self._left.atoms[i])):
            yield from self._pair(match, others, atom, index)
            if not self._is_sample and self._has_same_locations(atom, self._left.atoms[index]):
                return  # unfolding both would only come back to this pair
        if roots and not self._is_sample:
            self._propose_splits(match, atom, near, lineage)
        if isinstance(predicate := atom.symbol, Predicate):
            is_recursive = self._analysis.definitions.is_recursive(predicate)
            if self._may_miss and is_recursive and not near and not self._is_empty(atom):
                yield from self._miss(match, others, atom, [])
            elif len(lineage) <= len(self._left.atoms) + 1:
                line = (*lineage, predicate) if is_recursive else lineage
                for case in sorted(predicate.cases, key=lambda case: -len(case.atoms)):
                    body = instantiate(atom, case)
                    self.unknowns.update(body.bound)
                    yield from self._continue(match, others, body.pure, body.atoms, line)
        elif self._may_miss and not (roots and near):
            yield from self._miss(match, others, atom, roots)

    def _rank(self, atom: Atom) -> int:
        """The atom with the fewest ways to match goes first."""
        if isinstance(atom.symbol, Predicate) and not self._analysis.definitions.is_recursive(
            atom.symbol
        ):
            return 1 if self._known_roots(atom) else 3
        return (0 if self._known_roots(atom) else 4) + (0 if atom.is_cell else 2)

    def _known_roots(self, atom: Atom) -> list[Var]:
        return [
            root for root in self._analysis.definitions.roots(atom) if root not in self.unknowns
        ]

    def _starting_at(self, match: Match, roots: list[Var]) -> list[int]:
        """The left atoms that are not yet used and have one of these roots."""
        context = match.context
        pairs = [
            (index, context.same(root, mine), equal(root, mine))
            for index in match.rest
            for mine in self._roots[index]
            for root in roots
            if root.sort is mine.sort
        ]
        found = [index for index, same, _ in pairs if same]
        undecided = [] if found else [(i, equation) for i, same, equation in pairs if same is None]
        if not self._is_sample:
            found += [index for index, equation in undecided if context.implies(equation)]
        elif roots[0].sort is INT:
            found += [index for index, _ in undecided]
        return list(dict.fromkeys(found))

    def _distance(self, wanted: Atom, mine: Atom) -> int:
        pairs = zip(wanted.args, mine.args, strict=True)
        return sum([a not in self.unknowns and not self._context.same(a, b) for a, b in pairs])

    def _has_same_locations(self, wanted: Atom, mine: Atom) -> bool:
        pairs = [(a, b) for a, b in zip(wanted.args, mine.args, strict=True) if not a.sort.is_data]
        return not wanted.is_cell and bool(pairs) and all(self._context.same(*p) for p in pairs)

    def _pair(
        self, match: Match, others: tuple[tuple[Atom, Lineage], ...], atom: Atom, index: int
    ) -> Iterator[Match]:
        mine = self._left.atoms[index]
        equations = [equal(a, b) for a, b in zip(atom.args, mine.args, strict=True)]
        is_computed = atom.is_cell and atom.args[0].sort is INT
        if is_computed and match.context.assume(equations[:1]).refuted():
            return
        after = _copy(match)
        after.rest = tuple([other for other in match.rest if other != index])
        if self._may_miss and not atom.is_cell:
            constrained = {v for formula in match.conditions for v in formula.variables}
            free = self.unknowns - constrained
            owed = [equation for equation in equations if free.isdisjoint(equation.variables)]
            after.is_forced |= not all(map(match.context.implies, owed))
        yield from self._continue(after, others, equations)

    def _miss(
        self, match: Match, others: tuple[tuple[Atom, Lineage], ...], atom: Atom, cells: list[Var]
    ) -> Iterator[Match]:
        after = _copy(match)
        after.missing += (atom,)
        after.context = match.context.assume(
            [fact for cell in cells for fact in (absent(cell), equal(cell, cell.sort.nil, False))]
        )
        taken = [other.args[0] for other in match.missing if other.is_cell]
        if not any(after.context.same(cell, other) for cell in cells for other in taken):
            yield from self._continue(after, others, ())

    def _is_empty(self, atom: Atom) -> bool:
        """Whether the locations alone select a case that has no atom."""
        assert isinstance(atom.symbol, Predicate)
        for case in atom.symbol.cases:
            names = dict(zip(atom.symbol.params, atom.args, strict=True))
            tests = [f.rename(names) for f in case.pure if self._compares_locations(f)]
            if not case.atoms and tests and all(map(self._context.known, tests)):
                return True
        return False

    def _propose_splits(
        self, match: Match, wanted: Atom, near: list[int], lineage: Lineage
    ) -> None:
        roots = self._known_roots(wanted)

        def mentions(variables: Iterable[Var]) -> bool:
            return any(self._context.same(root, v) for v in variables for root in roots)

        for index in match.rest:
            atom = self._left.atoms[index]
            if not isinstance(predicate := atom.symbol, Predicate):
                continue
            if not self._analysis.definitions.is_recursive(predicate):
                if index in near or (not near and mentions(atom.args)):
                    self.unfoldings[index] = None
            elif index in near and wanted.is_cell:
                is_deep = predicate in lineage or len(set(lineage)) < len(lineage)
                (self.deep_unfoldings if is_deep else self.unfoldings)[index] = None
        for formula in () if near else self._left.pure:
            if isinstance(formula, Junction) and mentions(formula.variables):
                ways = [part for part in formula.parts if self._context.known(part) is not False]
                if not self._context.known(ways[0] if ways else formula):
                    self.choices.update(dict.fromkeys(ways[:1]))


def _copy(match: Match) -> Match:
    copy = Match(match.context, match.values, match.rest)
    copy.conditions, copy.missing, copy.is_forced = match.conditions, match.missing, match.is_forced
    return copy
