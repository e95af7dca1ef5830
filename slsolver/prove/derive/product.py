"""Making a left predicate carry the data that a right one of the same shape computes.

`P(x) |- exists n. Q(x, n)` is a weak hypothesis: it forgets how `n` goes with the data of `P`. The
product `PQ(x, n)` has the cases of `P` with the equations of `Q`, so its invariants relate the two,
and what else `Q` asks for becomes a question about `PQ` alone.
"""

from __future__ import annotations

from slsolver.kernel.facts import facts
from slsolver.kernel.terms.formulas import Formula, Linear, conjuncts, equal
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, Symbol, SymbolicHeap, instantiate
from slsolver.logic.parameters import SPARE_UNFOLDINGS
from slsolver.prove.alignment import calls, unifies
from slsolver.prove.conjectures import Conjecture
from slsolver.prove.generalise.induction import is_too_specific
from slsolver.prove.goals import Goal, cases_of
from slsolver.prove.moves import Attempt, Move
from slsolver.prove.simplify import solved

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.kernel.terms.symbols import Var
    from slsolver.prove.analysis import Analysis
    from slsolver.pure.context import Context

    Places = tuple[int | None, ...]  # the product's parameter for each of the second's, or nil


def moves(attempt: Attempt) -> Iterator[Move]:
    """For a lone tree with a constant counter: what it computes seldom has a linear bound."""
    goal = attempt.goal
    is_tree = any(len(calls(case)) > 1 for case in cases_of(goal.left, 0))
    if is_tree and is_too_specific(goal, 0):
        yield from (lemma.applied(goal, cost=1) for lemma in products(goal))


def products(goal: Goal) -> Iterator[Conjecture]:
    """P(x) |- exists n. PQ(x, n)"""
    analysis = goal.analysis
    for index in goal.alignment.paired:
        mine = goal.left.atoms[index]
        theirs = goal.alignment.right_roots.get(analysis.definitions.roots(mine)[0], mine)
        if (whole := _product(mine, theirs, goal.right, analysis)) is not None:
            product = whole.symbol
            asked = [formula for formula in goal.right.pure if isinstance(formula, Linear)]
            analysis.bound_levels(whole, goal.context.assume(asked))
            args = tuple(arg.fresh() for arg in whole.args)
            given, outputs = args[: len(mine.args)], args[len(mine.args) :]
            left = SymbolicHeap((Atom(mine.symbol, given),))
            lemma = Sequent(left, (SymbolicHeap((Atom(product, args),), (), outputs),))
            yield Conjecture(lemma, [index], dict(zip(given, mine.args, strict=True)))


def _product(mine: Atom, theirs: Atom, right: SymbolicHeap, analysis: Analysis) -> Atom | None:
    first, second, outputs = mine.symbol, theirs.symbol, _outputs(mine, theirs)
    if not isinstance(first, Predicate) or not isinstance(second, Predicate) or first is second:
        return None
    if not outputs or first in analysis.origins or (places := places_of(mine, theirs)) is None:
        return None
    if not set(outputs).issubset(right.bound) and not analysis.is_measure(second):
        return None
    product = analysis.derived(_built, first, second, places)
    return None if product is None else Atom(product, (*mine.args, *outputs))


def _outputs(mine: Atom, theirs: Atom) -> list[Var]:
    return [arg for arg in dict.fromkeys(theirs.args) if arg.sort.is_data and arg not in mine.args]


def places_of(mine: Atom, theirs: Atom) -> Places | None:
    names = [*mine.args, *_outputs(mine, theirs)]
    if not all(arg in names or arg.is_nil for arg in theirs.args):
        return None
    return tuple(names.index(arg) if arg in names else None for arg in theirs.args)


def _built(
    analysis: Analysis, first: Predicate, second: Predicate, places: Places
) -> Predicate | None:
    builder = Products(analysis)
    whole = builder.product(first, second, places)
    for product, origin in builder.pending:
        for case in origin.cases:
            if not (cases := builder.cases(product, origin, case)):
                return None
            product.cases += cases
    analysis.origins.update(builder.pending)
    analysis.images.update(builder.images)
    return whole


