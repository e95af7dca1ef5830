"""Making a left predicate carry the data that a right one of the same shape computes.

`P(x) |- exists n. Q(x, n)` is a weak hypothesis: it forgets how `n` goes with the data of `P`. The
product `PQ(x, n)` has the cases of `P` with the equations of `Q`, so its invariants relate the two,
and what else `Q` asks for becomes a question about `PQ` alone.
"""

from __future__ import annotations

from slsolver.logic.formulas import Formula, Linear, Renaming, conjuncts
from slsolver.logic.heaps import Atom, Predicate, Sequent, SymbolicHeap, instantiate
from slsolver.prove.goals import Goal
from slsolver.prove.lemmas.conjecture import Conjecture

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
        if (product := _product(mine, theirs, goal.right, analysis)) is not None:
            analysis.bound_levels(Atom(product, mine.args), goal.context)
            args = tuple([param.fresh() for param in product.params])
            given, outputs = args[: len(mine.args)], args[len(mine.args) :]
            left = SymbolicHeap((Atom(mine.symbol, given),))
            lemma = Sequent(left, (SymbolicHeap((Atom(product, args),), (), outputs),))
            yield Conjecture(lemma, [index], renaming=dict(zip(given, mine.args, strict=True)))


def _product(mine: Atom, theirs: Atom, right: SymbolicHeap, analysis: Analysis) -> Predicate | None:
    first, second = mine.symbol, theirs.symbol
    if not isinstance(first, Predicate) or not isinstance(second, Predicate) or first is second:
        return None
    outputs = [arg for arg in dict.fromkeys(theirs.args) if arg.sort.is_data and arg in right.bound]
    names = [*mine.args, *outputs]
    if not outputs or first in analysis.origins:
        return None
    if not all(arg in names or arg.is_nil for arg in theirs.args):
        return None
    places = tuple([names.index(arg) if arg in names else None for arg in theirs.args])
    return analysis.derived(_built, first, second, places)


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
        if not any(merged):
            return None
        product.cases += tuple([heap for heap in merged if heap is not None])
    analysis.origins[product], analysis.images[product] = first, image
    return product


def _merged(
    mine: SymbolicHeap, theirs: SymbolicHeap, first: Predicate, product: Predicate, image: Atom
) -> SymbolicHeap | None:
    """The first case with the definitions of the second, if their atoms correspond."""
    if len(mine.atoms) != len(theirs.atoms):
        return None
    renaming: Renaming = {}
    pending, atoms = list(theirs.atoms), []
    for atom in sorted(mine.atoms, key=lambda atom: not atom.is_cell):
        extended = shown = atom
        if atom.symbol is first:
            outputs = [param.fresh() for param in product.params[len(atom.args) :]]
            extended = Atom(product, (*atom.args, *outputs))
            shown = image.rename(dict(zip(product.params, extended.args, strict=True)))
        twins = [other for other in pending if _fits(other.rename(renaming), shown, theirs)]
        if not twins:
            return None
        pending.remove(twins[0])
        pairs = zip(twins[0].args, shown.args, strict=True)
        renaming = {old: new for old, new in pairs if old in theirs.bound} | renaming
        atoms.append(extended)
    outputs = list(product.params[len(first.params) :])
    kept = [p.rename(renaming) for p in theirs.pure if _defines(p) or set(outputs) & {*p.variables}]
    heap = SymbolicHeap(tuple(atoms), conjuncts([*mine.pure, *kept]))
    bound = [v for v in heap.variables() if v not in product.params and not v.is_nil]
    return SymbolicHeap(heap.atoms, heap.pure, tuple(bound))


def _fits(theirs: Atom, mine: Atom, case: SymbolicHeap) -> bool:
    return theirs.symbol is mine.symbol and all(
        a is b or a in case.bound for a, b in zip(theirs.args, mine.args, strict=True)
    )


def _defines(formula: Formula) -> bool:
    return isinstance(formula, Linear) and formula.relation == "=" and not formula.modulus
