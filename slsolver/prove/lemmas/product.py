"""Making a left predicate carry the data that a right one of the same shape computes.

`P(x) |- exists n. Q(x, n)` is a weak hypothesis: it forgets how `n` goes with the data of `P`. The
product `PQ(x, n)` has the cases of `P` with the equations of `Q`, so its invariants relate the two,
and what else `Q` asks for becomes a question about `PQ` alone.
"""

from __future__ import annotations

from slsolver.logic.formulas import Formula, Linear, Renaming, conjuncts, equal
from slsolver.logic.heaps import Atom, Predicate, Sequent, SymbolicHeap, instantiate
from slsolver.prove.goals import Goal
from slsolver.prove.lemmas.conjecture import Conjecture
from slsolver.prove.tactics.cancellation import unifies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from slsolver.prove.analysis import Analysis


def products(goal: Goal, _effort: int) -> Iterator[Conjecture]:
    """P(x) |- exists n. PQ(x, n)"""
    analysis = goal.analysis
    for index in goal.alignment.paired:
        mine = goal.left.atoms[index]
        theirs = goal.alignment.right_roots.get(analysis.definitions.roots(mine)[0], mine)
        if (whole := _product(mine, theirs, goal.right, analysis)) is not None:
            product = whole.symbol
            asked = [formula for formula in goal.right.pure if isinstance(formula, Linear)]
            analysis.bound_levels(whole, goal.context.assume(asked))
            args = tuple([arg.fresh() for arg in whole.args])
            given, outputs = args[: len(mine.args)], args[len(mine.args) :]
            left = SymbolicHeap((Atom(mine.symbol, given),))
            lemma = Sequent(left, (SymbolicHeap((Atom(product, args),), (), outputs),))
            yield Conjecture(lemma, [index], renaming=dict(zip(given, mine.args, strict=True)))


def _product(mine: Atom, theirs: Atom, right: SymbolicHeap, analysis: Analysis) -> Atom | None:
    first, second = mine.symbol, theirs.symbol
    if not isinstance(first, Predicate) or not isinstance(second, Predicate) or first is second:
        return None
    outputs = [
        arg for arg in dict.fromkeys(theirs.args) if arg.sort.is_data and arg not in mine.args
    ]
    names = [*mine.args, *outputs]
    if not outputs or first in analysis.origins:
        return None
    if not set(outputs).issubset(right.bound) and not analysis.is_measure(second):
        return None
    if not all(arg in names or arg.is_nil for arg in theirs.args):
        return None
    places = tuple([names.index(arg) if arg in names else None for arg in theirs.args])
    product = analysis.derived(_built, first, second, places)
    return None if product is None else Atom(product, tuple(names))


def _built(
    analysis: Analysis, first: Predicate, second: Predicate, places: tuple[int | None, ...]
) -> Predicate | None:
    """`places` says which of the product's parameters each argument of `second` is, or nil."""
    params = dict(enumerate(first.params))
    for place, param in zip(places, second.params, strict=True):
        if place is not None and place not in params:
            params[place] = param.fresh()
    product = Predicate(f"{first.name}_{second.name}", tuple(params.values()))
    pairs = zip(places, second.sorts, strict=True)
    image = Atom(second, tuple([sort.nil if at is None else params[at] for at, sort in pairs]))
    for case in first.cases:
        merged = [_merged(case, instantiate(image, c), first, product, image) for c in second.cases]
        if not (fitting := [each for each in merged if each is not None]):
            return None
        for atoms, pure in fitting:
            # What tells rival cases apart is a part of the computation, and no claim about it.
            kept = pure if len(fitting) > 1 else _defining(pure, atoms, first)
            heap = SymbolicHeap(atoms, conjuncts([*case.pure, *kept]))
            bound = [v for v in heap.variables() if v not in product.params and not v.is_nil]
            product.cases += (SymbolicHeap(heap.atoms, heap.pure, tuple(bound)),)
    analysis.origins[product], analysis.images[product] = first, image
    return product


def _merged(
    mine: SymbolicHeap, theirs: SymbolicHeap, first: Predicate, product: Predicate, image: Atom
) -> tuple[tuple[Atom, ...], list[Formula]] | None:
    """The product's atoms for the first case, and the second's facts of them, if the cases fit."""
    renaming: Renaming = {}
    pending, atoms, pure = list(theirs.atoms), [], list(theirs.pure)
    for atom in sorted(mine.atoms, key=lambda atom: not atom.is_cell):
        extended = shown = atom
        if atom.symbol is first:
            outputs = [param.fresh() for param in product.params[len(atom.args) :]]
            extended = Atom(product, (*atom.args, *outputs))
            shown = image.rename(dict(zip(product.params, extended.args, strict=True)))
        twins = [other for other in pending if unifies(shown, other.rename(renaming), theirs.bound)]
        if not twins:
            return None
        pending.remove(twins[0])
        for old, new in zip(twins[0].args, shown.args, strict=True):
            if old in theirs.bound:
                renaming.setdefault(old, new)
            pure.append(equal(old, new))
        atoms.append(extended)
    for atom in pending:
        if (empty := _as_empty(atom.rename(renaming))) is None:
            return None
        pure += empty
    return tuple(atoms), [*conjuncts([formula.rename(renaming) for formula in pure])]


def _as_empty(atom: Atom) -> tuple[Formula, ...] | None:
    """What a call says of its data if its locations make it empty, as a missing child does."""
    for case in atom.symbol.cases if isinstance(atom.symbol, Predicate) else ():
        pure = instantiate(atom, case).pure
        if not case.atoms and all(v.sort.is_data for formula in pure for v in formula.variables):
            return pure
    return None


def _defining(pure: list[Formula], atoms: tuple[Atom, ...], first: Predicate) -> list[Formula]:
    """The equations, and what is said of the outputs or of variables that no atom has."""
    given = {*first.params, *[arg for atom in atoms for arg in atom.args]}
    return [
        formula
        for formula in pure
        if (isinstance(formula, Linear) and formula.relation == "=" and not formula.modulus)
        or any(v not in given and not v.is_nil for v in formula.variables)
    ]