class Products:
    """A product, and one for each pair of predicates that meet in its cases."""

    def __init__(self, analysis: Analysis) -> None:
        self.pending: list[tuple[Predicate, Predicate]] = []  # each with its first factor
        self.images: dict[Predicate, Atom] = {}  # what each says of its second
        self._analysis = analysis
        self._products: dict[tuple[Symbol, Symbol], Predicate] = {}

    def product(self, first: Predicate, second: Predicate, places: Places) -> Predicate:
        params = dict(enumerate(first.params))
        for place, param in zip(places, second.params, strict=True):
            if place is not None and place not in params:
                params[place] = param.fresh()
        product = Predicate(f"{first.name}_{second.name}", tuple(params.values()))
        pairs = zip(places, second.sorts, strict=True)
        args = [sort.nil if place is None else params[place] for place, sort in pairs]
        self._products[first, second], self.images[product] = product, Atom(second, tuple(args))
        self.pending.append((product, first))
        return product

    def cases(
        self, product: Predicate, first: Predicate, case: SymbolicHeap
    ) -> tuple[SymbolicHeap, ...]:
        """One for each way in which the second predicate describes this case of the first."""
        ways, cases = self.ways(product, case), []
        for way in ways:
            # What tells rival cases apart is a part of the computation, and no claim about it.
            kept = way.pure if len(ways) > 1 else _defining(way, first)
            heap = SymbolicHeap(way.atoms, conjuncts([*case.pure, *kept]))
            bound = [v for v in heap.variables() if v not in product.params and not v.is_nil]
            cases.append(SymbolicHeap(heap.atoms, heap.pure, tuple(bound)))
        return tuple(cases)

    def ways(self, product: Predicate, case: SymbolicHeap) -> list[SymbolicHeap]:
        """Each has the case's atoms, with products for its calls, and what the second one asks."""
        context = self._analysis.solver.context(facts(case, {}))
        second = SymbolicHeap((self.images[product],))
        found = self._ways(case.atoms, second, context, SPARE_UNFOLDINGS)
        return [way for way in found if not context.assume(way.pure).refuted()]

    def _ways(
        self, mine: tuple[Atom, ...], theirs: SymbolicHeap, context: Context, depth: int
    ) -> Iterator[SymbolicHeap]:
        """The product's atoms in place of mine, with what the second predicate says of them."""
        self._analysis.solver.budget.spend()
        if not theirs.atoms:
            yield from () if mine else (theirs,)
            return
        if _cell_count(theirs.atoms) > _cell_count(mine):
            return
        roots = self._analysis.definitions.roots
        atom = min(theirs.atoms, key=lambda each: set(roots(each)).issubset(theirs.bound))
        others = SymbolicHeap(_without(theirs.atoms, atom), theirs.pure, theirs.bound)
        twin = next((each for each in mine if set(roots(each)) & set(roots(atom))), None)
        if twin is None or twin.is_cell != atom.is_cell:
            for body in _bodies(atom, context, has_atoms=twin is not None) if depth else ():
                is_idle = bool(body.atoms) and not _cell_count(body.atoms)
                yield from self._ways(mine, _joined(others, body), context, depth - is_idle)
            return
        extended, shown = self._extended(twin, atom)
        if unifies(shown, atom, theirs.bound):
            rest = _joined(others, SymbolicHeap((), conjuncts(map(equal, shown.args, atom.args))))
            for way in self._ways(_without(mine, twin), rest, context, depth):
                yield SymbolicHeap((extended, *way.atoms), way.pure)

    def _extended(self, mine: Atom, theirs: Atom) -> tuple[Atom, Atom]:
        """My atom as a product with theirs, if it takes one, and what that says in their terms."""
        first, second = mine.symbol, theirs.symbol
        if first is second or not isinstance(first, Predicate) or not isinstance(second, Predicate):
            return mine, mine
        if (product := self._products.get((first, second))) is None:
            if (places := places_of(mine, theirs)) is None:
                return mine, mine
            product = self.product(first, second, places)
        args = (*mine.args, *[param.fresh() for param in product.params[len(mine.args) :]])
        renaming = dict(zip(product.params, args, strict=True))
        return Atom(product, args), self.images[product].rename(renaming)


def _bodies(atom: Atom, context: Context, has_atoms: bool) -> Iterator[SymbolicHeap]:
    for case in atom.symbol.cases if isinstance(atom.symbol, Predicate) else ():
        body = instantiate(atom, case)
        if bool(body.atoms) == has_atoms and not context.assume(body.pure).conflict:
            yield body


def _joined(first: SymbolicHeap, second: SymbolicHeap) -> SymbolicHeap:
    pure = conjuncts(first.pure + second.pure)
    return solved(SymbolicHeap(first.atoms + second.atoms, pure, first.bound + second.bound))


def _cell_count(atoms: tuple[Atom, ...]) -> int:
    return sum(atom.is_cell for atom in atoms)


def _without(atoms: tuple[Atom, ...], atom: Atom) -> tuple[Atom, ...]:
    return tuple(each for each in atoms if each is not atom)


def _defining(way: SymbolicHeap, first: Predicate) -> list[Formula]:
    """The equations, and what is said of the outputs or of variables that no atom has."""
    given = {*first.params, *[arg for atom in way.atoms for arg in atom.args]}
    return [
        formula
        for formula in way.pure
        if (isinstance(formula, Linear) and formula.relation == "=" and not formula.modulus)
        or any(v not in given and not v.is_nil for v in formula.variables)
    ]
