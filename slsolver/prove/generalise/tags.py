"""Tags: the constants by which definitions tell one kind of cell from another.

A lemma is more general than its goal in what it counts, but it is about the same kinds of cell.
"""

from __future__ import annotations

from slsolver.kernel.terms.formulas import Linear
from slsolver.kernel.terms.heaps import Atom, Predicate, Sequent, Symbol, predicates_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from slsolver.kernel.terms.formulas import Formula
    from slsolver.kernel.terms.symbols import Var
    from slsolver.prove.analysis import Analysis

Field = tuple[Symbol, int]


def tags_in(sequent: Sequent, analysis: Analysis) -> dict[tuple[Atom, int], int]:
    """The value of each argument that is a constant, and goes into a field that has tags."""
    heaps = (sequent.left, *sequent.right)
    fields = {field for p in predicates_of(heaps) for field in analysis.derived(_tagged_fields, p)}
    if not fields:
        return {}
    values = _constants([formula for heap in heaps for formula in heap.pure])
    return {
        (atom, place): values[arg]
        for heap in heaps
        for atom in heap.atoms
        for place, arg in enumerate(atom.args)
        if arg in values and not fields.isdisjoint(_destinations(atom.symbol, place))
    }


def _tagged_fields(_analysis: Analysis, predicate: Predicate) -> list[Field]:
    return [
        (atom.symbol, place)
        for case in predicate.cases
        for atom in case.atoms
        for place, arg in enumerate(atom.args)
        if atom.is_cell and arg in _constants(case.pure)
    ]


def _destinations(symbol: Symbol, place: int) -> list[Field]:
    """Where an argument is stored, if each recursive call passes it on."""
    if not isinstance(symbol, Predicate):
        return [(symbol, place)]
    param, atoms = symbol.params[place], [atom for case in symbol.cases for atom in case.atoms]
    if any(atom.symbol is symbol and atom.args[place] is not param for atom in atoms):
        return []
    return [(a.symbol, a.args.index(param)) for a in atoms if a.is_cell and param in a.args]


def _constants(formulas: Iterable[Formula]) -> dict[Var, int]:
    rows = [row for row in formulas if isinstance(row, Linear) and len(row.terms) == 1]
    return {r.variables[0]: -r.constant for r in rows if r.relation == "=" and not r.modulus}
