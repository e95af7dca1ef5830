"""A cell, or an iterated separating conjunction, as the cells that it has at some indices.

The predicate for the latter is an ordinary one, with the definition in `iterated.py`. A predicate
counts as a region only if making it again from its parts gives the same definition.
"""

from __future__ import annotations

from slsolver.kernel.terms.expressions import Apply, Expression, relation, substitute
from slsolver.kernel.terms.formulas import Constraint
from slsolver.kernel.terms.heaps import Atom, Predicate, Symbol, SymbolicHeap
from slsolver.kernel.terms.iterated import table_sort, tables
from slsolver.kernel.terms.silhouette import Silhouette
from slsolver.kernel.terms.symbols import BOOL, Var

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Any


class Region:
    """Wherever the guard holds, a cell of this `kind` whose address and fields are the `row`."""

    __slots__ = ("guard", "indices", "kind", "row")

    def __init__(
        self, indices: Sequence[Any], guard: Expression, kind: Symbol, row: Sequence[Expression]
    ) -> None:
        self.indices, self.guard, self.kind, self.row = tuple(indices), guard, kind, tuple(row)

    def at(self, terms: Sequence[Expression], others: Mapping[Var, Expression] = {}) -> Region:
        """With these terms for its indices, and values for some other variables."""
        values = {**others, **dict(zip(self.indices, terms, strict=True))}
        row = [substitute(part, values) for part in self.row]
        return Region(terms, substitute(self.guard, values), self.kind, row)

    def as_predicate(self, params: tuple[Var, ...]) -> Predicate:
        whole, done = Predicate("each", params), Var("done", table_sort(self.indices))
        rest, later = Predicate("each_not_done", (*params, done)), done.fresh()
        is_done, with_it, nothing = tables(done, self.indices, Apply)
        cell = Atom(self.kind, tuple(Var("u", part.sort) for part in self.row))
        equations = [relation("=", *pair) for pair in zip(cell.args, self.row, strict=True)]
        facts = [relation("and", self.guard), relation("not", is_done), *equations]
        all_done = relation("or", relation("not", self.guard), is_done)
        rest.cases = (
            _heap((), [Apply("forall", (all_done,), BOOL, self.indices)], ()),
            _heap(
                (cell, Atom(rest, (*params, later))),
                [*facts, relation("=", later, with_it)],
                (*self.indices, *cell.args, later),
            ),
        )
        whole.cases = (_heap((Atom(rest, rest.params),), [relation("=", done, nothing)], (done,)),)
        return whole


def _heap(atoms: tuple[Atom, ...], facts: list[Apply], bound: tuple[Var, ...]) -> SymbolicHeap:
    return SymbolicHeap(atoms, tuple(Constraint(fact, True) for fact in facts), bound)


def region_of(atom: Atom) -> Region | None:
    if atom.is_cell:
        return Region((), relation("true"), atom.symbol, atom.args)
    if not isinstance(predicate := atom.symbol, Predicate) or not (region := _parts(predicate)):
        return None
    if Silhouette(predicate).rows != Silhouette(region.as_predicate(predicate.params)).rows:
        return None
    fresh = [index.fresh() for index in region.indices]
    return region.at(fresh, dict(zip(predicate.params, atom.args, strict=True)))


def _parts(predicate: Predicate) -> Region | None:
    """Where they would be, if it is a region."""
    match predicate.cases:
        case [SymbolicHeap(atoms=[Atom(symbol=Predicate(cases=[_, step]) as rest)])]:
            facts = [fact.expression for fact in step.pure if isinstance(fact, Constraint)]
        case _:
            return None
    width = len(facts) - 3
    if width < 1 or not step.atoms or not step.atoms[0].is_cell or not all(f.args for f in facts):
        return None
    indices, row = step.bound[: -width - 1], [fact.args[-1] for fact in facts[2:-1]]
    is_closed = rest.params[:-1] == predicate.params and bool(indices)
    return Region(indices, facts[0].args[0], step.atoms[0].symbol, row) if is_closed else None
